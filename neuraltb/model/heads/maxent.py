"""A maximum-entropy model that picks one of several options, or a class for a single one."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np

Facts = Mapping[str, str]
"""What is known of one option. A template names some facts, and their values together are a feature."""

EPOCHS, BATCH, RATE = 8, 32, 0.1
FEWEST_UPDATES = 400  # A small treebank needs more epochs.
UNKNOWN = 0  # The row of every feature that was not kept. Its weights stay 0.


@dataclass(frozen=True, eq=False)
class Maxent:
    """Linear scores.

    Attributes:
        features: For each template, the values that have weights. Together they number the rows from 1.
        classes: The name of each column. A model that ranks options has one column.
        weights: float32 [features + 1, classes].
    """

    features: Mapping[str, Sequence[str]]
    classes: Sequence[str]
    weights: np.ndarray

    def __post_init__(self) -> None:
        if self.weights.shape != (1 + sum(map(len, self.features.values())), len(self.classes)):
            raise ValueError("the weights do not fit the features")

    def scores(self, options: Sequence[Facts]) -> np.ndarray:
        """float [options, classes]."""
        rows = [[known.get(read(facts), UNKNOWN) for read, known in self._rows] for facts in options]
        return self.weights[rows].sum(1)

    def classify(self, facts: Facts) -> str:
        return self.classes[int(self.scores([facts]).argmax())]

    @cached_property
    def _rows(self) -> Sequence[tuple[Callable[[Facts], object], dict[object, int]]]:
        rows, first = [], 1
        for template, values in self.features.items():
            keys = [tuple(value.split("\t")) if " " in template else value for value in values]
            rows.append(
                (
                    itemgetter(*template.split()),
                    dict[object, int](zip(keys, range(first, 2**31), strict=False)),
                )
            )
            first += len(values)
        return rows


class Lessons:
    """Decisions with their right answers, kept as numbers until all are known."""

    def __init__(self, templates: Iterable[str]) -> None:
        self._values: dict[str, dict[str | tuple[str, ...], int]] = {template: {} for template in templates}
        self._readers = [(itemgetter(*name.split()), seen) for name, seen in self._values.items()]
        self._numbers = array("i")
        self._sizes: list[int] = []
        self._answers: list[tuple[int, str]] = []

    def __len__(self) -> int:
        return len(self._sizes)

    def add(self, options: Sequence[Facts], right: int = 0, name: str = "") -> None:
        """Note that option `right` is the one to pick, and that its class is `name`."""
        for facts in options:
            self._numbers.extend([seen.setdefault(read(facts), len(seen)) for read, seen in self._readers])
        self._sizes.append(len(options))
        self._answers.append((right, name))

    def learn(self, seed: int) -> Maxent:
        """Maximise the likelihood of the right answers, by AdaGrad."""
        classes = sorted({name for _, name in self._answers})
        features, rows = self._kept_features(at_least=2 if len(classes) > 2 else 1)
        sizes = np.array(self._sizes)
        firsts = sizes.cumsum() - sizes
        truth = np.zeros((len(rows), len(classes)), dtype=bool)
        for first, (right, name) in zip(firsts, self._answers, strict=True):
            truth[first + right, classes.index(name)] = True

        weights = np.zeros((1 + sum(map(len, features.values())), len(classes)), dtype=np.float32)
        squares = np.full_like(weights, 0.01)
        random, batches = np.random.default_rng(seed), int(np.ceil(len(sizes) / BATCH))
        for _ in range(max(EPOCHS, FEWEST_UPDATES // batches)):
            for batch in np.array_split(random.permutation(len(sizes)), batches):
                options = np.concatenate([np.arange(firsts[at], firsts[at] + sizes[at]) for at in batch])
                errors = _probabilities(weights[rows[options]].sum(1), sizes[batch]) - truth[options]
                used, gradient = _gradient(rows[options], errors)
                squares[used] += gradient**2
                weights[used] -= RATE * gradient / np.sqrt(squares[used])
                weights[UNKNOWN] = 0
        return Maxent(features, classes, weights)

    def _kept_features(self, at_least: int) -> tuple[dict[str, list[str]], np.ndarray]:
        """The features that were seen often enough, and each option's rows as int [options, templates]."""
        rows = np.array(self._numbers).reshape(-1, len(self._values))
        features, count = {}, 0
        for column, (template, seen) in zip(rows.T, self._values.items(), strict=True):
            kept = np.bincount(column) >= at_least
            column[:] = np.where(kept, count + kept.cumsum(), UNKNOWN)[column]
            values = [value for value, keep in zip(seen, kept, strict=True) if keep]
            features[template] = [value if isinstance(value, str) else "\t".join(value) for value in values]
            count += len(values)
        return features, rows


def _probabilities(scores: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Softmax of `scores` [options, classes] over each decision, which has the next `sizes` options."""
    firsts = sizes.cumsum() - sizes
    odds = np.exp(scores - np.maximum.reduceat(scores.max(1), firsts).repeat(sizes)[:, None])
    return odds / np.add.reduceat(odds.sum(1), firsts).repeat(sizes)[:, None]


def _gradient(rows: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct `rows` [options, templates], each with the sum of its options' `errors`."""
    used, places = np.unique(rows, return_inverse=True)
    has = np.zeros((len(rows), len(used)), dtype=np.float32)
    np.put_along_axis(has, places.reshape(rows.shape), 1, axis=1)
    return used, has.T @ errors
