"""The chart's entry points: each checks its arguments and picks a back end by the scores' device.

All take O(n³) time and O(n²) memory a sentence, and work in float64 whatever the scores are.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart import numba_chart, numba_k_best, torch_chart, torch_k_best
from neuraltb.chart.spans import Derivation, span_offsets


def best_tree(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """Find each sentence's best tree. A node that scores exactly 0 is left out.

    Args:
        scores: float [spans], packed.
        lengths: The number of words in each sentence.

    Returns:
        bool [spans], true where the tree has a node.

    >>> best_tree(torch.tensor([-1.0, 2.0, 0.0, -1.0, 1.0, 3.0]), [3]).tolist()
    [False, True, True, False, False, True]
    """
    precise = _prepare(scores, lengths, dimensions=1)
    if _on_host(precise):
        return torch.from_numpy(numba_chart.best_tree(precise.numpy(), lengths))
    return torch_chart.best_tree(precise, lengths)


def marginals(scores: Tensor, lengths: Sequence[int]) -> tuple[Tensor, Tensor]:
    """Sum over all trees, each weighted by exp(its score). No gradient flows: see `log_partition`.

    Args:
        scores: float [spans], packed.
        lengths: The number of words in each sentence.

    Returns:
        The log of that sum [batch], and each span's probability of having a node [spans]. They have the
        scores' type, or float32 if that is wider.
    """
    precise = _prepare(scores, lengths, dimensions=1)
    if _on_host(precise):
        totals, probabilities = map(torch.from_numpy, numba_chart.marginals(precise.numpy(), lengths))
    else:
        totals, probabilities = torch_chart.marginals(precise, lengths)
    dtype = torch.promote_types(scores.dtype, torch.float32)
    return totals.to(dtype), probabilities.clamp(max=1).to(dtype)


def log_partition(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """The first result of `marginals`, [batch], with the second as its gradient."""
    return _LogPartition.apply(scores, lengths)


def k_best(scores: Tensor, lengths: Sequence[int], k: int) -> list[list[Derivation]]:
    """Find each sentence's k best distinct trees.

    After the best tree, Numba spends O(n² + n · choices) at most on each further one. Torch needs k log k
    times the time and memory of `best_tree`.

    Args:
        scores: float [spans, choices], packed: the score of each kind of node on each span.
        lengths: The number of words in each sentence.
        k: How many trees to find.

    Returns:
        For each sentence its trees, best first: fewer than k where fewer have a finite score.
    """
    if k < 1:
        raise ValueError(f"k must be at least 1, not {k}")
    precise = _prepare(scores, lengths, dimensions=2)
    if _on_host(precise):
        return numba_k_best.k_best(precise.numpy(), lengths, k)
    return torch_k_best.k_best(precise, lengths, k)


class _LogPartition(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, scores: Tensor, lengths: Sequence[int]) -> Tensor:
        totals, probabilities = marginals(scores, lengths)
        ctx.save_for_backward(
            probabilities, torch.tensor(np.diff(span_offsets(lengths)), device=scores.device)
        )
        return totals

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None]:
        probabilities, counts = ctx.saved_tensors
        return probabilities * gradient.repeat_interleave(counts, output_size=len(probabilities)), None


def _on_host(scores: Tensor) -> bool:
    return scores.device.type == "cpu"


def _prepare(scores: Tensor, lengths: Sequence[int], dimensions: int) -> Tensor:
    # Compiled code checks no bounds, so a wrong shape must stop here.
    if min(lengths, default=0) < 1:
        raise ValueError(f"lengths must be one or more numbers, each at least 1, not {list(lengths)}")
    spans = span_offsets(lengths)[-1]
    if scores.dim() != dimensions or len(scores) != spans or 0 in scores.shape:
        wanted = f"[{spans}]" if dimensions == 1 else f"[{spans}, choices]"
        raise ValueError(f"these lengths need scores of shape {wanted}, not {list(scores.shape)}")
    # Apple's GPUs have no float64.
    return scores.detach().to(torch.float32 if scores.device.type == "mps" else torch.float64).contiguous()


def label_marginals(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """The probability of each choice of node on each span, as float [spans, choices] like `scores`."""
    totals = scores.logsumexp(-1)
    _, of_spans = marginals(totals, lengths)
    return (scores - totals.nan_to_num(neginf=0.0)[:, None]).exp_().mul_(of_spans[:, None])
