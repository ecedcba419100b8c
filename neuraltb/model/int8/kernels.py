"""What stands between two integer products, each as one pass over memory. Arrays are [rows, columns]."""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from neuraltb.chart.compiling import compiled

_F: Any = np.float32
kernel = partial(compiled, fastmath=True)


def _vectorised(name: str) -> Any:
    """Numba's own `max` and `min` on floats keep a loop from using vector instructions."""

    def typed(context: object, left: object, right: object) -> object:
        def build(context: object, builder: Any, signature: object, arguments: object) -> object:
            kind = ir.FloatType()
            function = builder.module.declare_intrinsic(name, [kind], ir.FunctionType(kind, [kind, kind]))
            return builder.call(function, arguments, fastmath=("fast",))

        return types.float32(types.float32, types.float32), build

    return intrinsic(typed)


_larger, _smaller = _vectorised("llvm.maxnum"), _vectorised("llvm.minnum")


@njit(inline="always")
def _tanh(x: float) -> float:
    """Lambert's continued fraction, which is within 1e-4 and needs no call to the maths library."""
    x = _smaller(_larger(x, _F(-4.97)), _F(4.97))
    square = x * x
    above = _F(135135) + square * (_F(17325) + square * (_F(378) + square))
    return x * above / (_F(135135) + square * (_F(62370) + square * (_F(3150) + square * _F(28))))


@njit(inline="always")
def _sigmoid(x: float) -> float:
    return _F(0.5) + _F(0.5) * _tanh(_F(0.5) * x)


@njit(inline="always")
def _gelu(x: float) -> float:
    """Within 2e-4 of the exact function: the polynomial is fitted to atanh(erf(x / √2))."""
    square = _smaller(x * x, _F(25))
    inner = x * (_F(0.797507884) + square * (_F(0.037005646) - square * _F(0.000351517)))
    return _F(0.5) * x * (_F(1) + _tanh(inner))


@kernel
def _round_row(row: np.ndarray, out: np.ndarray, grid: np.ndarray) -> None:
    low, high = row[0], row[0]
    for at in range(len(row)):
        low, high = _smaller(low, row[at]), _larger(high, row[at])
    step = _larger(high - low, _F(1e-20)) / _F(255)
    grid[0], grid[1], inverse = low, step, _F(1) / step
    for at in range(len(row)):
        out[at] = np.int32((row[at] - low) * inverse + _F(0.5))


@kernel
def round_rows(rows: np.ndarray, out: np.ndarray, grids: np.ndarray) -> None:
    """Fill uint8 `out` and float `grids` [rows, 2], so that each value is about `low + step * out`."""
    for number in range(len(rows)):
        _round_row(rows[number], out[number], grids[number])


@kernel
def restore(
    products: np.ndarray,
    grids: np.ndarray,
    columns: np.ndarray,
    biases: np.ndarray,
    gelu: bool,
    out: np.ndarray,
) -> None:
    """Fill `out` with the products of the true rows and weights, given those of the rounded ones."""
    scales, sums = columns[0], columns[1]
    for number in range(len(out)):
        row, whole, low, step = out[number], products[number], grids[number, 0], grids[number, 1]
        if gelu:
            for at in range(len(row)):
                row[at] = _gelu(step * scales[at] * _F(whole[at]) + low * sums[at] + biases[at])
        else:
            for at in range(len(row)):
                row[at] = step * scales[at] * _F(whole[at]) + low * sums[at] + biases[at]


@kernel
def lstm_step(
    inputs: np.ndarray, products: np.ndarray, columns: np.ndarray, place: int, cells: np.ndarray,
    states: np.ndarray, rounded: np.ndarray, grids: np.ndarray,
) -> None:  # fmt: skip
    """Advance each sentence by one word, and round its new state for the next step's product.

    `inputs` and `states` are [sentence, place, ...]; `products` are those of the last state, not restored.
    """
    width, scales, sums = cells.shape[1], columns[0], columns[1]
    gates = np.empty(4 * width, _F)
    for number in range(len(cells)):
        whole, given, cell, state = (
            products[number],
            inputs[number, place],
            cells[number],
            states[number, place],
        )
        low, step = grids[number, 0], grids[number, 1]
        for at in range(len(given)):
            gates[at] = step * scales[at] * _F(whole[at]) + low * sums[at] + given[at]
        enter, stay, new, leave = gates[:width], gates[width:], gates[2 * width :], gates[3 * width :]
        for at in range(width):
            cell[at] = _sigmoid(stay[at]) * cell[at] + _sigmoid(enter[at]) * _tanh(new[at])
        for at in range(width):
            state[at] = _sigmoid(leave[at]) * _tanh(cell[at])
        _round_row(state, rounded[number], grids[number])


@kernel
def round_span_vectors(table: np.ndarray, picks: np.ndarray, out: np.ndarray, grids: np.ndarray) -> None:
    """As `round_rows`, for the rectified sum of the rows of `table` that each span picks."""
    vector = np.empty(table.shape[1], _F)
    for span in range(len(picks)):
        first, second, third = table[picks[span, 0]], table[picks[span, 1]], table[picks[span, 2]]
        for at in range(len(vector)):
            vector[at] = first[at] + second[at] + third[at]
        for pick in picks[span, 3:]:
            row = table[pick]
            for at in range(len(vector)):
                vector[at] += row[at]
        for at in range(len(vector)):
            vector[at] = _larger(vector[at], _F(0))
        _round_row(vector, out[span], grids[span])


@kernel
def strongest_grams(
    tables: np.ndarray, biases: np.ndarray, characters: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """Each filter's highest rectified response in each form. `tables` is [shift, character, filter]."""
    found, gram = np.zeros((len(sizes), len(biases)), _F), np.empty(len(biases), _F)
    for form in range(len(sizes)):
        best = found[form]
        for start in range(sizes[form]):
            for at in range(len(gram)):
                gram[at] = biases[at]
            for shift in range(min(len(tables), sizes[form] - start)):
                row = tables[shift, characters[form, start + shift]]
                for at in range(len(gram)):
                    gram[at] += row[at]
            for at in range(len(gram)):
                best[at] = _larger(best[at], gram[at])
    return found
