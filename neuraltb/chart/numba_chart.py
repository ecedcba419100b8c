"""The best tree and inside-outside on the CPU, a sentence at a time."""

from collections.abc import Sequence

import numpy as np

from neuraltb.chart.compiling import compiled
from neuraltb.chart.spans import span_index, span_offsets

packed_index = compiled(span_index)

_LANES = 8  # Rows are filled in whole blocks, so that short ones need no loop for their remainder.

# exp(-gap) for whole gaps. A term further than this below the largest is lost in a float64 sum anyway.
_FAR = 63
_DECAY = np.append(np.exp(-np.arange(_FAR)), 0.0)


def best_tree(scores: np.ndarray, lengths: Sequence[int]) -> np.ndarray:
    """float64 [spans] → bool [spans], true where the best tree has a node."""
    return _best_trees(scores, np.array(lengths, np.int64))


def marginals(scores: np.ndarray, lengths: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """float64 [spans] → the log partition [batch] and each span's probability of a node [spans]."""
    offsets = span_offsets(lengths)
    probabilities = np.zeros(len(scores))
    log_partitions = [
        inside_outside(scores[first:last], int(n), probabilities[first:last])
        for n, first, last in zip(lengths, offsets, offsets[1:], strict=False)
    ]
    return np.array(log_partitions), probabilities


@compiled
def viterbi(scores: np.ndarray, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Fill the chart in the max semiring. Returns `item` and `tail`, both [start, end].

    Each finished item is offered to all the rows that it can begin, in a loop of vector instructions.
    """
    item, tail, rows = np.empty((n, n + 1)), np.empty((n, n + 1 + _LANES)), np.empty(n + 1 + _LANES)
    tail[:, n + 1 :] = 0.0
    for start in range(n - 1, -1, -1):
        before = packed_index(start, start + 1, n) - start - 1
        first = item[start, start + 1] = tail[start, start + 1] = max(scores[before + start + 1], 0.0)
        rows[:] = -np.inf
        for split in range(start + 1, n):
            for block in range(np.uint64(split + 1), np.uint64(n + 1), np.uint64(_LANES)):
                for lane in range(np.uint64(_LANES)):
                    row = first + tail[np.uint64(split), block + lane]
                    rows[block + lane] = row if row > rows[block + lane] else rows[block + lane]
            score = scores[before + split + 1]
            first = item[start, split + 1] = rows[split + 1] + score
            tail[start, split + 1] = rows[split + 1] + max(score, 0.0)
    return item, tail


@compiled
def _best_trees(scores: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    chosen, offset = np.zeros(len(scores), np.bool_), 0
    for n in lengths:
        item, tail = viterbi(scores[offset:], n)
        stack = [(0, n, True)]
        while stack:
            start, end, needs_node = stack.pop()
            span = offset + packed_index(start, end, n)
            chosen[span] = needs_node or scores[span] > 0
            if end - start > 1:
                split = start + 1
                for other in range(start + 2, end):
                    if item[start, other] + tail[other, end] > item[start, split] + tail[split, end]:
                        split = other
                stack.append((start, split, split - start > 1))
                stack.append((split, end, False))
        offset += n * (n + 1) // 2
    return chosen


@compiled
def _factor(log_weight: float) -> tuple[float, float]:
    """Write a weight as exp(power) * mantissa, with a whole power."""
    power = np.floor(log_weight)
    return power, 0.0 if log_weight == -np.inf else np.exp(log_weight - power)


@compiled
def _decay(gap: float) -> float:
    # Written so that a NaN from a diverged model also lands inside the table.
    return _DECAY[np.uint64(np.int64(gap if gap < _FAR else _FAR))]


@compiled
def inside_outside(scores: np.ndarray, n: int, probabilities: np.ndarray) -> float:
    """Fill in one sentence's marginals and return its log partition.

    Weights are kept as a power of e and a mantissa. That has the range of logarithms, but each of the
    O(n³) splits costs a look-up where it would cost an exponential. Items are stored [start, end] and tails
    [end, start], so that a loop over splits reads two runs of memory.
    """
    item_power, item_mantissa = np.zeros((n + 1, n + 1)), np.zeros((n + 1, n + 1))
    tail_power, tail_mantissa = np.zeros((n + 1, n + 1)), np.zeros((n + 1, n + 1))
    row_power, row_mantissa = np.zeros(len(scores)), np.ones(len(scores))
    for start in range(n - 1, -1, -1):
        for end in range(start + 1, n + 1):
            span = packed_index(start, end, n)
            if end - start > 1:
                inner = slice(start + 1, end)
                row_power[span], row_mantissa[span] = _sum_splits(
                    item_power[start, inner],
                    item_mantissa[start, inner],
                    tail_power[end, inner],
                    tail_mantissa[end, inner],
                )
            row = row_power[span] + np.log(row_mantissa[span])
            tail = row + np.logaddexp(0.0, scores[span])
            item = row + scores[span] if end - start > 1 else tail
            item_power[start, end], item_mantissa[start, end] = _factor(item)
            tail_power[end, start], tail_mantissa[end, start] = _factor(tail)

    # The outside pass hands down the probability that each cell is used, which cannot overflow.
    item_used, tail_used = np.zeros((n + 1, n + 1)), np.zeros((n + 1, n + 1))
    item_used[0, n] = 1.0
    for start in range(n):
        for end in range(n, start, -1):
            span = packed_index(start, end, n)
            as_item, as_tail = item_used[start, end], tail_used[end, start]
            node_given_free = 1.0 / (1.0 + np.exp(-scores[span]))
            needs_node = end - start > 1 or n == 1
            probabilities[span] = as_tail * node_given_free + as_item * (
                1.0 if needs_node else node_given_free
            )
            scale, power = (as_item + as_tail) / row_mantissa[span], row_power[span]
            for split in range(np.uint64(start + 1), np.uint64(end)):
                decay = _decay(power - (item_power[start, split] + tail_power[end, split]))
                share = scale * item_mantissa[start, split] * tail_mantissa[end, split] * decay
                item_used[start, split] += share
                tail_used[end, split] += share
    return scores[n - 1] + row_power[n - 1] + np.log(row_mantissa[n - 1])


@compiled
def _sum_splits(
    first_power: np.ndarray, first_mantissa: np.ndarray, rest_power: np.ndarray, rest_mantissa: np.ndarray
) -> tuple[float, float]:
    """The dot product of two vectors of factored weights, itself factored."""
    power, mantissa = -np.inf, 0.0
    for split in range(len(first_power)):
        power = max(power, first_power[split] + rest_power[split])
    for split in range(len(first_power)):
        decay = _decay(power - (first_power[split] + rest_power[split]))
        mantissa += first_mantissa[split] * rest_mantissa[split] * decay
    return power, mantissa
