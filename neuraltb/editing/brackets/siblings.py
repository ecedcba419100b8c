"""Inside-outside over a few candidate nodes, in which each child is weighed by its parent and left sibling.

A *unit* is a word with one tag, or a span with one chain. A node over one word has that word as its child,
and a wider one has two or more units side by side. O(units³) at worst, and far less where few overlap.
"""

from typing import NamedTuple

import numpy as np

from neuraltb.chart.compiling import compiled

EDGE = 0  # The symbol before the first child and after the last
WORD = -1
NEGLIGIBLE = 40.0  # In log odds


class Units(NamedTuple):
    """Each is [units], in order of their starts."""

    starts: np.ndarray
    ends: np.ndarray
    symbols: np.ndarray
    """What its parent and siblings see of it: a tag, or the top of a chain."""
    parents: np.ndarray
    """What its children see of it, or `WORD`."""
    scores: np.ndarray


def unit_marginals(units: Units, factors: np.ndarray, length: int) -> np.ndarray:
    """The probability of each unit. All are 0 if the units make no tree.

    Args:
        factors: float [parent, symbol, next symbol], all above 0.
        length: The number of words.
    """
    by_end = np.argsort(units.ends, kind="stable")
    firsts = np.searchsorted(units.starts, np.arange(length + 2))
    lasts = np.searchsorted(units.ends[by_end], np.arange(length + 2))
    order = np.lexsort((units.parents != WORD, units.ends - units.starts))
    return _marginals(units, _Index(firsts, by_end, lasts), order, factors)


class _Index(NamedTuple):
    firsts: np.ndarray  # [words + 2]: the first unit that starts at each place
    by_end: np.ndarray  # [units], in order of their ends
    lasts: np.ndarray  # [words + 2]: in `by_end`, the first that ends at each place


@compiled
def _marginals(units: Units, index: _Index, order: np.ndarray, factors: np.ndarray) -> np.ndarray:
    count, length = len(order), len(index.firsts) - 2
    inside, used = units.scores.copy(), np.zeros(count)
    logs, weights, sums, flows = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for node in order:
        if units.parents[node] != WORD:
            inside[node] += _forward(units, index, node, factors, inside, logs, weights, sums)
    roots = np.flatnonzero((units.ends - units.starts == length) & (units.parents != WORD))
    if not len(roots) or inside[roots].max() == -np.inf:
        return used
    shares = np.exp(inside[roots] - inside[roots].max())
    used[roots] = shares / shares.sum()
    for node in order[::-1]:
        if units.parents[node] != WORD and used[node] > 1e-12:
            _forward(units, index, node, factors, inside, logs, weights, sums)
            _backward(units, index, node, factors, weights, sums, flows, used)
    return used


@compiled
def _forward(
    units: Units,
    index: _Index,
    node: int,
    factors: np.ndarray,
    inside: np.ndarray,
    logs: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
) -> float:
    """The log weight of all rows of children that `node` can have.

    For each unit, `logs` gets that of the rows that end with it, `weights` the same beside the best that end
    there, and `sums` the weight of what leads to it.
    """
    (starts, ends, symbols, parents, _), (firsts, by_end, lasts) = units, index
    start, end, table = starts[node], ends[node], factors[parents[node]]
    highest, total, alive, count = 0.0, 0.0, np.empty(len(starts), np.int64), 0
    for place in range(start, end + 1):
        if place > start:
            highest = -np.inf
            for at in range(lasts[place], lasts[place + 1]):
                if starts[by_end[at]] >= start:
                    highest = max(highest, logs[by_end[at]])
            count = 0
            for at in range(lasts[place], lasts[place + 1]):
                unit = by_end[at]
                weights[unit] = 0.0
                if starts[unit] >= start and logs[unit] > highest - NEGLIGIBLE:
                    weights[unit], alive[count] = np.exp(logs[unit] - highest), unit
                    count += 1
        if place == end:
            for at in range(count):
                total += weights[alive[at]] * table[symbols[alive[at]], EDGE]
            break
        for child in range(firsts[place], firsts[place + 1]):
            fits = parents[child] == WORD if end - start == 1 else ends[child] - (place > start) < end
            sums[child] = table[EDGE, symbols[child]] if fits and place == start else 0.0
            if fits and place > start:
                for at in range(count):
                    sums[child] += weights[alive[at]] * table[symbols[alive[at]], symbols[child]]
            logs[child] = highest + np.log(sums[child]) + inside[child] if sums[child] > 0 else -np.inf
    return highest + np.log(total) if total > 0 else -np.inf


@compiled
def _backward(
    units: Units,
    index: _Index,
    node: int,
    factors: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
    flows: np.ndarray,
    used: np.ndarray,
) -> None:
    """Hand the probability that `node` is used down to its children, from the last to the first."""
    (starts, ends, symbols, parents, _), (firsts, by_end, lasts) = units, index
    start, end, table = starts[node], ends[node], factors[parents[node]]
    flows[firsts[start] : firsts[end]] = 0.0
    last = by_end[lasts[end] : lasts[end + 1]]
    total = 0.0
    for unit in last:
        total += weights[unit] * table[symbols[unit], EDGE]
    for unit in last:
        flows[unit] = used[node] * weights[unit] * table[symbols[unit], EDGE] / total
    for child in range(firsts[end] - 1, firsts[start] - 1, -1):
        if flows[child] > 0:
            used[child] += flows[child]
            place = starts[child]
            if place > start:
                for unit in by_end[lasts[place] : lasts[place + 1]]:
                    share = weights[unit] * table[symbols[unit], symbols[child]] / sums[child]
                    flows[unit] += flows[child] * share
