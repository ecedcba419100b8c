"""Samples that need no random numbers."""

import math
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


def evenly_spaced(items: Sequence[Item], most: int, size: int | None = None) -> Sequence[Item]:
    """Every nth item, for the smallest n that leaves about `most` of their total `size`, or of their number.

    >>> evenly_spaced("abcdefg", 3)
    'adg'
    """
    return items[:: max(math.ceil((len(items) if size is None else size) / most), 1)]
