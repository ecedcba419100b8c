"""A linear model of spans over the source's templates. From few trees it learns what a network cannot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import embedding_bag

from neuraltb.model.scheme import Scheme
from neuraltb.model.templates import Keys, SpanKeys, span_keys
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


class LinearScorer(NamedTuple):
    """It stays on the CPU, where its keys are made."""

    keys: Tensor  # [features], ascending
    weights: Tensor  # [features, link + 1]; the last column is for any node
    biases: Tensor  # [chain]

    def scores(self, sources: Sequence[Tree], scheme: Scheme, device: torch.device | None = None) -> Tensor:
        """float32 [spans, chain]."""
        found = joined([span_keys(source) for source in sources])
        features = Sparse.of(*known_features(found, self.keys.numpy()), found.row_count)
        rows = features.times(self.weights) @ chain_columns(scheme).T + self.biases
        return rows.to(device).index_select(0, torch.from_numpy(found.span_rows).to(device))


def chain_columns(scheme: Scheme) -> Tensor:
    """float [chain, link + 1]: which columns of the weights each chain adds up."""
    return torch.nn.functional.pad(scheme.membership, (0, 1), value=1.0)


def known_features(found: SpanKeys, known: Keys) -> tuple[np.ndarray, np.ndarray]:
    """The row and the feature number of each key that is among the `known`."""
    places = np.searchsorted(known, found.keys).clip(max=len(known) - 1)
    hits = known[places] == found.keys
    return found.rows[hits], places[hits]


def joined(sentences: Sequence[SpanKeys]) -> SpanKeys:
    firsts = np.cumsum([0, *(each.row_count for each in sentences)]).tolist()
    return SpanKeys(
        np.concatenate([each.span_rows + first for each, first in zip(sentences, firsts, strict=False)]),
        np.concatenate([each.rows + first for each, first in zip(sentences, firsts, strict=False)]),
        np.concatenate([each.keys for each in sentences]),
        firsts[-1],
    )
