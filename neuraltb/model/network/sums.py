"""Sums of a table's rows, with a gradient that is several times faster on a CPU than torch's own."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import embedding_bag

from neuraltb.chart.compiling import compiled


def summed_rows(table: Tensor, picks: Tensor, offsets: Tensor | None = None) -> Tensor:
    """As `embedding_bag`: `picks` is [sums, pick], or else flat, and `offsets` says where each sum begins."""
    if offsets is None:
        picks, offsets = picks.flatten(), torch.arange(0, picks.numel(), picks.shape[1], device=picks.device)
    if table.is_cpu and table.dtype == torch.float32 and table.requires_grad and torch.is_grad_enabled():
        return _SummedRows.apply(table, picks, offsets)
    return embedding_bag(picks, table.detach() if not torch.is_grad_enabled() else table, offsets, mode="sum")


class _SummedRows(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, table: Tensor, picks: Tensor, offsets: Tensor) -> Tensor:
        ctx.save_for_backward(picks, offsets)
        ctx.shape = table.shape
        return embedding_bag(picks, table.detach(), offsets, mode="sum")

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        picks, offsets = ctx.saved_tensors
        of_table = torch.zeros(ctx.shape)
        _spread(gradient.contiguous().numpy(), picks.numpy(), offsets.numpy(), of_table.numpy())
        return of_table, None, None


@compiled
def _spread(gradient: np.ndarray, picks: np.ndarray, offsets: np.ndarray, of_table: np.ndarray) -> None:
    for number in range(len(offsets)):
        given = gradient[number]
        for pick in picks[offsets[number] : offsets[number + 1] if number + 1 < len(offsets) else len(picks)]:
            row = of_table[pick]
            for at in range(len(row)):
                row[at] += given[at]
