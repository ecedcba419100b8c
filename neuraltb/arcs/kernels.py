"""The loops of `Scorer`. Each row of `features` is one option, and 0 stands for an unknown feature."""

from functools import partial

import numpy as np

from neuraltb.chart.compiling import compiled

LINEAR_SHARE = 3  # One unit in so many has no ReLU, so that a rare feature can act alone.
LEAST_ERROR = 2e-3  # A smaller one is not worth a step.

_fast = partial(compiled, fastmath=True)


@compiled
def index_of(keys: np.ndarray) -> np.ndarray:
    """A hash table with open addressing: int64 [slots, 2], a key and its number from 1."""
    slots = np.zeros((2 ** int(np.log2(len(keys) + 1) + 2), 2), np.int64)
    for number in range(len(keys)):
        at = (keys[number] >> 32) & (len(slots) - 1)
        while slots[at, 1]:
            at = (at + 1) & (len(slots) - 1)
        slots[at, 0], slots[at, 1] = keys[number], number + 1
    return slots


@compiled
def numbered(slots: np.ndarray, keys: np.ndarray) -> np.ndarray:
    found = np.empty(keys.shape, np.int32)
    for row in range(keys.shape[0]):
        for column in range(keys.shape[1]):
            at = (keys[row, column] >> 32) & (len(slots) - 1)
            while slots[at, 1] and slots[at, 0] != keys[row, column]:
                at = (at + 1) & (len(slots) - 1)
            found[row, column] = slots[at, 1]
    return found


@_fast
def _hidden(vectors: np.ndarray, features: np.ndarray, scales: np.ndarray, states: np.ndarray) -> None:
    width = vectors.shape[1]
    for row in range(len(features)):
        state = states[row]
        state[:] = 0
        for column in range(features.shape[1]):
            scale = scales[column]
            if scale and features[row, column]:
                vector = vectors[features[row, column] - 1]
                for unit in range(width):
                    state[unit] += scale * vector[unit]
        for unit in range(width // LINEAR_SHARE, width):
            state[unit] = max(state[unit], np.float32(0))


@_fast
def hidden(vectors: np.ndarray, features: np.ndarray) -> np.ndarray:
    """float32 [options, width]."""
    states = np.empty((len(features), vectors.shape[1]), np.float32)
    _hidden(vectors, features, np.ones(features.shape[1], np.float32), states)
    return states


@_fast
def _score(state: np.ndarray, output: np.ndarray) -> float:
    total = output[-1]
    for unit in range(len(state)):
        total += state[unit] * output[unit]
    return total


@_fast
def _softmax_error(scores: np.ndarray, right: int) -> None:
    """Turn scores into the gradient of the log loss."""
    top, total = scores.max(), np.float32(0)
    for at in range(len(scores)):
        scores[at] = np.exp(scores[at] - top)
        total += scores[at]
    for at in range(len(scores)):
        scores[at] = scores[at] / total - (at == right)


@_fast
def _backward(
    error: float, state: np.ndarray, output: np.ndarray, of_state: np.ndarray, of_output: np.ndarray
) -> None:
    of_output[-1] += error
    for unit in range(len(state)):
        of_output[unit] += error * state[unit]
        of_state[unit] += error * output[unit] * (state[unit] != 0)


@_fast
def _mean_square(vector: np.ndarray) -> float:
    total = np.float32(0)
    for at in range(len(vector)):
        total += vector[at] * vector[at]
    return total / len(vector)  # type: ignore[return-value]


@_fast
def _step(row: np.ndarray, gradient: np.ndarray, squares: float, rate: float) -> None:
    """AdaGrad, with one sum of squares for each row."""
    size = np.float32(rate / np.sqrt(squares))
    for unit in range(len(row)):
        row[unit] -= size * gradient[unit]


@_fast
def train(
    vectors: np.ndarray,
    outputs: np.ndarray,
    groups: np.ndarray,
    features: np.ndarray,
    starts: np.ndarray,
    classes: np.ndarray,
    order: np.ndarray,
    rates: tuple[float, float],
    dropout: float,
    seed: int,
) -> None:
    """Take one step for each choice in `order`.

    A choice has the options from its `starts` to the next one's, and the first is the true one. Output 0
    scores the options. Each group of further outputs scores the `classes` of the true option.
    """
    np.random.seed(seed % 2**32)
    width, most = vectors.shape[1], np.diff(starts).max()
    vector_squares, output_squares = np.full(len(vectors), 1e-2), np.full(len(outputs), 1e-2)
    states, of_states = np.empty((most, width), np.float32), np.empty((most, width), np.float32)
    scores, of_output = np.empty(max(most, len(outputs)), np.float32), np.empty(width + 1, np.float32)
    scales = np.empty(features.shape[1], np.float32)
    for step in range(len(order)):
        choice, slowing = order[step], min(1.0, 2.5 * (1 - step / len(order)))
        options = features[starts[choice] : starts[choice + 1]]
        for column in range(len(scales)):
            scales[column] = (np.random.random() >= dropout) / (1 - dropout)
        _hidden(vectors, options, scales, states)
        of_states[: len(options)], of_output[:] = 0, 0
        for at in range(len(options)):
            scores[at] = _score(states[at], outputs[0])
        _softmax_error(scores[: len(options)], 0)
        for at in range(len(options)):
            if abs(scores[at]) > LEAST_ERROR:
                _backward(scores[at], states[at], outputs[0], of_states[at], of_output)
        output_squares[0] += _mean_square(of_output)
        _step(outputs[0], of_output, output_squares[0], slowing * rates[1])
        for group in range(len(groups) - 1):
            first, count = groups[group], groups[group + 1] - groups[group]
            for at in range(count):
                scores[at] = _score(states[0], outputs[first + at])
            _softmax_error(scores[:count], classes[choice, group])
            for at in range(count):
                if abs(scores[at]) > LEAST_ERROR / 10:
                    of_output[:] = 0
                    _backward(scores[at], states[0], outputs[first + at], of_states[0], of_output)
                    output_squares[first + at] += _mean_square(of_output)
                    _step(outputs[first + at], of_output, output_squares[first + at], slowing * rates[1])
        for at in range(len(options)):
            norm = _mean_square(of_states[at])
            for column in range(len(scales) if norm > 0 else 0):
                number = options[at, column] - 1
                if number >= 0 and scales[column]:
                    vector_squares[number] += norm
                    _step(vectors[number], of_states[at], vector_squares[number], slowing * rates[0])
