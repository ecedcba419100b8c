"""Finding the places in other trees that are like one that the person has corrected.

Two places are alike if they have the same brackets on them, right below them and around them, the same tags
at their edges, the same relation in the source, and the same first or last word. Where several words are all
the same, the bracket around them may differ.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

from neuraltb.editing import commands
from neuraltb.editing.bench import Match, Pattern, State
from neuraltb.editing.brackets import silent
from neuraltb.editing.brackets.edits import find
from neuraltb.editing.brackets.sheet import Part, Sheet, Span, crosses
from neuraltb.editing.brackets.snippets import flat, tiles
from neuraltb.editing.pairs import Pairs, evidence
from neuraltb.treebank import Bracket, Sentence, Tree, category, without_indices
from neuraltb.whole.evidence import Evidence


class _Text:
    def __init__(
        self, words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket], source: Sentence
    ) -> None:
        self.words, self.tags, self.brackets, self.source = words, tags, brackets, source
        self._shapes: dict[Span, tuple[object, ...]] = {}

    @cached_property
    def _chains(self) -> dict[Span, list[str]]:
        chains: dict[Span, list[str]] = {}
        for start, end, label in self.brackets:
            chains.setdefault((start, end), []).append(without_indices(label))
        return chains

    def chain(self, span: Span) -> list[str] | None:
        return self._chains.get(span)

    @cached_property
    def _arcs(self) -> Evidence:
        return evidence(self.words, self.source)

    def units(self, span: Span) -> list[Bracket]:
        """The highest phrases inside a span, and the words between them."""
        phrases = [each._replace(label=category(each.label)) for each in tiles(self.brackets, span)]
        bare = set(range(*span)).difference(*(range(*each[:2]) for each in phrases))
        return sorted([*phrases, *(Bracket(at, at + 1, self.tags[at]) for at in bare)])

    def shape(self, span: Span) -> tuple[object, ...]:
        """The last is what lies around it."""
        if span not in self._shapes:
            self._shapes[span] = self._shape(span)
        return self._shapes[span]

    def _shape(self, span: Span) -> tuple[object, ...]:
        around = [b for b in self.brackets if b.start <= span[0] and span[1] <= b.end and b[:2] != span]
        return (
            self.chain(span),
            [unit.label for unit in self.units(span)],
            [category(b.label) for b in self.brackets if crosses(b[:2], span)],
            [(category(b.label), b.start == span[0], b.end == span[1]) for b in around[-1:]],
        )

    def relations(self, span: Span) -> list[str]:
        """Those by which the source ties these words to the rest."""
        arcs = self._arcs
        return [arcs.relations[at] for at in range(*span) if not span[0] <= arcs.heads[at] < span[1]]

    def lowered(self, span: Span) -> list[str]:
        return [word.casefold() for word in self.words[max(span[0], 0) : span[1]]]


def pattern(pairs: Pairs, number: int, sheet: Sheet, command: commands.Command) -> Pattern | None:
    """`sheet` is the tree before the edit. Some edits, such as links, make no pattern."""
    own = _Text(sheet.words, [leaf.label for leaf in sheet.leaves()], flat(sheet), pairs.sources[number])
    matches: Callable[[_Text], Iterator[Match]]
    match command:
        case commands.Add():
            matches = partial(_spans_like, own, (command.start, command.end), sheet, command)
        case commands.Insert() if (host := find(sheet, command.parent, is_host=True)) is not sheet.top:
            place = host.children[command.index].start if command.index < len(host.children) else host.end
            matches = partial(_gaps_like, own, host, place, sheet, command)
        case commands.Remove() | commands.Relabel() | commands.Move():
            part = find(sheet, command.key)
            if not part.is_silent:
                matches = partial(_spans_like, own, part.span, sheet, command)
            elif (holder := part.silent_root().parent) and holder is not sheet.top:
                matches = partial(_gaps_like, own, holder, part.start, sheet, command)
            else:
                return None
        case _:
            return None

    def found(other: int, tree: Tree) -> Iterator[Match]:
        return matches(_Text(tree.words, tree.tags, tree.brackets, pairs.sources[other]))

    return found


def _spans_like(
    own: _Text, span: Span, sheet: Sheet, command: commands.Command, other: _Text
) -> Iterator[Match]:
    (start, end), words, tags = span, other.words, other.tags
    first, last = own.words[start], own.words[end - 1]
    # Punctuation at an edge says too little.
    anchors = [word for word in (first, last) if any(map(str.isalnum, word))] or [first, last]
    if anchors[0] not in words and anchors[-1] not in words:
        return
    starts = [at for at, tag in enumerate(tags) if tag == own.tags[start]]
    ends = [at + 1 for at, tag in enumerate(tags) if tag == own.tags[end - 1]]
    for place in ((a, b) for a in starts for b in ends if a < b):
        is_anchored = (words[place[0]] == first in anchors) or (words[place[1] - 1] == last in anchors)
        if not is_anchored or other.chain(place) != own.chain(span):
            continue
        if (found := other.shape(place))[:-1] != (shape := own.shape(span))[:-1]:
            continue
        is_same = other.lowered(place) == own.lowered(span)
        is_placed_alike = found == shape or (is_same and end - start > 1)
        if is_placed_alike and other.relations(place) == own.relations(span):
            moved: Span | None = place
            if isinstance(command, commands.Move):
                moved = _moved_like(own, span, (command.start, command.end), other, place)
            if moved is not None:
                yield Match(is_same, partial(_on_span, sheet, command, place, moved))


def _moved_like(own: _Text, old: Span, new: Span, other: _Text, place: Span) -> Span | None:
    starts = [place[0]] if new[0] == old[0] else range(len(other.words))
    ends = [place[1]] if new[1] == old[1] else range(1, len(other.words) + 1)
    shape = own.shape(new)
    for start, end in ((a, b) for a in starts for b in ends if a < b):
        goes_alike = (start < place[0], end < place[1]) == (new[0] < old[0], new[1] < old[1])
        has_edges = (other.tags[start], other.tags[end - 1]) == (own.tags[new[0]], own.tags[new[1] - 1])
        if goes_alike and has_edges and (start, end) != place and other.shape((start, end)) == shape:
            return start, end
    return None


def _on_span(
    own: Sheet, command: commands.Command, span: Span, moved: Span, state: State
) -> commands.Command | None:
    other = Sheet.load(state)

    def twin(key: int) -> Part:
        part = find(own, key)
        if part.is_word:
            return other.leaves()[span[0]]
        return other.chains()[span][own.chains()[part.span].index(part)]

    if isinstance(command, commands.Add):
        above = None if command.above is None else twin(command.above).key
        changes = {"start": span[0], "end": span[1], "above": above, "label": without_indices(command.label)}
        return command.model_copy(update=changes)
    assert isinstance(command, commands.Remove | commands.Relabel | commands.Move)
    return _on_part(command, twin(command.key), moved)


def _on_part(command: commands.Command, part: Part, moved: Span) -> commands.Command | None:
    changes: dict[str, object] = {"key": part.key}
    if isinstance(command, commands.Move):
        changes |= {"start": moved[0], "end": moved[1]}
    if isinstance(command, commands.Relabel):
        changes["label"] = without_indices(command.label)
    return None if part.is_set else command.model_copy(update=changes)


def _gaps_like(
    own: _Text, host: Part, place: int, sheet: Sheet, command: commands.Command, other: _Text
) -> Iterator[Match]:
    label = without_indices(host.label)
    if not any(word in other.words for word in own.words[max(place - 1, 0) : place + 1]):
        return
    for bracket in (each for each in other.brackets if without_indices(each.label) == label):
        if other.shape(bracket[:2]) == own.shape(host.span):
            gap = sum(unit.end <= place for unit in own.units(host.span))
            at = [*(unit.start for unit in other.units(bracket[:2])), bracket.end][gap]
            sides = [
                own.lowered((place + n, place + n + 1)) == other.lowered((at + n, at + n + 1))
                for n in (-1, 0)
            ]
            if any(sides):
                yield Match(all(sides), partial(_on_gap, sheet, command, host, place, bracket[:2], at))


def _on_gap(
    own: Sheet, command: commands.Command, host: Part, place: int, span: Span, at: int, state: State
) -> commands.Command | None:
    twin = Sheet.load(state).chains()[span][own.chains()[host.span].index(host)]
    ours, theirs = ([p for p in each.children if p.is_silent] for each in (host, twin))
    if [(p.start == place, silent.spelled(p, False)) for p in ours] != [
        (p.start == at, silent.spelled(p, False)) for p in theirs
    ]:
        return None
    if isinstance(command, commands.Insert):
        text = silent.spelled(silent.parsed(command.text), with_indices=False)
        return command.model_copy(update={"parent": twin.key, "text": text})
    assert isinstance(command, commands.Remove | commands.Relabel)
    ours, theirs = ([part for root in roots for part in root.walk()] for roots in (ours, theirs))
    return _on_part(command, theirs[[part.key for part in ours].index(command.key)], span)
