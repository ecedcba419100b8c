"""How each span of a sentence lies against a source tree."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuraltb.chart.compiling import compiled
from neuraltb.treebank import Tree
from neuraltb.treebank.labels import without_indices

Integers = NDArray[np.int64]
NO_UNIT = -1


class Geometry(NamedTuple):
    """A *unit* is a node of the source tree (a unary chain counts once) or a word with no node of its own.

    The arrays are [spans], in the chart's order. Those that point into `units` may be NO_UNIT.
    """

    units: list[tuple[str, ...]]
    """Each node's labels, outermost first. A bare word is named by its tag: `("tag NN",)`."""
    node_count: int
    """How many of `units` are nodes. They come first."""
    head_words: list[int]
    """Each unit's first bare word, which in a dependency tree is its head; else its last child's."""
    same: Integers
    """The unit over exactly this span."""
    first: Integers
    """The first of the fewest smaller units that tile the span."""
    last: Integers
    tiles: Integers
    """How many units tile the span."""
    enclosing: Integers
    """The smallest node that holds the span and more."""
    before: Integers
    """The largest unit inside the enclosing node that ends where the span starts."""
    after: Integers
    crossed_left: Integers
    """How many nodes start before the span and end inside it."""
    crossed_right: Integers
    shared_edges: Integers
    """Which edges it shares with the enclosing node: 1 for the left, 2 for the right."""
    holds_head: Integers
    """1 if it holds the enclosing node's first bare word, which in a dependency tree is the head."""
    table: Integers
    """The arrays from `same` to `holds_head` as its rows, for compiled code."""

    @property
    def is_node(self) -> NDArray[np.bool_]:
        return (self.same != NO_UNIT) & (self.same < self.node_count)

    @property
    def crossing(self) -> NDArray[np.bool_]:
        return (self.crossed_left + self.crossed_right) > 0


def geometry(source: Tree) -> Geometry:
    """Place every span against `source`. O(n²)."""
    length = len(source.words)
    chains = source.chains()
    units = [tuple(map(without_indices, chain)) for chain in chains.values()]
    bounds = list(chains)
    heads = first_bare_words(bounds, length)
    head_words, head_ending_at = list(heads), {position + 1: position for position in range(length)}
    for node, (_, end) in reversed(list(enumerate(bounds))):  # Inner nodes first.
        head_words[node] = head_ending_at[end] = heads[node] if heads[node] >= 0 else head_ending_at[end]
    for position, tag in enumerate(source.tags):
        if (position, position + 1) not in chains:
            units.append((f"tag {tag}",))
            bounds.append((position, position + 1))
            head_words.append(position)
    table = _place(np.array(bounds), np.array(heads, dtype=np.int64), length)
    return Geometry._make((units, len(chains), head_words, *table, table))


def lowest_nodes(bounds: Iterable[tuple[int, int]], length: int) -> list[int]:
    """The smallest node over each word, given the nodes' bounds in the order that they open."""
    lowest = [NO_UNIT] * length
    for node, (start, end) in enumerate(bounds):
        lowest[start:end] = [node] * (end - start)
    return lowest


def first_bare_words(bounds: list[tuple[int, int]], length: int) -> list[int]:
    """For each node, the position of the first word that is its own child, or -1."""
    words = [-1] * len(bounds)
    for position, node in reversed(list(enumerate(lowest_nodes(bounds, length)))):
        if node != NO_UNIT:
            words[node] = position
    return words


@compiled
def _place(bounds: Integers, heads: Integers, length: int) -> Integers:
    table = np.full((11, length + 1, length + 1), NO_UNIT, np.int32)
    same, first, last, tiles, enclosing = table[0], table[1], table[2], table[3], table[4]
    before, after, crossed_left, crossed_right = table[5], table[6], table[7], table[8]
    shared_edges, holds_head = table[9], table[10]
    table[7:] = 0
    for unit in range(len(bounds)):
        same[bounds[unit, 0], bounds[unit, 1]] = unit

    fewest = np.ones((length + 1, length + 1), np.int32)  # Like `tiles`, but a unit tiles itself.
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            end = start + width
            tiles[start, end] = 1
            if width > 1:
                left, right = same[start, end - 1], same[start + 1, end]
                first[start, end] = left if left != NO_UNIT else first[start, end - 1]
                last[start, end] = right if right != NO_UNIT else last[start + 1, end]
                tiles[start, end] += fewest[bounds[first[start, end], 1], end]
                if same[start, end] == NO_UNIT:
                    fewest[start, end] = tiles[start, end]

    for node in range(len(heads)):  # Outer nodes come first, so inner ones overwrite them.
        left, right = bounds[node]
        for start in range(left, right):
            enclosing[start, start + 1 : right + (start > left)] = node
        for inside in range(left + 1, right):
            crossed_left[inside, right + 1 :] += 1
            crossed_right[:left, inside] += 1

    packed = np.empty((11, length * (length + 1) // 2), np.int64)
    span = 0
    for start in range(length):
        for end in range(start + 1, length + 1):
            node = enclosing[start, end]
            if node != NO_UNIT:
                left, right = bounds[node]
                before[start, end] = same[left, start] if same[left, start] != NO_UNIT else last[left, start]
                after[start, end] = same[end, right] if same[end, right] != NO_UNIT else first[end, right]
                shared_edges[start, end] = (left == start) + 2 * (right == end)
                holds_head[start, end] = start <= heads[node] < end
            for row in range(len(packed)):
                packed[row, span] = table[row, start, end]
            span += 1
    return packed
