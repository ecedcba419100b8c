"""Source trees as tensors for a `TreeNetwork`. `guidance.geometry` says what a *unit* is."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import NO_UNIT, Geometry, Integers
from neuraltb.model.example import Example
from neuraltb.model.network.tree_names import node_names, word_names
from neuraltb.model.network.vocabulary import UNKNOWN, Vocabulary

NEIGHBOURS = (
    "parent",
    "sibling before",
    "sibling after",
    "first child",
    "last child",
    "word before",
    "word after",
)
ROLES = ("same", "first", "last", "before", "after", "enclosing")
EDGES = ("word before", "first word", "last word", "word after")
WIDTHS = 8  # Classes of a number of words, by its logarithm
_SPAN_SHAPE = (3, 3, 6, 4, 2)  # crossed left, crossed right, tiles, shared edges, holds the head
SPAN_SHAPES = math.prod(_SPAN_SHAPE)
UNIT_SHAPES = 2 * WIDTHS * 4  # is a node, width, side of the parent's head
FAR = SPAN_SHAPES + WIDTHS  # The shape of all spans that cross too many nodes
FIXED_ROWS = FAR + 2  # The last of them is for nothing, where a span has no unit in some role.
_PICKS = len(ROLES) + len(EDGES) + 2
MOST_REMEMBERED = 100_000


class TreeBatch(NamedTuple):
    """Units are counted from 1 where they are pointed at, and 0 is for none."""

    word_names: Tensor  # [names], word after word
    word_offsets: Tensor  # [words]: where each word's names begin
    unit_names: Tensor  # [names]
    unit_offsets: Tensor  # [units]
    unit_shapes: Tensor  # [units]
    unit_heads: Tensor  # [units]: each unit's head word
    neighbours: Tensor  # [units, neighbour]
    word_units: Tensor  # [words]: the unit over just that word, counted from 0
    picks: Tensor  # [rows, pick]: which rows of the network's table add up to each row's vector
    span_rows: Tensor  # [spans]: each span's row. In a sentence, the spans that cross too much share one.


class TreeArrays(NamedTuple):
    """One sentence's part of a `TreeBatch`, with sizes in place of offsets."""

    word_names: Integers
    word_sizes: Integers
    unit_names: Integers
    unit_sizes: Integers
    unit_shapes: Integers
    unit_heads: Integers
    neighbours: Integers
    word_units: Integers
    picks: Integers
    span_rows: Integers


@dataclass(frozen=True)
class TreeInputs:
    """What a `TreeNetwork`'s input is numbered by."""

    names: Vocabulary
    most_crossed: int
    """Spans that cross more of the source's nodes than this are not told apart."""
    _known: dict[Hashable, list[int]] = field(default_factory=dict, compare=False, repr=False)

    def arrays(self, example: Example, placed: Geometry) -> TreeArrays:
        if len(self._known) > MOST_REMEMBERED:
            self._known.clear()
        known = self._known.get
        of_words = [known(word) or self._numbered(word, word_names, *word) for word in example.source_words()]
        of_units = [
            known(each) or self._numbered(each, node_names, each)
            for each in placed.units[: placed.node_count]
        ]
        of_units += [[UNKNOWN]] * (len(placed.units) - placed.node_count)
        of_units[0] = of_units[0] + self.names.numbers(example.details.context)
        heads = np.array(placed.head_words)
        shapes, neighbours, word_units = _units(placed.table, placed.node_count, heads, len(of_words))
        picks, span_rows = _rows(placed.table, len(of_words), self.most_crossed)
        return TreeArrays(
            *_packed(of_words), *_packed(of_units), shapes, heads, neighbours, word_units, picks, span_rows
        )

    def _numbered(self, key: Hashable, names: Callable[..., list[str]], *arguments: Any) -> list[int]:
        numbers = self._known[key] = [
            each for each in self.names.numbers(names(*arguments)) if each != UNKNOWN
        ]
        return numbers


def tree_batch(sentences: Sequence[TreeArrays]) -> TreeBatch:
    whole = TreeArrays._make(map(np.concatenate, zip(*sentences, strict=True)))
    sizes = np.array(
        [[len(s.word_sizes), len(s.unit_sizes), len(s.picks), len(s.span_rows)] for s in sentences]
    )
    _renumber(whole, sizes)
    whole = whole._replace(
        word_sizes=whole.word_sizes.cumsum() - whole.word_sizes,
        unit_sizes=whole.unit_sizes.cumsum() - whole.unit_sizes,
    )
    return TreeBatch._make(map(torch.from_numpy, whole))


