"""Words in other dependency trees that are like a given one: as like cases, and to offer a correction."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial

from neuraltb.editing import commands
from neuraltb.editing.arcs.sheet import ArcSheet
from neuraltb.editing.bench import CONTEXT, Focus, Match, Pattern, Precedent, Snippet, State, search_keys
from neuraltb.editing.pairs import Pairs, evidence
from neuraltb.treebank import DependencyTree, plain


def precedents(
    sheet: ArcSheet, focus: Focus
) -> tuple[Sequence[str], Callable[[DependencyTree], Precedent | None]]:
    own, place = _bare(sheet), focus.start if focus.key is None else focus.key
    sheet.word(place)

    def facts(tree: DependencyTree, at: int) -> list[str]:
        """The word counts three times. Past either end of the sentence, and above the root, is nothing."""
        words, tags = [*(plain(word).casefold() for word in tree.words), ""], [*tree.tags, ""]
        around = (at - 1, at + 1, tree.heads[at] - 1)
        return [*[words[at]] * 3, tags[at], *(each[n] for n in around for each in (words, tags))]

    wanted = facts(own, place)

    def likest(tree: DependencyTree) -> Precedent | None:
        places = [
            at
            for at, word in enumerate(tree.words)
            if plain(word).casefold() == wanted[0] or (focus.is_arc and tree.tags[at] == own.tags[place])
        ]
        scored = [(sum(a == b for a, b in zip(wanted, facts(tree, at), strict=True)), at) for at in places]
        score, at = max(scored, default=(0, 0))
        if score < 3:
            return None
        verdict, head = (tree.relations[at], tree.heads[at] - 1) if focus.is_arc else (tree.tags[at], -1)
        return Precedent(score, verdict, partial(_snippet, tree.words, {at: verdict}, [head]))

    head = own.heads[place] - 1 if focus.is_arc and own.heads[place] else place
    return search_keys([own.words[place], own.words[head]], [own.tags[place], own.tags[head]]), likest


def pattern(pairs: Pairs, number: int, sheet: ArcSheet, command: commands.Command) -> Pattern | None:
    """The same word, tag, relation and source relation, with a head that lies in the same way."""
    if not isinstance(command, commands.Attach | commands.SetFunction | commands.Relabel):
        return None
    own, place = _bare(sheet), command.key
    to = command.head if isinstance(command, commands.Attach) else own.heads[place] - 1
    source = evidence(own.words, pairs.sources[number]).relations[place]

    def shape(tree: DependencyTree, at: int) -> object:
        return tree.words[at], tree.tags[at], tree.relations[at], _bearing(tree, at, tree.heads[at] - 1)

    def matches(other: int, tree: DependencyTree) -> Iterator[Match]:
        for at in range(len(tree.words)) if own.words[place] in tree.words else ():
            if shape(tree, at) != shape(own, place):
                continue
            heads = [
                h for h in range(-1, len(tree.words)) if _bearing(tree, at, h) == _bearing(own, place, to)
            ]
            if heads and evidence(tree.words, pairs.sources[other]).relations[at] == source:
                is_same = to is None or to < 0 or tree.words[heads[0]] == own.words[to]
                yield Match(is_same, partial(_moved, command, at, heads[0]))

    return matches


def _moved(command: commands.Command, at: int, head: int, state: State) -> commands.Command | None:
    changes = {"head": None if head < 0 else head} if isinstance(command, commands.Attach) else {}
    is_set = ("tag" if isinstance(command, commands.Relabel) else "head") in state["words"][at]["set"]
    return None if is_set else command.model_copy(update={"key": at, **changes})


def _bearing(tree: DependencyTree, at: int, other: int | None) -> object:
    """Where another word lies: its tag and its side, and how many with that tag stand between."""
    if other is None or other < 0:
        return None
    between = tree.tags[min(at, other) + 1 : max(at, other)]
    return tree.tags[other], other < at, other == at, between.count(tree.tags[other])


def difference(before: ArcSheet, after: ArcSheet) -> tuple[Snippet, Snippet]:
    pairs = list(enumerate(zip(before.words, after.words, strict=True)))
    arcs = {at for at, (old, new) in pairs if (old.head, old.relation) != (new.head, new.relation)}
    tags = {at for at, (old, new) in pairs if old.tag != new.tag}

    def side(sheet: ArcSheet) -> Snippet:
        notes = {at: sheet.words[at].tag for at in tags}
        for at in arcs:
            word = sheet.words[at]
            head = f"({sheet.forms[word.head - 1]})" if word.head else ""
            notes[at] = f"{notes.get(at, '')} {word.relation}{head}".lstrip()
        heads = [each.words[at].head - 1 for each in (before, after) for at in arcs]
        return _snippet(sheet.forms, notes, heads)

    return side(before), side(after)


def _snippet(words: Sequence[str], notes: Mapping[int, str], heads: Collection[int]) -> Snippet:
    shown, pieces = {*notes, *heads} - {-1}, Snippet()
    for at, word in enumerate(words):
        if any(abs(at - each) <= CONTEXT for each in shown):
            pieces.append(("word", word, at in shown))
            pieces += [("tag", notes[at], True)] if at in notes else []
        elif not pieces or pieces[-1][0] != "gap":
            pieces.append(("gap", "…", False))
    return pieces


def _bare(sheet: ArcSheet) -> DependencyTree:
    tags, relations = (tuple(getattr(word, name) for word in sheet.words) for name in ("tag", "relation"))
    return DependencyTree(sheet.forms, tags, sheet.heads, relations)
