"""All that a file says of a tree, stored flat, so that it is small and no depth meets the recursion limit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from neuraltb.treebank.brackets import Bracket, nesting
from neuraltb.treebank.crossing import make_continuous
from neuraltb.treebank.node import EMPTY, NOTE, PHRASE, PIECE, WORD, Entry, Node

WRAPPER = Entry(PHRASE, "")
_new = tuple.__new__  # Twice as quick as calling a named tuple


class Spans(NamedTuple):
    """A tree as the chart sees it."""

    words: tuple[str, ...]
    tags: tuple[str, ...]
    brackets: tuple[Bracket, ...]


@dataclass(frozen=True, slots=True)
class Annotation:
    """The nodes of a tree.

    Attributes:
        entries: Each node before its children. The first wraps the tree, and is no phrase of it.
        stops: For each entry, the number of the first entry that is not below it.
        order: Where the entries do not list the words in the sentence's order, the place of each word.
        spans: Its words and the phrases over them, with no crossing branch.
    """

    entries: tuple[Entry, ...]
    stops: tuple[int, ...]
    order: tuple[int, ...] = ()
    spans: Spans = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.order == tuple(range(len(self.order))):
            object.__setattr__(self, "order", ())
        object.__setattr__(self, "spans", self._spans((WORD,)))

    @classmethod
    def of(cls, top: Node, by_start: bool = False) -> Annotation:
        """Store nodes. With `by_start`, the words' `start` gives their order, so branches may cross."""
        entries: list[Entry] = []
        stops: list[int] = []
        path, starts = list[int](), list[int]()
        for node, is_opening in top.tour():
            if not is_opening:
                stops[path.pop()] = len(entries)
                continue
            if node.is_phrase:
                path.append(len(entries))
            elif by_start and node.is_word:
                starts.append(node.start)
            entries.append(node.entry)
            stops.append(len(entries))
        places = {
            word: place for place, word in enumerate(sorted(range(len(starts)), key=starts.__getitem__))
        }
        return cls(tuple(entries), tuple(stops), tuple(places[word] for word in range(len(starts))))

    def nodes(self) -> Node:
        """Make the nodes, and give the one that wraps the others."""
        made, path, words = [], list[tuple[Node, int]](), 0
        for number, (entry, stop) in enumerate(zip(self.entries, self.stops, strict=True)):
            while path and path[-1][1] <= number:
                path.pop()
            start = self.order[words] if self.order and entry.kind == WORD else words
            made.append(node := Node(entry, (), start, start + (entry.kind == WORD)))
            words += entry.kind == WORD
            if path:
                path[-1][0].add(node)
            path.append((node, stop))
        for node in reversed(made):
            if filled := [child for child in node.children if child.start < child.end]:
                node.start, node.end = min(each.start for each in filled), max(each.end for each in filled)
        return made[0]

    def word_entries(self) -> list[Entry]:
        """In the order of the sentence."""
        words = [entry for entry in self.entries if entry.kind == WORD]
        return [word for _, word in sorted(zip(self.order, words, strict=True))] if self.order else words

    def spans_with_empty_elements(self) -> Spans | None:
        """As `spans`, with each empty element as a word. None if there is none."""
        return self._spans((WORD, EMPTY)) if any(entry.kind == EMPTY for entry in self.entries) else None

    def changed(self, change: Callable[[Node], Entry]) -> Annotation:
        """Give each node a new entry. The file's own spelling then no longer holds."""
        top = self.nodes()
        top.prune(lambda node: node.entry.kind == PIECE)
        for node in top.walk():
            node.entry = change(node)._replace(written=None)
        return Annotation.of(top, by_start=True)

    def revised(self, spans: Spans) -> Annotation | None:
        """Keep what still holds of a tree that now has other words, tags or brackets."""
        old = self.word_entries()
        if len(old) != len(spans.words):
            return None
        words = [
            entry._replace(label=tag) if entry.form == word else Entry(WORD, tag, word, role=entry.role)
            for entry, word, tag in zip(old, spans.words, spans.tags, strict=True)
        ]
        if spans.brackets == self.spans.brackets:
            return self.changed(lambda node: words[node.start] if node.is_word else node.entry)
        plain = [Entry(WORD, word.label, word.form, word.lemma, word.features) for word in words]
        top = nodes_over(plain, spans.brackets)
        notes = [node for node in self.nodes().walk() if node.entry.kind == NOTE]
        top.children = [
            *(note for note in notes if note.start == 0),
            *top.children,
            *(note for note in notes if note.start > 0),
        ]
        return Annotation.of(top)

    def _spans(self, kinds: tuple[str, ...]) -> Spans:
        if self.order:
            make_continuous(top := self.nodes())
            return Annotation.of(top)._spans(kinds)
        entries = self.entries
        leaves = [entry for entry in entries if entry.kind in kinds]
        before = list(accumulate([entry.kind in kinds for entry in entries], initial=0))
        brackets = [
            _new(Bracket, (start, before[stop], entry.label))
            for entry, start, stop in zip(entries[1:], before[1:], self.stops[1:], strict=False)
            if entry.kind == PHRASE and start < before[stop] and entry.label
        ]
        return Spans(
            tuple([leaf.form for leaf in leaves]), tuple([leaf.label for leaf in leaves]), tuple(brackets)
        )


def nodes_over(leaves: Sequence[Entry], brackets: Sequence[Bracket]) -> Node:
    """Make the nodes of brackets over leaves, and give the one that wraps the others."""
    above = nesting(brackets, len(leaves))
    phrases = [Node(Entry(PHRASE, label), (), start, end) for start, end, label in brackets]
    phrases.append(Node(WRAPPER, (), 0, len(leaves)))  # Last, where the number `TOP` finds it
    words = [Node(leaf, (), place, place + 1) for place, leaf in enumerate(leaves)]
    children = [*zip(phrases, above.of_brackets, strict=False), *zip(words, above.of_words, strict=True)]
    for child, parent in sorted(children, key=lambda pair: pair[0].start):
        phrases[parent].add(child)
    return phrases[-1]
