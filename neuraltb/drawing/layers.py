"""A tree as a drawing sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from neuraltb.drawing.glyphs import visible
from neuraltb.drawing.trees import Dependencies, Phrases, Sentence

# Each mark is a sign as well as a colour, so that it survives printing and colour blindness.
WRONG, DOUBT, CONFLICT = "!", "?", "×"
LEGEND = {WRONG: "wrong by the gold tree", DOUBT: "doubtful", CONFLICT: "crosses the other tree"}
DOUBTFUL = 0.7

Marks = Mapping[int, str]
"""The signs on each bracket, or on the arc to each word, by its number."""


class Node(NamedTuple):
    start: int
    end: int
    label: str
    signs: str
    confidence: float | None
    children: list[int]
    """Word n is n, and node n is n more than the number of words."""


class Arc(NamedTuple):
    head: int | None
    dependent: int
    label: str
    signs: str
    level: int
    """From 1, and above every shorter arc that shares a stretch with it."""


class Layer(NamedTuple):
    """The tags, and the nodes in the order that they open or else the arcs."""

    tags: Sequence[str]
    nodes: Sequence[Node] = ()
    arcs: Sequence[Arc] = ()
    tops: Sequence[int] = ()
    """The nodes and words that have no parent."""

    @classmethod
    def of(cls, sentence: Sentence, marks: Marks | None = None) -> Layer:
        """Doubtful brackets are marked without being asked for."""
        tags, marks = [visible(tag) for tag in sentence.tags], marks or {}
        if isinstance(sentence, Dependencies):
            return cls(tags, arcs=_arcs(sentence.heads, sentence.relations, marks))
        nodes = []
        for number, (start, end, label) in enumerate(sentence.brackets):
            belief = sentence.bracket_confidences[number] if sentence.bracket_confidences else None
            signs = marks.get(number, "") + (DOUBT if belief is not None and belief < DOUBTFUL else "")
            nodes.append(
                Node(start, end, visible(label), "".join(s for s in LEGEND if s in signs), belief, [])
            )
        return cls(tags, nodes, tops=_link(nodes, sentence))

    @property
    def signs(self) -> set[str]:
        return {sign for parts in (self.nodes, self.arcs) for part in parts for sign in part.signs}


def _link(nodes: Sequence[Node], tree: Phrases) -> list[int]:
    """Give each node its children, and return those that have no parent."""
    tops, length = list[int](), len(tree.words)
    above_nodes, above_words = tree.nesting()
    starts, parents = [*range(length), *(node.start for node in nodes)], [*above_words, *above_nodes]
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
