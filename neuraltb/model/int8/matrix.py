"""A weight matrix in 8 bits, multiplied by oneDNN."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

Product = Callable[[Tensor], Tensor]


def _plain(weights: Tensor) -> Product:
    """The faster where the CPU has VNNI. Elsewhere torch runs it as a bare loop."""
    return partial(torch._int_mm, mat2=weights.T.contiguous())


def _prepacked(weights: Tensor) -> Product:
    packed = torch.ops.onednn.qlinear_prepack(weights, None)
    scales, zeros = torch.ones(len(weights)), torch.zeros(len(weights), dtype=torch.long)
    rest = (1.0, 0, packed, scales, zeros, None, 1.0, 0, torch.float32, "none", list[object](), "")
    return lambda rows: torch.ops.onednn.qlinear_pointwise.default(rows, *rest)


class Method(NamedTuple):
    prepare: Callable[[Tensor], Product]
    levels: int
    """The largest weight."""


class Matrix:
    """`weight` is float [outputs, inputs]."""

    def __init__(self, weight: Tensor, method: Method | None = None) -> None:
        method = method or best_method()
        assert method is not None
        weight = weight.detach().float()
        scales = weight.abs().amax(1).clamp(min=1e-20) / method.levels
        rounded = (weight / scales[:, None]).round_()
        self.columns = torch.stack([scales, rounded.sum(1) * scales]).numpy()
        """For each output, the scale of its weights and their sum."""
        self.product = method.prepare(rounded.to(torch.int8))
        self.outputs, self.inputs = weight.shape

    def blank(self, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """Room for at least so many rounded rows, and for exactly so many grids."""
        multiple = max(2 ** rows.bit_length() // 32, 4)  # oneDNN may compile a kernel for each shape.
        return np.empty((rows + -rows % multiple, self.inputs), np.uint8), np.zeros((rows, 2), np.float32)

    def times(self, rounded: np.ndarray) -> np.ndarray:
        """uint8 [rows, inputs] → [rows, outputs], in whole numbers that have yet to be scaled."""
        return self.product(torch.from_numpy(rounded)).numpy()


@cache
def best_method() -> Method | None:
    """The first that is exact on this CPU, or None if it has no fast integer product.

    Without VNNI, pairs of products are added in 16 bits, where only weights of 7 bits cannot overflow.
    """
    capability = torch.backends.cpu.get_cpu_capability()
    if capability not in ("AVX2", "AVX512") or not torch.backends.mkldnn.is_available():
        return None
    has_vnni = capability == "AVX512" and torch.cpu._is_vnni_supported()
    for method in [Method(_plain, 127)] * has_vnni + [Method(_prepacked, 127), Method(_prepacked, 63)]:
        try:
            products = Matrix(torch.ones(64, 64), method).times(np.full((16, 64), 255, np.uint8))
        except (AttributeError, RuntimeError):  # These operators are not public, and differ between releases.
            continue
        if (products == 64 * 255 * method.levels).all():
            return method
    return None
