"""A linear model of spans over the source's templates. From few trees it learns what a network cannot."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import Geometry
from neuraltb.model.example import Example
from neuraltb.model.linear.templates import Keys, SpanKeys, span_keys
from neuraltb.model.scheme import Scheme


@dataclass(frozen=True, eq=False)
class LinearScorer:
    """It stays on the CPU, where its keys are made."""

    keys: Tensor  # [features]
    weights: Tensor  # [features, link + 1]; the last column is for any node
    biases: Tensor  # [chain]

    @cached_property
    def _index(self) -> np.ndarray:
        return key_index(self.keys.numpy())

    def scores(
        self,
        examples: Sequence[Example],
        scheme: Scheme,
        device: torch.device | None = None,
        placements: Sequence[Geometry] = (),
        wanted: Sequence[np.ndarray] = (),
    ) -> Tensor:
        """float32 [spans, chain], from the examples' sources. `span_keys` explains `wanted`."""
        sums, span_rows, row_count = [], [], 0
        for arguments in zip_longest(examples, placements, wanted):
            found = span_keys(*arguments)
            sums.append(_row_sums(found, self._index, self.weights.numpy()))
            span_rows.append(found.span_rows + row_count)
            row_count += len(sums[-1])
        scores = torch.addmm(self.biases, torch.from_numpy(np.concatenate(sums)), chain_columns(scheme).T)
        return scores.to(device).index_select(0, torch.from_numpy(np.concatenate(span_rows)).to(device))


def chain_columns(scheme: Scheme) -> Tensor:
    """float [chain, link + 1]: which columns of the weights each chain adds up."""
    return torch.nn.functional.pad(scheme.membership, (0, 1), value=1.0)


@compiled
def key_index(keys: Keys) -> np.ndarray:
    """A hash table [slots, 2] of each key and its number, with -1 in free slots."""
    index = np.full((4 * 2 ** int(np.log2(len(keys) + 1)), 2), -1)
    for number, key in enumerate(keys):
        slot = slot_of(index, key)
        index[slot, 0], index[slot, 1] = key, number
    return index


@compiled
def slot_of(index: np.ndarray, key: int) -> int:
    slot = (key ^ (key >> 32)) & (len(index) - 1)
    while index[slot, 1] >= 0 and index[slot, 0] != key:
        slot = (slot + 1) & (len(index) - 1)
    return slot


@compiled
def _row_sums(found: SpanKeys, index: np.ndarray, weights: np.ndarray) -> np.ndarray:
    features = np.empty_like(found.keys)
    for at, key in enumerate(found.keys):  # All look-ups first, so that their cache misses overlap.
        features[at] = index[slot_of(index, key), 1]
    return row_sums(features, found.offsets, weights)


@compiled
def row_sums(features: np.ndarray, offsets: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Add up the weights of each row's features. Those below 0 are left out."""
    sums = np.zeros((len(offsets) - 1, weights.shape[1]), np.float32)
    for row in range(len(sums)):
        total = sums[row]
        for feature in features[offsets[row] : offsets[row + 1]]:
            if feature >= 0:
                own = weights[feature]
                for column in range(len(total)):
                    total[column] += own[column]
    return sums
