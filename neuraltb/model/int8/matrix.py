"""A weight matrix in 8 bits, multiplied by oneDNN."""

from functools import cache

import numpy as np
import torch
from torch import Tensor

ROW_MULTIPLE = 16  # oneDNN compiles a kernel for each shape, so shapes must repeat.


class Matrix:
    """`weight` is float [outputs, inputs]."""

    def __init__(self, weight: Tensor, levels: int | None = None) -> None:
        weight = weight.detach().float()
        self.scales = weight.abs().amax(1).clamp(min=1e-20) / (levels or weight_levels())
        rounded = (weight / self.scales[:, None]).round_()
        self.sums = (rounded.sum(1) * self.scales).numpy()
        self.packed = torch.ops.onednn.qlinear_prepack(rounded.to(torch.int8), None)
        self.zeros = torch.zeros(len(weight), dtype=torch.long)
        self.inputs = weight.shape[1]

    def blank(self, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """Room for at least so many rounded rows, and for exactly so many grids."""
        return np.empty((rows + -rows % ROW_MULTIPLE, self.inputs), np.uint8), np.zeros((rows, 2), np.float32)

    def times(self, rounded: np.ndarray) -> np.ndarray:
        """uint8 [rows, inputs] → float32 [rows, outputs]."""
        return torch.ops.onednn.qlinear_pointwise.default(
            *(torch.from_numpy(rounded), 1.0, 0, self.packed, self.scales, self.zeros, None),
            *(1.0, 0, torch.float32, "none", [], ""),
        ).numpy()


@cache
def weight_levels() -> int:
    """The largest weight that this CPU multiplies exactly, or 0 if it has no fast integer product.

    Without VNNI, pairs of products are added in 16 bits, where only weights of 7 bits cannot overflow.
    """
    if torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"):
        return 0
    try:
        for levels in (127, 63):
            products = Matrix(torch.ones(64, 64), levels).times(np.full((ROW_MULTIPLE, 64), 255, np.uint8))
            if np.allclose(products, 64 * 255):
                return levels
    except (AttributeError, RuntimeError):  # A build without oneDNN, or one whose operators have changed.
        pass
    return 0
