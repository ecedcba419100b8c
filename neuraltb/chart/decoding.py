"""The chart's entry points: each checks its arguments and picks a back end by the scores' device."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart import numba_chart
from neuraltb.chart.spans import span_offsets


def best_tree(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """Find each sentence's best tree."""
    _check(scores, lengths, dimensions=1)
    return torch.from_numpy(numba_chart.best_tree(_array(scores), lengths))


def marginals(scores: Tensor, lengths: Sequence[int]) -> tuple[Tensor, Tensor]:
    """Sum over all trees."""
    _check(scores, lengths, dimensions=1)
    dtype = torch.promote_types(scores.dtype, torch.float32)
    totals, probabilities = map(torch.from_numpy, numba_chart.marginals(_array(scores), lengths))
    return totals.to(dtype), probabilities.to(dtype)


def log_partition(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """The log of the summed weight of all trees, [batch]. Its gradient is the marginals."""
    return _LogPartition.apply(scores, lengths)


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


def _array(scores: Tensor) -> np.ndarray:
    return scores.detach().double().contiguous().numpy()


def _check(scores: Tensor, lengths: Sequence[int], dimensions: int) -> None:
    # Compiled code checks no bounds, so a wrong shape must stop here.
    if any(n < 1 for n in lengths):
        raise ValueError(f"every length must be at least 1, but one is {min(lengths)}")
    spans = span_offsets(lengths)[-1]
    if scores.dim() != dimensions or len(scores) != spans or 0 in scores.shape[1:]:
        wanted = f"[{spans}]" if dimensions == 1 else f"[{spans}, choices]"
        raise ValueError(f"these lengths need scores of shape {wanted}, not {list(scores.shape)}")
