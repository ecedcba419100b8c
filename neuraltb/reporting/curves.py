"""The places of a training's epochs in a small chart."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

WIDTH, HEIGHT = 400, 150


class Curves(NamedTuple):
    points: dict[str, list[tuple[float, float, float]]]
    """For each training: x, y and the value."""
    ticks: list[tuple[float, str]]
    epochs: int


def curves(histories: Mapping[str, Sequence[Mapping[str, float]]], key: str) -> Curves:
    """Each training goes on from the one before, so they share one axis of epochs."""
    values = [epoch[key] for history in histories.values() for epoch in history]
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    spread = max(max(finite) - min(finite), 1e-3)
    unit = 10 ** math.floor(math.log10(spread / 4))
    step = next(unit * factor for factor in (1, 2, 5, 10) if spread / (unit * factor) <= 4)
    low = math.floor(min(finite) / step)
    high = max(math.ceil(max(finite) / step), low + 1)

    def y(value: float) -> float:
        return round(HEIGHT * (high - value / step) / (high - low), 1)

    xs = (round(WIDTH * at / max(len(values) - 1, 1), 1) for at in range(len(values)))
    points = {
        name: [
            (x, y(each[key]), each[key])
            for each, x in zip(history, xs, strict=False)
            if math.isfinite(each[key])
        ]
        for name, history in histories.items()
    }
    return Curves(points, [(y(at * step), f"{at * step:g}") for at in range(low, high + 1)], len(values))
