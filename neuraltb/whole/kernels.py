"""The loops of `Classifier`. A step touches a few dozen rows, where torch would mostly be overhead."""

from functools import partial

import numpy as np

from neuraltb.chart.compiling import compiled

LINEAR_UNITS = 12  # These have no ReLU, so that a rare feature can act alone.

_fast = partial(compiled, fastmath=True)


@_fast
def hidden(vectors: np.ndarray, features: np.ndarray, bounds: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """float [places, width]. The first bag is shared by all places, and is the only one if there are none."""
    sums = np.zeros((len(bounds) - 1, vectors.shape[1]), np.float32)
    for bag in range(len(sums)):
        for at in range(bounds[bag], bounds[bag + 1]):
            scale = scales[at - bounds[0]]
            if scale:
                for unit in range(sums.shape[1]):
                    sums[bag, unit] += scale * vectors[features[at] - 1, unit]
    first = min(1, len(sums) - 1)
    for bag in range(first, len(sums)):
        for unit in range(sums.shape[1]):
            total = sums[bag, unit] + (sums[0, unit] if first else np.float32(0))
            sums[bag, unit] = total if unit < LINEAR_UNITS or total > 0 else 0
    return sums[first:]


@_fast
def normalised(states: np.ndarray, outputs: np.ndarray, classes: np.ndarray, has_places: bool) -> np.ndarray:
    """A softmax over the classes, or for each class over the places and "nowhere", which scores 0."""
    weights = np.empty((len(states), len(classes)), np.float32)
    for place in range(len(states)):
        for column in range(len(classes)):
            score = outputs[classes[column], -1]
            for unit in range(states.shape[1]):
                score += states[place, unit] * outputs[classes[column], unit]
            weights[place, column] = np.exp(min(max(score, -30), 30))
    for column in range(len(classes) if has_places else 1):
        group = weights[:, column] if has_places else weights[0, :]
        total = group.sum() + has_places
        for at in range(len(group)):
            group[at] /= total
    return weights


@_fast
def probabilities(
    vectors: np.ndarray, outputs: np.ndarray, features: np.ndarray, bounds: np.ndarray, classes: np.ndarray
) -> np.ndarray:
    states = hidden(vectors, features, bounds, np.ones(len(features), np.float32))
    return normalised(states, outputs, classes, len(bounds) > 2)


@_fast
def score_gradient(chances: np.ndarray, answers: np.ndarray) -> None:
    """Turn probabilities into the gradient of the log loss. A class's right places share their credit."""
    right = np.zeros(chances.shape[1])
    for at in range(len(answers)):
        right[answers[at, 1]] += chances[answers[at, 0], answers[at, 1]]
    for at in range(len(answers)):
        place, column = answers[at]
        chances[place, column] *= 1 - 1 / max(right[column], 1e-30)


@_fast
def _step(
    row: np.ndarray, gradient: np.ndarray, squares: np.ndarray, at: int, norm: float, rate: float
) -> None:
    """AdaGrad, with one sum of squares for each row."""
    squares[at] += norm
    size = np.float32(rate / np.sqrt(squares[at]))
    for unit in range(len(row)):
        row[unit] -= size * gradient[unit]


@_fast
def train(
    vectors: np.ndarray,
    outputs: np.ndarray,
    features: np.ndarray,
    bounds: np.ndarray,
    classes: np.ndarray,
    answers: np.ndarray,
    starts: np.ndarray,
    order: np.ndarray,
    first_of_source: int,
    rates: tuple[float, float],
    dropouts: tuple[float, float],
    seed: int,
) -> None:
    """Take one step for each question in `order`. `starts` has each one's first bag, class and answer.

    `rates` are those of the vectors and the outputs, and `dropouts` those of one feature and of the source.
    """
    np.random.seed(seed % 2**32)
    width = vectors.shape[1]
    vector_squares, output_squares = np.full(len(vectors), 1e-2), np.full(len(outputs), 1e-2)
    of_output = np.zeros(width + 1, np.float32)
    for step in range(len(order)):
        own, following = starts[order[step]], starts[order[step] + 1]
        bags, possible = bounds[own[0] : following[0] + 1], classes[own[1] : following[1]]
        slowing = min(1.0, 2.5 * (1 - step / len(order)))
        last_feature = first_of_source if np.random.random() < dropouts[1] else len(vectors)
        scales = np.zeros(bags[-1] - bags[0], np.float32)
        for at in range(len(scales)):
            if features[bags[0] + at] <= last_feature and np.random.random() >= dropouts[0]:
                scales[at] = 1 / (1 - dropouts[0])
        states = hidden(vectors, features, bags, scales)
        errors = normalised(states, outputs, possible, len(bags) > 2)
        score_gradient(errors, answers[own[2] : following[2]])

        of_bags = np.zeros((len(bags) - 1, width), np.float32)
        first = len(of_bags) - len(states)
        for column in range(len(possible)):
            of_output[:] = 0
            for place in range(len(states)):
                error = errors[place, column]
                if abs(error) > 1e-4:
                    of_output[width] += error
                    for unit in range(width):
                        of_output[unit] += error * states[place, unit]
                        if states[place, unit] != 0:
                            of_bags[first + place, unit] += error * outputs[possible[column], unit]
            norm = _mean_square(of_output)
            if norm > 0:
                number = possible[column]
                _step(outputs[number], of_output, output_squares, number, norm, slowing * rates[1])
        for bag in range(1, len(of_bags)):
            for unit in range(width):
                of_bags[0, unit] += of_bags[bag, unit]
        for bag in range(len(of_bags)):
            norm = _mean_square(of_bags[bag])
            for at in range(bags[bag], bags[bag + 1]):
                if norm > 0 and scales[at - bags[0]] > 0:
                    number = features[at] - 1
                    _step(vectors[number], of_bags[bag], vector_squares, number, norm, slowing * rates[0])


@_fast
def _mean_square(vector: np.ndarray) -> float:
    total = np.float32(0)
    for value in vector:
        total += value * value
    return float(total) / len(vector)
