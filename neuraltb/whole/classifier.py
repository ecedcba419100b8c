"""A small network over named features: the sum of their vectors, one hidden layer, and a score a class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import ceil
from typing import NamedTuple

import numpy as np

from neuraltb.errors import InputError
from neuraltb.whole import kernels

SOURCE = "@"
"""Starts the name of each feature that comes from a source tree."""
WIDTH = 48
FEWEST_USES = 2
LEARNING_RATES = (0.07, 0.1)  # Of the features and of the classes
DROPOUTS = (0.25, 0.25)  # Of each feature, and of all from the source, since there may be none
EPOCHS, MOST_STEPS, FEWEST_STEPS = 8, 400_000, 20_000


class Question(NamedTuple):
    """A choice between classes, or for each class a choice between places.

    Attributes:
        shared: The features of the whole question.
        places: Those of each place, such as a gap or a possible antecedent. With none, one class is chosen.
        classes: The classes that are possible.
        answers: In training, each right place with its class. With places, a class that has none is absent.
    """

    shared: list[str]
    places: Sequence[list[str]]
    classes: Sequence[int]
    answers: Sequence[tuple[int, int]] = ()


@dataclass(frozen=True, eq=False)
class Classifier:
    """Answers questions of one kind.

    Attributes:
        names: The features, with those of the source last.
        vectors: float [features, width]
        outputs: float [classes, width + 1], each row ending in its bias
    """

    names: Sequence[str]
    vectors: np.ndarray
    outputs: np.ndarray

    def __post_init__(self) -> None:
        # The loops do not check their indices, so a damaged model must not reach them.
        if self.vectors.shape != (len(self.names), self.outputs.shape[1] - 1):
            raise ValueError("the weights do not fit the features")

    @classmethod
    def trained(cls, questions: Sequence[Question], classes: int, seed: int) -> Classifier:
        uses = Counter(chain.from_iterable(bag for each in questions for bag in (each.shared, *each.places)))
        names = sorted((name for name, count in uses.items() if count >= FEWEST_USES), key=_is_of_source)
        random = np.random.default_rng(seed)
        vectors = random.normal(0, 0.02, (len(names), WIDTH)).astype(np.float32)
        model = cls(names, vectors, random.normal(0, 0.2, (classes, WIDTH + 1)).astype(np.float32))
        if questions:
            steps = min(max(EPOCHS * len(questions), min(FEWEST_STEPS, 40 * len(questions))), MOST_STEPS)
            epochs = ceil(steps / len(questions))
            order = np.concatenate([random.permutation(len(questions)) for _ in range(epochs)])[:steps]
            first_of_source = sum(not _is_of_source(name) for name in names)
            kernels.train(
                vectors,
                model.outputs,
                *model._packed(questions),
                order,
                first_of_source,
                LEARNING_RATES,
                DROPOUTS,
                seed,
            )
        return model

    def probabilities(self, question: Question) -> np.ndarray:
        """float [places, classes]. With no places, there is one row, and it sums to 1."""
        features, bounds = self._numbered([question.shared, *question.places])
        classes = np.array(question.classes, np.int32)
        if min(question.classes) < 0 or max(question.classes) >= len(self.outputs):
            raise InputError("the model is damaged: its finisher has a class with no weights")
        return kernels.probabilities(self.vectors, self.outputs, features, bounds, classes)

    @cached_property
    def reads_source(self) -> bool:
        return bool(self.names) and _is_of_source(self.names[-1])

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names, 1)}

    def _numbered(self, bags: Sequence[list[str]]) -> tuple[np.ndarray, np.ndarray]:
        """The known features of all bags, counted from 1, and where each bag starts."""
        features, bounds, number = list[int](), [0], self._numbers.get
        for bag in bags:
            features += filter(None, map(number, bag))
            bounds.append(len(features))
        return np.array(features, np.int32), np.array(bounds, np.int32)

    def _packed(self, questions: Sequence[Question]) -> tuple[np.ndarray, ...]:
        """As `kernels.train` takes them."""
        features, bounds = self._numbered([bag for each in questions for bag in (each.shared, *each.places)])
        sizes = [(1 + len(each.places), len(each.classes), len(each.answers)) for each in questions]
        starts = np.cumsum([(0, 0, 0), *sizes], 0, dtype=np.int32)
        classes = np.array([number for each in questions for number in each.classes], np.int32)
        answers = [
            (place, each.classes.index(number)) for each in questions for place, number in each.answers
        ]
        return features, bounds, classes, np.array(answers, np.int32).reshape(-1, 2), starts


def _is_of_source(name: str) -> bool:
    return name.startswith(SOURCE)
