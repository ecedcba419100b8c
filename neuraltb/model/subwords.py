"""Words as an encoder's subwords, in windows that fit it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import torch
from tokenizers import Tokenizer
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from neuraltb.treebank.spelling import plain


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

    def split(self, word: str) -> list[int]:
        # The space marks the start of a word for byte-level tokenizers; the others drop it.
        return self.tokenizer.encode(" " + plain(word), add_special_tokens=False).ids or [self.unknown]

    def split_all(self, sentences: Iterable[Sequence[str]]) -> dict[str, list[int]]:
        return {word: self.split(word) for word in {word for words in sentences for word in words}}

    def batch(self, sentences: Sequence[Sequence[str]]) -> SubwordBatch:
        pieces = self.split_all(sentences)
        rows: list[Tensor] = []
        kept: list[tuple[int, int]] = []
        for words in sentences:
            ids = [piece for word in words for piece in pieces[word]]
            for window in windows(len(ids), self.limit - len(self.prefix) - len(self.suffix)):
                shift = len(self.prefix) - window.start
                kept += ((len(rows), at + shift) for at in range(window.keep_start, window.keep_end))
                rows.append(torch.tensor(self.prefix + ids[window.start : window.end] + self.suffix))
        padded = pad_sequence(rows, batch_first=True, padding_value=self.padding)
        counts = torch.tensor([len(pieces[word]) for words in sentences for word in words])
        return SubwordBatch(
            ids=padded,
            attended=torch.arange(padded.shape[1]) < torch.tensor([[len(row)] for row in rows]),
            kept=torch.tensor([row * padded.shape[1] + position for row, position in kept]),
            words=torch.repeat_interleave(counts),
            shares=(1 / counts).repeat_interleave(counts),
        )
