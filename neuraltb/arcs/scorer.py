"""A small network over hashed features, which chooses among options and gives the chosen one its classes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from neuraltb.arcs import kernels

WIDTH = 32
LEARNING_RATES = (0.05, 0.1)  # Of the features and of the outputs
UPDATE_RATE = 0.02
DROPOUT = 0.3
FEWEST_USES, FEWEST_WRONG_USES = 2, 8


class Choices(NamedTuple):
    """What one sentence teaches: one choice for each word."""

    keys: np.ndarray  # [options, template], choice after choice
    sizes: np.ndarray  # [choices]: how many options each has. Its first is the true one.
    classes: np.ndarray  # [choices, group]


@dataclass(frozen=True, eq=False)
class Scorer:
    """The sum of the features' vectors, one hidden layer, and outputs.

    Attributes:
        keys: int64 [features]
        vectors: float32 [features, width]
        outputs: float32 [1 + classes, width + 1], each row ending in its bias. The first scores the option.
        groups: int64 [groups + 1]: where the outputs of each group of classes begin
    """

    keys: np.ndarray
    vectors: np.ndarray
    outputs: np.ndarray
    groups: np.ndarray

    def __post_init__(self) -> None:
        # The loops do not check their indices, so a damaged model must not reach them.
        if self.vectors.shape != (len(self.keys), self.outputs.shape[1] - 1):
            raise ValueError("the weights do not fit the features")

    @classmethod
    def trained(
        cls, lessons: Iterable[Choices], group_sizes: Sequence[int], epochs: float, seed: int
    ) -> "Scorer":
        keys, sizes, classes = map(np.concatenate, zip(*lessons, strict=True))
        starts, groups = np.cumsum([0, *sizes]), np.cumsum([1, *group_sizes])
        known, random = _worth_learning(keys, starts[:-1]), np.random.default_rng(seed)
        features = kernels.numbered(kernels.index_of(known), keys)
        del keys
        vectors = random.standard_normal((len(known), WIDTH), np.float32) * np.float32(0.01)
        outputs = random.normal(0, 0.2, (groups[-1], WIDTH + 1)).astype(np.float32)
        rounds = [random.permutation(len(sizes)) for _ in range(math.ceil(epochs))]
        order = np.concatenate(rounds)[: math.ceil(epochs * len(sizes))]
        kernels.train(
            vectors, outputs, groups, features, starts, classes, order, LEARNING_RATES, DROPOUT, seed
        )
        # Rounded as a saved model will be, so that it gives the same trees.
        return cls(known, vectors.astype(np.float16).astype(np.float32), outputs, groups)

    def updated(self, lessons: Sequence[Choices], epochs: int, seed: int, strength: float) -> "Scorer":
        """Go on from these weights, with the outputs as they are."""
        keys, sizes, classes = map(np.concatenate, zip(*lessons, strict=True))
        starts, random = np.cumsum([0, *sizes]), np.random.default_rng(seed)
        new = np.setdiff1d(_worth_learning(keys, starts[:-1]), self.keys)
        known = np.concatenate([self.keys, new])
        vectors = np.pad(self.vectors.astype(np.float32), ((0, len(new)), (0, 0)))
        features = kernels.numbered(kernels.index_of(known), keys)
        order = np.concatenate([random.permutation(len(sizes)) for _ in range(epochs)])
        outputs, rates = self.outputs.copy(), (strength * UPDATE_RATE, 0.0)
        kernels.train(vectors, outputs, self.groups, features, starts, classes, order, rates, DROPOUT, seed)
        return Scorer(known, vectors.astype(np.float16).astype(np.float32), outputs, self.groups)

    def scores(self, keys: np.ndarray) -> np.ndarray:
        """float32 [options, output]."""
        states = kernels.hidden(self.vectors, kernels.numbered(self._index, keys))
        return states @ self.outputs[:, :-1].T + self.outputs[:, -1]

    def group(self, scores: np.ndarray, number: int) -> np.ndarray:
        return scores[:, self.groups[number] : self.groups[number + 1]]

    @cached_property
    def _index(self) -> np.ndarray:
        return kernels.index_of(self.keys)


def _worth_learning(keys: np.ndarray, right_rows: np.ndarray) -> np.ndarray:
    """Most features are of wrong options alone, and of those only the common ones count."""
    found = []
    for column in keys.T:
        seen, uses = np.unique(column, return_counts=True)
        is_right = np.zeros(len(seen), bool)
        is_right[np.searchsorted(seen, column[right_rows])] = True
        found.append(seen[uses >= np.where(is_right, FEWEST_USES, FEWEST_WRONG_USES)])
    return np.concatenate(found)


def log_softmax(scores: np.ndarray) -> np.ndarray:
    shifted = scores - scores.max(-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(-1, keepdims=True))
