"""A source tree as input to an LSTM, as converters in format 1 have it. They are no longer trained.

Words get features of their place in the tree. Each unit of the tree gets a vector from its label and its head
word, and a span's vector adds up those of the units in it and around it.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import NO_UNIT, Geometry
from neuraltb.model.network.feature_names import Names, unit_features, word_features
from neuraltb.model.network.vocabulary import UNKNOWN, Vocabulary
from neuraltb.treebank import Tree

_ROLES = ("same", "first", "last", "before", "after", "enclosing")
_SHAPES = (3, 3, 6, 4, 2)  # crossed left, crossed right, tiles, shared edges, holds the head
_SHAPE_COUNT = math.prod(_SHAPES)


class SourceBatch(NamedTuple):
    word_features: Tensor  # [words, feature]
    word_heads: Tensor  # [words]: the word that each depends on, or itself
    unit_features: Tensor  # [units, feature]
    unit_heads: Tensor  # [units]: each unit's head word
    span_rows: Tensor  # [spans, roles + 1], into the table that `SourceFeatures.table` makes


def source_batch(sources: Sequence[Tree], placements: Sequence[Geometry], names: Vocabulary) -> SourceBatch:
    of_words, of_units = list[Names](), list[Names]()
    word_heads, unit_heads, span_rows = list[int](), list[int](), []
    for source, placed in zip(sources, placements, strict=True):
        first_word, (features, heads) = len(word_heads), word_features(source)
        span_rows.append(_span_rows(placed.table, len(unit_heads)))
        of_words += features
        word_heads += (first_word + head for head in heads)
        of_units += unit_features(source, placed)
        unit_heads += (first_word + head for head in placed.head_words)

    def numbered(features: list[Names]) -> np.ndarray:
        return np.array(names.numbers(chain.from_iterable(features))).reshape(len(features), -1)

    arrays = numbered(of_words), np.array(word_heads), numbered(of_units), np.array(unit_heads)
    return SourceBatch._make(map(torch.from_numpy, (*arrays, np.concatenate(span_rows))))


@compiled
def _span_rows(table: np.ndarray, first_unit: int) -> np.ndarray:
    (
        same,
        first,
        last,
        tiles,
        enclosing,
        before,
        after,
        crossed_left,
        crossed_right,
        shared_edges,
        holds_head,
    ) = table
    rows = np.empty((len(same), len(_ROLES) + 1), np.int64)
    for span in range(len(same)):
        units = same[span], first[span], last[span], before[span], after[span], enclosing[span]
        for role in range(len(units)):
            rows[span, role] = (
                _SHAPE_COUNT
                + (0 if units[role] == NO_UNIT else 1 + first_unit + units[role]) * len(_ROLES)
                + role
            )
        counts, shape = (
            (crossed_left[span], crossed_right[span], tiles[span] - 1, shared_edges[span], holds_head[span]),
            0,
        )
        for at in range(len(counts)):
            shape = shape * _SHAPES[at] + min(counts[at], _SHAPES[at] - 1)
        rows[span, -1] = shape
    return rows


class SourceFeatures(nn.Module):
    def __init__(self, names: Vocabulary, word_size: int, width: int) -> None:
        super().__init__()
        self.of_words = nn.Embedding(len(names), word_size, padding_idx=UNKNOWN)
        self.of_head = nn.Linear(word_size, word_size, bias=False)
        self.of_units = nn.Embedding(len(names), width, padding_idx=UNKNOWN)
        self.of_unit_head = nn.Linear(2 * width, width, bias=False)
        self.roles = nn.Linear(width, len(_ROLES) * width)
        self.no_unit = nn.Parameter(torch.zeros(len(_ROLES), width))
        self.shapes = nn.Parameter(0.1 * torch.randn(_SHAPE_COUNT, width))
        with torch.no_grad():
            self.of_words.weight *= 0.15
            self.of_units.weight *= 0.3

    def words(self, batch: SourceBatch, vectors: Tensor) -> Tensor:
        """Add the source to `vectors` [words, size]."""
        vectors = vectors + self._summed(self.of_words, batch.word_features)
        return vectors + self.of_head(vectors).index_select(0, batch.word_heads)

    def table(self, batch: SourceBatch, states: Tensor) -> Tensor:
        """float32 [rows, width]: the shapes, then each unit in each role. `states` is [words, 2 * width]."""
        units = self._summed(self.of_units, batch.unit_features)
        units = units + self.of_unit_head(states).index_select(0, batch.unit_heads)
        return torch.cat([self.shapes, self.no_unit, self.roles(units).float().view(-1, units.shape[1])])

    def _summed(self, vectors: nn.Embedding, features: Tensor) -> Tensor:
        return nn.functional.embedding_bag(features, vectors.weight, mode="sum")