def _packed(lists: list[list[int]]) -> tuple[Integers, Integers]:
    return np.fromiter(chain.from_iterable(lists), np.int64), np.fromiter(map(len, lists), np.int64)


@compiled
def _renumber(whole: TreeArrays, sizes: Integers) -> None:
    """From numbers within each sentence to numbers within the batch.

    The network's table has the fixed rows, then each unit in each role, then each word at each edge.
    """
    word = unit = row = span = 0
    first_edge = FIXED_ROWS + len(ROLES) * len(whole.unit_sizes)
    for words, units, rows, spans in sizes:
        whole.word_units[word : word + words] += unit
        whole.unit_heads[unit : unit + units] += word
        whole.span_rows[span : span + spans] += row
        for neighbours in whole.neighbours[unit : unit + units]:
            for at in range(len(neighbours)):
                neighbours[at] = 0 if neighbours[at] == NO_UNIT else 1 + unit + neighbours[at]
        for picks in whole.picks[row : row + rows]:
            for at in range(len(ROLES) + len(EDGES)):
                if picks[at] == NO_UNIT:
                    picks[at] = FIXED_ROWS - 1
                elif at < len(ROLES):
                    picks[at] = FIXED_ROWS + (unit + picks[at]) * len(ROLES) + at
                else:
                    picks[at] = first_edge + (word + picks[at]) * len(EDGES) + at - len(ROLES)
        word, unit, row, span = word + words, unit + units, row + rows, span + spans


@compiled
def _width_class(words: int) -> int:
    return min(int(1.5 * np.log2(words) + 0.01), WIDTHS - 1)


@compiled
def _units(
    table: Integers, node_count: int, heads: Integers, length: int
) -> tuple[Integers, Integers, Integers]:
    """Each unit's shape and neighbours, and each word's unit."""
    same, first, last, _, enclosing, before, after, _, _, _, _ = table
    shapes, word_units = np.zeros(len(heads), np.int64), np.empty(length, np.int64)
    neighbours = np.full((len(heads), len(NEIGHBOURS)), NO_UNIT)
    for word in range(length):
        word_units[word] = same[word * (2 * length - word + 1) // 2]
    span = 0
    for start in range(length):
        for end in range(start + 1, length + 1):
            unit, parent = same[span], enclosing[span]
            if unit != NO_UNIT:
                side = 0 if parent == NO_UNIT else 1 + (heads[parent] >= start) + (heads[parent] >= end)
                shapes[unit] = ((unit < node_count) * WIDTHS + _width_class(end - start)) * 4 + side
                word_before = word_units[start - 1] if start else NO_UNIT
                word_after = word_units[end] if end < length else NO_UNIT
                found = parent, before[span], after[span], first[span], last[span], word_before, word_after
                for at in range(len(found)):
                    neighbours[unit, at] = found[at]
            span += 1
    return shapes, neighbours, word_units


@compiled
def _rows(table: Integers, length: int, most_crossed: int) -> tuple[Integers, Integers]:
    """Each row's units, edge words, shape and width; and each span's row. The far spans have row 0."""
    same, first, last, tiles, enclosing, before, after, crossed_left, crossed_right, edges, holds_head = table
    is_near = crossed_left + crossed_right <= most_crossed
    picks, span_rows = np.full((1 + is_near.sum(), _PICKS), NO_UNIT), is_near.cumsum() * is_near
    picks[0, -2], picks[0, -1] = FAR, FIXED_ROWS - 1
    span = 0
    for start in range(length):
        for end in range(start + 1, length + 1):
            if is_near[span]:
                counts = (
                    crossed_left[span],
                    crossed_right[span],
                    tiles[span] - 1,
                    edges[span],
                    holds_head[span],
                )
                shape = 0
                for at in range(len(counts)):
                    shape = shape * _SPAN_SHAPE[at] + min(counts[at], _SPAN_SHAPE[at] - 1)
                found = (
                    same[span], first[span], last[span], before[span], after[span], enclosing[span],
                    start - 1, start, end - 1, end if end < length else NO_UNIT,
                    shape, SPAN_SHAPES + _width_class(end - start),
                )  # fmt: skip
                for at in range(len(found)):
                    picks[span_rows[span], at] = found[at]
            span += 1
    return picks, span_rows
