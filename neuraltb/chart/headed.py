"""The best tree that is the projection of a dependency tree: each node has one word of its own, its head.

node[i, j] = score(i, j) + maxₕ row[i, h] + row[h + 1, j]      a head, with a row on each side
row[i, j]  = maxₖ node[i, k] + row[k, j], and row[i, i] = 0    any number of nodes side by side
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart.compiling import compiled
from neuraltb.chart.numba_chart import packed_index
from neuraltb.chart.spans import span_offsets


def best_headed_tree(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """As `best_tree`, in O(n³). The scores must be finite. It works on the CPU, whatever their device."""
    offsets, precise = span_offsets(lengths), scores.detach().cpu().double().numpy()
    if precise.shape != (offsets[-1],):
        raise ValueError(f"these lengths need scores of shape [{offsets[-1]}], not {list(scores.shape)}")
    chosen = np.zeros(len(precise), np.bool_)
    for length, first in zip(lengths, offsets, strict=False):
        _choose(precise[first:], length, chosen[first:])
    return torch.from_numpy(chosen).to(scores.device)


@compiled
def _choose(scores: np.ndarray, n: int, chosen: np.ndarray) -> None:
    node, row = np.zeros((2, n + 1, n + 1))
    heads, splits = np.zeros((2, n + 1, n + 1), np.int64)
    for start in range(n - 1, -1, -1):
        for end in range(start + 1, n + 1):
            head, split = start, end
            for other in range(start + 1, end):
                if row[start, other] + row[other + 1, end] > row[start, head] + row[head + 1, end]:
                    head = other
            node[start, end] = scores[packed_index(start, end, n)] + row[start, head] + row[head + 1, end]
            for other in range(start + 1, end):
                if node[start, other] + row[other, end] > node[start, split] + row[split, end]:
                    split = other
            row[start, end] = node[start, split] + row[split, end]
            heads[start, end], splits[start, end] = head, split

    waiting = [(0, n)]
    while waiting:
        start, end = waiting.pop()
        chosen[packed_index(start, end, n)] = True
        for left, right in ((start, heads[start, end]), (heads[start, end] + 1, end)):
            while left < right:
                waiting.append((left, splits[left, right]))
                left = splits[left, right]
