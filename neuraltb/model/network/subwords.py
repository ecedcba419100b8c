"""Words as an encoder's subwords, in windows that fit it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import torch
from tokenizers import Tokenizer
from torch import Tensor

from neuraltb.treebank.spelling import plain

MOST_REMEMBERED = 100_000


class Window(NamedTuple):
    """The encoder reads subwords `[start, end)`, and its vectors are kept for `[keep_start, keep_end)`."""

    start: int
    end: int
    keep_start: int
    keep_end: int


def windows(length: int, size: int) -> list[Window]:
    """Cover `length` subwords with half-overlapping windows, keeping each where it has the most context."""
    starts = [*range(0, length - size, max(size // 2, 1)), max(length - size, 0)]
    cuts = [0, *((left + size + right) // 2 for left, right in pairwise(starts)), length]
    return [Window(start, min(start + size, length), *cuts[at : at + 2]) for at, start in enumerate(starts)]


class SubwordBatch(NamedTuple):
    ids: Tensor  # [window, position]
    attended: Tensor  # bool [window, position]
    kept: Tensor  # [subwords]: where each stands in the flattened windows
    words: Tensor  # [subwords]: the word that each belongs to
    shares: Tensor  # [subwords]: its share of that word's vector


@dataclass(frozen=True)
class Subwords:
    """A tokenizer, with the special tokens and the length that its encoder expects."""

    tokenizer: Tokenizer
    prefix: list[int]
    suffix: list[int]
    unknown: int
    padding: int
    limit: int

    @cached_property
    def _known(self) -> dict[str, list[int]]:
        return {}

    def split(self, word: str) -> list[int]:
        if (pieces := self._known.get(word)) is None:
            if len(self._known) >= MOST_REMEMBERED:
                self._known.clear()
            # The space marks the start of a word for byte-level tokenizers; the others drop it.
            encoded = self.tokenizer.encode(" " + plain(word), add_special_tokens=False)
            pieces = self._known[word] = encoded.ids or [self.unknown]
        return pieces

    def batch(self, sentences: Sequence[Sequence[str]]) -> SubwordBatch:
        rows, keeps, counts = list[list[int]](), list[tuple[int, int]](), list[int]()
        for words in sentences:
            pieces = list(map(self.split, words))
            counts += map(len, pieces)
            ids = list(chain.from_iterable(pieces))
            for window in windows(len(ids), self.limit - len(self.prefix) - len(self.suffix)):
                shift = len(self.prefix) - window.start
                keeps.append((window.keep_start + shift, window.keep_end + shift))
                rows.append(self.prefix + ids[window.start : window.end] + self.suffix)
        sizes, bounds, repeats = np.array([len(row) for row in rows]), np.array(keeps), np.array(counts)
        positions = np.arange(sizes.max())
        arrays = (
            np.array([row + [self.padding] * (len(positions) - len(row)) for row in rows]),
            positions < sizes[:, None],
            np.flatnonzero((positions >= bounds[:, :1]) & (positions < bounds[:, 1:])),
            np.arange(len(counts)).repeat(repeats),
            (1 / repeats).astype(np.float32).repeat(repeats),
        )
        return SubwordBatch(*map(torch.from_numpy, arrays))
