"""The best dependency tree, and each arc's probability, from a score for each arc.

`scores` is float64 [words, 1 + words]: a row for each word, and a column for each head, the root first.
Heads are counted from 1, and exactly one word has the head 0. An arc with the score `BARRED` is taken
only if no tree can do without it.
"""

import numpy as np

from neuraltb.chart.compiling import compiled

BARRED = -1e6
_NEVER = -1e15
_SECOND_ROOT = 1e10  # What each arc from the root costs, so that the best tree has only one
_LEAST_LOG_WEIGHT = -25.0  # Keeps the Laplacian far from singular.


@compiled
def best_tree(scores: np.ndarray) -> np.ndarray:
    """Arcs may cross (Chu and Liu, 1965; Edmonds, 1967). O(n²), as in Tarjan (1977).

    It follows best heads until it meets a cycle, which becomes one new node. At the end the nodes are opened
    again, the newest first.
    """
    size = len(scores) + 1
    weights = np.full((2 * size, size), _NEVER)  # Of the best arc into a node from each word
    enters = np.zeros((2 * size, size), np.int32)  # The word of the node at which that arc ends
    for word in range(1, size):
        for head in range(size):
            weights[word, head] = scores[word - 1, head] - (_SECOND_ROOT if head == 0 else 0.0)
            enters[word, head] = word
    top, above = np.arange(size), np.full(2 * size, -1)
    chosen, is_done = np.full(2 * size, -1), np.zeros(2 * size, np.bool_)
    is_done[0] = True
    path, nodes = np.zeros(2 * size, np.int64), size
    for first in range(1, size):
        node, depth = top[first], 0
        while not is_done[node]:
            path[depth] = node
            depth += 1
            for head in range(size):
                if top[head] != node and (
                    chosen[node] < 0 or weights[node, head] > weights[node, chosen[node]]
                ):
                    chosen[node] = head
            node = top[chosen[node]]
            if not is_done[node] and chosen[node] >= 0:
                while above[node] < 0:
                    depth -= 1
                    member = path[depth]
                    above[member] = nodes
                    for head in range(size):
                        gain = weights[member, head] - weights[member, chosen[member]]
                        if gain > weights[nodes, head]:
                            weights[nodes, head], enters[nodes, head] = gain, enters[member, head]
                for word in range(size):
                    if above[top[word]] == nodes:
                        top[word] = nodes
                node, nodes = nodes, nodes + 1
        for step in range(depth):
            is_done[path[step]] = True
    heads, is_entered = np.zeros(size - 1, np.int64), np.zeros(2 * size, np.bool_)
    for node in range(nodes - 1, 0, -1):
        if not is_entered[node]:
            word = enters[node, chosen[node]]
            heads[word - 1] = chosen[node]
            while word != node:
                is_entered[word] = True
                word = above[word]
    return heads


@compiled
def best_projective_tree(scores: np.ndarray) -> np.ndarray:
    """No arcs cross (Eisner, 1996). O(n³).

    `closed[h, e]` is the best half of a subtree from its head h to its edge e, on either side. `opened[h, d]`
    is the best span between h and its dependent d.
    """
    size = len(scores)
    closed, opened = np.zeros((size, size)), np.zeros((size, size))
    closed_at, opened_at = np.zeros((size, size), np.int64), np.zeros((size, size), np.int64)
    for width in range(1, size):
        for left in range(size - width):
            right, best = left + width, -np.inf
            for split in range(left, right):
                if closed[left, split] + closed[right, split + 1] > best:
                    best, opened_at[left, right] = closed[left, split] + closed[right, split + 1], split
            opened[left, right] = best + scores[right, left + 1]
            opened[right, left] = best + scores[left, right + 1]
            for head, edge, step in ((left, right, 1), (right, left, -1)):
                best = -np.inf
                for child in range(head + step, edge + step, step):
                    if opened[head, child] + closed[child, edge] > best:
                        best, closed_at[head, edge] = opened[head, child] + closed[child, edge], child
                closed[head, edge] = best
    root, best = 0, -np.inf
    for word in range(size):
        if scores[word, 0] + closed[word, 0] + closed[word, size - 1] > best:
            root, best = word, scores[word, 0] + closed[word, 0] + closed[word, size - 1]
    heads, waiting = np.zeros(size, np.int64), [(root, 0), (root, size - 1)]
    while waiting:
        head, edge = waiting.pop()
        if head != edge:
            child = closed_at[head, edge]
            heads[child] = head + 1
            left, right = min(head, child), max(head, child)
            split = opened_at[left, right]
            waiting.extend([(child, edge), (left, split), (right, split + 1)])
    return heads


@compiled
def crossings(heads: np.ndarray) -> np.ndarray:
    """bool [words]: whether a word between it and its head does not descend from that head. O(n²)."""
    size = len(heads)
    descends = np.zeros((size + 1, size), np.bool_)
    for word in range(size):
        ancestor = word + 1
        while ancestor:
            descends[ancestor, word] = True
            ancestor = heads[ancestor - 1]
    found = np.zeros(size, np.bool_)
    for word in range(size):
        for between in range(min(word + 1, heads[word]), max(word, heads[word] - 1) if heads[word] else 0):
            found[word] |= not descends[heads[word], between]
    return found


def marginals(scores: np.ndarray) -> np.ndarray:
    """Each arc's probability over all trees, by the matrix-tree theorem (Koo et al., 2007). O(n³)."""
    size, own = len(scores), np.arange(len(scores))
    scores = scores.copy()
    scores[own, own + 1] = _NEVER
    weights = np.exp(np.maximum(scores - scores.max(1, keepdims=True), _LEAST_LOG_WEIGHT))
    weights[own, own + 1] = 0
    laplacian = -weights[:, 1:]
    laplacian[own, own] = weights[:, 1:].sum(1)
    laplacian[:, 0] = weights[:, 0]
    inverse = np.linalg.inv(laplacian).T
    found = np.empty((size, size + 1))
    found[:, 0] = weights[:, 0] * inverse[:, 0]
    inverse[:, 0] = 0
    found[:, 1:] = weights[:, 1:] * (inverse[own, own, None] - inverse)
    return found.clip(0, 1)
