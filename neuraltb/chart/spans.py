"""The packed order of spans: by start, then by end, as `np.triu_indices(n + 1, 1)` lists them."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np


class Derivation(NamedTuple):
    """One tree of a k-best list.

    Attributes:
        score: The sum of its nodes' scores.
        spans: int [nodes], the index within the sentence of each span that has a node, ascending.
        choices: int [nodes], the column of the scores that each of those nodes took.
    """

    score: float
    spans: np.ndarray
    choices: np.ndarray


def span_count(n: Any) -> Any:
    """The number of spans in a sentence of `n` words. Takes an int, an array or a tensor."""
    return n * (n + 1) // 2


def span_index(start: Any, end: Any, n: Any) -> Any:
    """The place of `[start, end)` among the spans of `n` words. Takes ints, arrays or tensors.

    >>> span_index(0, 3, 3), span_index(1, 2, 3)
    (2, 3)
    """
    return start * (2 * n - start + 1) // 2 + end - start - 1


def span_bounds(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The starts and the ends of all the spans of `n` words, in packed order. They are read-only."""
    return _bounds(n) if n <= 100 else _bounds.__wrapped__(n)


@cache
def _bounds(n: int) -> tuple[np.ndarray, np.ndarray]:
    starts, ends = np.triu_indices(n + 1, 1)
    starts.flags.writeable = ends.flags.writeable = False
    return starts, ends


def span_offsets(lengths: Sequence[int]) -> np.ndarray:
    """int [batch + 1]: where each sentence's spans begin in a packed batch, and where the last end."""
    return np.cumsum([0, *map(span_count, map(int, lengths))])
