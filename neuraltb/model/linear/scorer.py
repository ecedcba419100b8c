"""A linear model of spans over the source's templates. From few trees it learns what a network cannot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import embedding_bag

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import Geometry
from neuraltb.model.linear.templates import Keys, SpanKeys, span_keys
from neuraltb.model.scheme import Scheme
from neuraltb.treebank import Tree


class Sparse(NamedTuple):
    """A matrix of zeros and ones: the columns of its ones, row after row, and where each row begins."""

    columns: Tensor
    offsets: Tensor

    @classmethod
    def of(cls, rows: np.ndarray, columns: np.ndarray, row_count: int) -> "Sparse":
        sizes = np.bincount(rows, minlength=row_count)
        return cls(*map(torch.from_numpy, (columns[np.argsort(rows, kind="stable")], sizes.cumsum() - sizes)))

    def times(self, dense: Tensor) -> Tensor:
        return embedding_bag(self.columns, dense, self.offsets, mode="sum")


@dataclass(frozen=True, eq=False)
class LinearScorer:
    """It stays on the CPU, where its keys are made."""

    keys: Tensor  # [features], ascending
    weights: Tensor  # [features, link + 1]; the last column is for any node
    biases: Tensor  # [chain]

    @cached_property
    def _index(self) -> np.ndarray:
        return key_index(self.keys.numpy())

    def scores(
        self,
        sources: Sequence[Tree],
        scheme: Scheme,
        device: torch.device | None = None,
        placements: Sequence[Geometry] = (),
    ) -> Tensor:
        """float32 [spans, chain]."""
        found = joined([span_keys(*pair) for pair in zip_longest(sources, placements)])
        rows, features = known_features(found, self._index)
        offsets = np.searchsorted(rows, np.arange(found.row_count))
        sums = Sparse(torch.from_numpy(features), torch.from_numpy(offsets)).times(self.weights)
        scores = torch.addmm(self.biases, sums, chain_columns(scheme).T)
        return scores.to(device).index_select(0, torch.from_numpy(found.span_rows).to(device))


def chain_columns(scheme: Scheme) -> Tensor:
    """float [chain, link + 1]: which columns of the weights each chain adds up."""
    return torch.nn.functional.pad(scheme.membership, (0, 1), value=1.0)


@compiled
def key_index(keys: Keys) -> np.ndarray:
    """A hash table [slots, 2] of each key and its number, with -1 in free slots."""
    index = np.full((4 * 2 ** int(np.log2(len(keys) + 1)), 2), -1)
    for number, key in enumerate(keys):
        slot = _slot(index, key)
        index[slot, 0], index[slot, 1] = key, number
    return index


@compiled
def _slot(index: np.ndarray, key: int) -> int:
    slot = (key ^ (key >> 32)) & (len(index) - 1)
    while index[slot, 1] >= 0 and index[slot, 0] != key:
        slot = (slot + 1) & (len(index) - 1)
    return slot


@compiled
def known_features(found: SpanKeys, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The row and the feature number of each key that is in the index."""
    rows, features, count = np.empty_like(found.rows), np.empty_like(found.rows), 0
    for at, key in enumerate(found.keys):
        rows[count], features[count] = found.rows[at], index[_slot(index, key), 1]
        count += features[count] >= 0
    return rows[:count], features[:count]


def joined(sentences: Sequence[SpanKeys]) -> SpanKeys:
    firsts = np.cumsum([0, *(each.row_count for each in sentences)]).tolist()
    return SpanKeys(
        np.concatenate([each.span_rows + first for each, first in zip(sentences, firsts, strict=False)]),
        np.concatenate([each.rows + first for each, first in zip(sentences, firsts, strict=False)]),
        np.concatenate([each.keys for each in sentences]),
        firsts[-1],
    )
