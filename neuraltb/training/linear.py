"""Fit the linear scorer as a tree CRF, by AdaGrad, a sentence at a time.

A feature gets weights only once a span that has it is scored wrongly, which keeps the model small.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import torch

from neuraltb.chart.compiling import compiled
from neuraltb.chart.numba_chart import inside_outside
from neuraltb.console import progress
from neuraltb.model.example import Example
from neuraltb.model.linear.scorer import LinearScorer, chain_columns, row_sums, slot_of
from neuraltb.model.linear.templates import SpanKeys, span_keys
from neuraltb.model.network.batch import gold_nodes
from neuraltb.model.scheme import Scheme
from neuraltb.sampling import evenly_spaced

MOST_WORDS, LONGEST_SENTENCE = 80_000, 100
MOST_WEIGHTS = 12_000_000
LEARNING_RATE, FIRST_SQUARE, FIRST_BIAS = 0.1, 1.0, -5.0
DROPOUT = 0.2  # Of a sentence's features
# A row's error is how far its labels' probabilities are from the truth, in all. Rows below the first
# are skipped, and rows below the second add no features.
LEAST_ERROR, LEAST_ERROR_TO_GROW = 0.01, 0.2


class _Model(NamedTuple):
    table: np.ndarray  # as from `key_index`
    keys: np.ndarray  # [room]
    weights: np.ndarray  # [room, link + 1]
    squares: np.ndarray  # [room, link + 1]: the sum of each weight's squared gradients
    biases: np.ndarray  # [2, chain]: the biases, and their squares
    size: np.ndarray  # [1]: how many features there are so far


class _Lesson(NamedTuple):
    found: SpanKeys
    length: int
    node_spans: np.ndarray
    node_chains: np.ndarray
    weight: float


def fit_linear(pairs: Sequence[Example], scheme: Scheme, seed: int = 1, epochs: int = 5) -> LinearScorer:
    usable = [pair for pair in pairs if len(pair.words) <= LONGEST_SENTENCE] or pairs[:1]
    sample = evenly_spaced(usable, MOST_WORDS, sum(len(pair.words) for pair in usable))
    lessons = [_lesson(pair, scheme) for pair in sample]
    columns = chain_columns(scheme).numpy()
    room = min(MOST_WEIGHTS // columns.shape[1], sum(len(each.found.keys) for each in lessons))
    model = _Model(
        np.full((2 ** (2 * room).bit_length(), 2), -1),
        np.zeros(room, np.int64),
        np.zeros((room, columns.shape[1]), np.float32),
        np.zeros((room, columns.shape[1]), np.float32),
        np.array([[FIRST_BIAS], [0]], np.float32).repeat(len(columns), 1),
        np.zeros(1, np.int64),
    )
    random, steps = np.random.default_rng(seed), epochs * len(lessons)
    order = np.concatenate([random.permutation(len(lessons)) for _ in range(epochs)])
    chains, links = columns.nonzero()
    with progress("Fitting the linear scorer", steps) as advance:
        for step, (number, salt) in enumerate(zip(order, random.integers(2**62, size=steps), strict=True)):
            _learn(model, lessons[number], chains, links, LEARNING_RATE * (1 - step / steps), 2 * salt + 1)
            advance(1)
    [count] = model.size
    return LinearScorer(
        *(torch.tensor(each) for each in (model.keys[:count], model.weights[:count], model.biases[0]))
    )


def _lesson(pair: Example, scheme: Scheme) -> _Lesson:
    spans, chains = gold_nodes([pair], scheme)
    return _Lesson(span_keys(pair), len(pair.words), np.array(spans), np.array(chains), float(pair.weight))


@compiled
def _learn(
    model: _Model, lesson: _Lesson, chains: np.ndarray, links: np.ndarray, rate: float, salt: int
) -> None:
    """One step. `chains` and `links` list which columns each chain adds up, and `salt` picks the dropout."""
    _, offsets, keys = lesson.found
    features = np.empty(len(keys), np.int64)
    for at, key in enumerate(keys):
        is_dropped = ((key * salt) >> 40) & 1023 < 1024 * DROPOUT
        features[at] = -2 if is_dropped else model.table[slot_of(model.table, key), 1]
    sums = row_sums(features, offsets, model.weights) / np.float32(1 - DROPOUT)
    errors = _errors(sums, model.biases[0], lesson, chains, links)

    of_links = np.empty(sums.shape[1], np.float32)
    step = np.float32(rate)
    for row in range(len(errors)):
        error = np.abs(errors[row]).sum()
        if error < LEAST_ERROR:
            continue
        of_links[:] = 0
        for at in range(len(chains)):
            of_links[links[at]] += lesson.weight * errors[row, chains[at]]
        for at in range(offsets[row], offsets[row + 1]):
            feature = features[at]
            if feature == -1 and error >= LEAST_ERROR_TO_GROW:
                feature = _added(model, keys[at])
            if feature >= 0:
                _descend(model.weights[feature], model.squares[feature], of_links, step)
    _descend(model.biases[0], model.biases[1], errors.sum(0) * np.float32(lesson.weight), step)


@compiled
def _errors(
    sums: np.ndarray, biases: np.ndarray, lesson: _Lesson, chains: np.ndarray, links: np.ndarray
) -> np.ndarray:
    """float32 [rows, chain]: the expected count of each chain, less the true one."""
    errors, totals = np.empty((len(sums), len(biases)), np.float32), np.empty(len(sums))
    for row in range(len(sums)):
        scores = errors[row]
        scores[:] = biases
        for at in range(len(chains)):
            scores[chains[at]] += sums[row, links[at]]
        highest, total = scores.max(), np.float32(0)
        for chain in range(len(scores)):
            gap = scores[chain] - highest
            scores[chain] = np.exp(gap) if gap > -12 else 0
            total += scores[chain]
        scores /= total
        totals[row] = highest + np.log(total)
    span_rows = lesson.found.span_rows
    of_spans, of_rows = np.zeros(len(span_rows)), np.zeros(len(sums), np.float32)
    inside_outside(totals[span_rows], lesson.length, of_spans)
    for span, row in enumerate(span_rows):
        of_rows[row] += of_spans[span]
    for row in range(len(sums)):
        errors[row] *= of_rows[row]
    for at in range(len(lesson.node_spans)):
        errors[span_rows[lesson.node_spans[at]], lesson.node_chains[at]] -= 1
    return errors


@compiled
def _added(model: _Model, key: int) -> int:
    """The key's number, which is -1 if it is new and there is no more room."""
    slot = slot_of(model.table, key)
    if model.table[slot, 1] < 0 and model.size[0] < len(model.keys):
        model.table[slot, 0], model.table[slot, 1] = key, model.size[0]
        model.keys[model.size[0]] = key
        model.size[0] += 1
    return model.table[slot, 1]


@partial(compiled, fastmath=True)
def _descend(weights: np.ndarray, squares: np.ndarray, gradient: np.ndarray, rate: float) -> None:
    for at in range(len(weights)):
        squares[at] += gradient[at] * gradient[at]
        weights[at] -= rate * gradient[at] / np.sqrt(np.float32(FIRST_SQUARE) + squares[at])
