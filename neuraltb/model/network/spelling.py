"""A vector for each word from the word itself and its characters, learned from scratch."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from neuraltb.model.network.vocabulary import UNKNOWN, Vocabulary
from neuraltb.treebank.spelling import plain

EDGE = 7  # A long word is known by this many characters at each end.
WORD_SIZE, CHARACTER_SIZE, FILTERS = 100, 32, 128
WORD_DROPOUT = 0.25


class SpellingBatch(NamedTuple):
    forms: Tensor  # [words]: which distinct form each word is
    words: Tensor  # [forms]
    characters: Tensor  # [forms, character]
    present: Tensor  # bool [forms, character]


@dataclass(frozen=True)
class Lexicon:
    words: Vocabulary = field(default_factory=Vocabulary)
    characters: Vocabulary = field(default_factory=lambda: Vocabulary(["start", "end"]))

    def extended(self, sentences: Sequence[Sequence[str]]) -> "Lexicon":
        words = [plain(word) for sentence in sentences for word in sentence]
        return Lexicon(
            self.words.extended((word.lower() for word in words), at_least=2),
            self.characters.extended("".join(words), at_least=2),
        )

    def batch(self, sentences: Sequence[Sequence[str]]) -> SpellingBatch:
        numbers: dict[str, int] = {}
        forms = [numbers.setdefault(plain(word), len(numbers)) for words in sentences for word in words]
        spelled = [("start", *(form[:EDGE] + form[EDGE:][-EDGE:]), "end") for form in numbers]
        present = np.arange(2 * EDGE + 2) < np.array(list(map(len, spelled)))[:, None]
        characters = np.full(present.shape, UNKNOWN)
        characters[present] = self.characters.numbers(chain.from_iterable(spelled))
        words = self.words.numbers(map(str.lower, numbers))
        return SpellingBatch(*map(torch.from_numpy, (np.array(forms), np.array(words), characters, present)))


class Spelling(nn.Module):
    """Beside an encoder this restores what its tokenizer loses, such as capitals and accents."""

    def __init__(self, lexicon: Lexicon, size: int) -> None:
        super().__init__()
        self.words = nn.Embedding(len(lexicon.words), WORD_SIZE)
        self.characters = nn.Embedding(len(lexicon.characters), CHARACTER_SIZE)
        self.filters = nn.Linear(4 * CHARACTER_SIZE, FILTERS)
        self.project = nn.Linear(WORD_SIZE + FILTERS, size)
        nn.init.normal_(self.words.weight, std=0.1)

    def forward(self, batch: SpellingBatch) -> Tensor:
        """Returns float [words, size]."""
        words = batch.words
        if self.training:
            words = words.masked_fill(torch.rand_like(words, dtype=torch.float) < WORD_DROPOUT, UNKNOWN)
        present = batch.present[..., None]
        characters = nn.functional.pad(self.characters(batch.characters) * present, (0, 0, 0, 3))
        grams = self.filters(characters.unfold(1, 4, 1).flatten(2)).relu() * present
        forms = self.project(torch.cat([self.words(words), grams.max(1).values], -1))
        return forms.index_select(0, batch.forms)
