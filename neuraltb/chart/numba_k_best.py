"""The k best trees on the CPU, found lazily by Lawler's (1972) partitioning of the solutions.

Read from the top, a tree is a series of 3n - 2 decisions: at each cell which node, if any, and which split.
The Viterbi chart gives the exact cost of each departure from the best option. Every tree but the best comes
from just one no worse tree, by moving one decision to its next best option and taking the best ever after.
"""

import heapq
from collections.abc import Sequence

import numpy as np

from neuraltb.chart.compiling import compiled
from neuraltb.chart.numba_chart import packed_index, viterbi
from neuraltb.chart.spans import Derivation, span_offsets


def k_best(scores: np.ndarray, lengths: Sequence[int], k: int) -> list[list[Derivation]]:
    """float64 [spans, choices] → each sentence's trees, best first."""
    offsets = span_offsets(lengths)
    return [
        [Derivation(*found) for found in _k_best(scores[first:last], scores[first:last].max(1), int(n), k)]
        for n, first, last in zip(lengths, offsets, offsets[1:], strict=False)
    ]


@compiled
def _k_best(
    scores: np.ndarray, best: np.ndarray, n: int, k: int
) -> list[tuple[float, np.ndarray, np.ndarray]]:
    item, tail = viterbi(best, n)
    total = best[0] if n == 1 else item[0, n]
    found: list[tuple[float, np.ndarray, np.ndarray]] = []
    histories = [np.zeros(3 * n - 2, dtype=np.int64)]
    # (minus its score, the history that it follows, the step at which it departs, the option taken there)
    agenda = [(-total, 0, -1, 0)]
    while agenda and len(found) < k and agenda[0][0] < np.inf:
        cost, parent, departure, option = heapq.heappop(agenda)
        history = histories[parent].copy()
        history[departure] = option
        histories.append(history)
        nodes, step = [], 0
        cells = [(0, n, True)]
        while cells:
            start, end, needs_node = cells.pop()
            span = packed_index(start, end, n)
            for is_split in range(1 + (end - start > 1)):
                if step >= departure:
                    if is_split:
                        options = item[start, start + 1 : end] + tail[start + 1 : end, end]
                    else:
                        options = np.append(-np.inf if needs_node else 0.0, scores[span])
                    if step > departure:
                        history[step] = options.argmax()
                    runner_up, loss = _next_best(options, history[step])
                    if loss < np.inf:
                        heapq.heappush(agenda, (cost + loss, len(histories) - 1, step, runner_up))
                if is_split:
                    split = start + 1 + history[step]
                    cells.append((split, end, False))
                    cells.append((start, split, split - start > 1))
                elif history[step] > 0:
                    nodes.append((span, history[step] - 1))
                step += 1
        nodes.sort()
        found.append((-cost, np.array([node[0] for node in nodes]), np.array([node[1] for node in nodes])))
    return found


@compiled
def _next_best(options: np.ndarray, taken: int) -> tuple[int, float]:
    """The option after `taken` in a stable descending sort, and what it loses: infinity if none."""
    following, value = 0, -np.inf
    for option in range(len(options)):
        comes_after = options[option] < options[taken] or (
            options[option] == options[taken] and option > taken
        )
        if comes_after and options[option] > value:
            following, value = option, options[option]
    return following, options[taken] - value
