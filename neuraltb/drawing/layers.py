"""A tree as a drawing sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from neuraltb.drawing.glyphs import visible
from neuraltb.drawing.trees import Dependencies, Sentence, Traced

# Each mark is a sign as well as a colour, so that it survives printing and colour blindness.
WRONG, DOUBT, CONFLICT = "!", "?", "×"
LEGEND = {WRONG: "wrong by the gold tree", DOUBT: "doubtful", CONFLICT: "crosses the other tree"}
DOUBTFUL = 0.7
EMPTY_TAG = "∅"

Marks = Mapping[int, str]
"""The signs on each bracket, arc to a word, empty element or link, by its number."""


class Node(NamedTuple):
    start: int
    end: int
    label: str
    signs: str
    confidence: float | None
    children: list[int]
    """Leaf n is n, and node n is n more than the number of leaves."""


class Arc(NamedTuple):
    head: int | None
    dependent: int
    label: str
    signs: str
    level: int
    """From 1, and above every shorter arc that shares a stretch with it."""


class Link(NamedTuple):
    """From an empty element to the leaves `[start, end)` of its antecedent."""

    empty: int
    start: int
    end: int
    label: str
    signs: str


class Layer(NamedTuple):
    """The words and empty elements, their tags, and the nodes as they open or else the arcs."""

    leaves: Sequence[str]
    tags: Sequence[str]
    nodes: Sequence[Node] = ()
    arcs: Sequence[Arc] = ()
    tops: Sequence[int] = ()
    """The nodes and leaves that have no parent."""
    empties: Marks = MappingProxyType({})
    """The signs of each leaf that is an empty element."""
    links: Sequence[Link] = ()

    @classmethod
    def of(
        cls,
        sentence: Sentence,
        marks: Marks | None = None,
        empty_marks: Marks | None = None,
        link_marks: Marks | None = None,
    ) -> Layer:
        """What is doubtful is marked without being asked for. A link has its empty element's number."""
        marks = marks or {}
        if isinstance(sentence, Dependencies):
            doubts = {at: _signs(marks, at, belief) for at, belief in enumerate(sentence.arc_confidences)}
            marked = {at: _signs(marks, at, None) for at in marks}
            arcs = _arcs(sentence.heads, sentence.relations, marked | doubts)
            return cls([*map(visible, sentence.words)], [*map(visible, sentence.tags)], arcs=arcs)
        tree = sentence._drawn()
        beliefs = dict(zip(tree.overt, sentence.bracket_confidences, strict=False))
        marks = {tree.overt[number]: signs for number, signs in marks.items()}
        nodes = [
            Node(
                start,
                end,
                visible(label),
                _signs(marks, number, beliefs.get(number)),
                beliefs.get(number),
                [],
            )
            for number, (start, end, label) in enumerate(tree.brackets)
        ]
        tags, empties, links = [*map(visible, tree.tags)], {}, []
        for number, (place, antecedents, belief, link_belief) in enumerate(tree.empties):
            empties[place] = _signs(empty_marks, number, belief)
            tags[place] = (_percent(belief) or EMPTY_TAG) + empties[place]
            signs = _signs(link_marks, number, link_belief)
            links += [Link(place, *span, _percent(link_belief), signs) for span in antecedents]
        return cls([*map(visible, tree.leaves)], tags, nodes, (), _adopt(nodes, tree), empties, links)

    @property
    def word_places(self) -> list[int]:
        return [place for place in range(len(self.leaves)) if place not in self.empties]

    @property
    def signs(self) -> set[str]:
        marked = (part.signs for parts in (self.nodes, self.arcs, self.links) for part in parts)
        return set("".join([*marked, *self.empties.values()]))


def _signs(marks: Marks | None, number: int, belief: float | None) -> str:
    signs = (marks or {}).get(number, "") + (DOUBT if belief is not None and belief < DOUBTFUL else "")
    return "".join(sign for sign in LEGEND if sign in signs)


def _percent(belief: float | None) -> str:
    return "" if belief is None else f"{belief:.0%}"


def lanes(stretches: Sequence[tuple[int, int]]) -> list[int]:
    """A lane from 0 for each stretch of columns, ends included, beyond each shorter one that it meets."""
    taken, found = [0] * (1 + max(map(max, stretches), default=0)), [0] * len(stretches)
    for number in sorted(range(len(stretches)), key=lambda at: abs(stretches[at][0] - stretches[at][1])):
        left, right = sorted(stretches[number])
        found[number] = max(taken[left : right + 1])
        taken[left : right + 1] = [found[number] + 1] * (right + 1 - left)
    return found


def _adopt(nodes: Sequence[Node], tree: Traced) -> list[int]:
    """Give each node its children, and return those that have no parent."""
    tops, (above_nodes, above_leaves) = list[int](), tree.nesting
    starts = [*range(len(tree.leaves)), *(node.start for node in nodes)]
    parents = [*above_leaves, *above_nodes]
    for child in sorted(range(len(parents)), key=starts.__getitem__):
        (tops if parents[child] < 0 else nodes[parents[child]].children).append(child)
    return tops


def _arcs(heads: Sequence[int], relations: Sequence[str], marks: Marks) -> list[Arc]:
    """One for each word, in their order. A root's arc is as high as the highest that passes it."""
    over_gaps, levels = [0] * (len(heads) + 1), [0] * len(heads)
    for word in sorted(
        range(len(heads)), key=lambda at: abs(heads[at] - 1 - at) if heads[at] else len(heads)
    ):
        if heads[word]:
            left, right = sorted((word + 1, heads[word]))
            levels[word] = max(over_gaps[left:right]) + 1
            over_gaps[left:right] = [levels[word]] * (right - left)
        else:
            levels[word] = max(over_gaps[word : word + 2]) + 1
    return [
        Arc(head - 1 if head else None, word, visible(relations[word]), marks.get(word, ""), levels[word])
        for word, head in enumerate(heads)
    ]
