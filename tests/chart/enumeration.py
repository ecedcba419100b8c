"""All the trees of a short sentence, from the definition of a tree and not from the chart's recurrence."""

from functools import cache
from itertools import combinations, product

import numpy as np


@cache
def all_trees(n):
    """Every set of spans that holds the whole sentence and has no two that cross, as sorted indices."""
    spans = list(combinations(range(n + 1), 2))
    trees = [[(0, n)]]
    for start, end in spans:
        if (start, end) != (0, n):
            fitting = [tree for tree in trees if not any(i < start < j < end for i, j in tree)]
            trees += [[*tree, (start, end)] for tree in fitting]
    return [tuple(sorted(map(spans.index, tree))) for tree in trees]


def tree_scores(scores, n):
    return np.array([scores[list(tree)].sum() for tree in all_trees(n)])


def brute_marginals(scores, n):
    totals = tree_scores(scores, n)
    log_partition = np.logaddexp.reduce(totals)
    probabilities = np.zeros(len(scores))
    for tree, total in zip(all_trees(n), totals, strict=True):
        probabilities[list(tree)] += np.exp(total - log_partition)
    return log_partition, probabilities


def labelled_trees(scores, n):
    """{(spans, choices): score} for every labelled tree with a finite score."""
    rows = scores.tolist()
    allowed = [np.flatnonzero(np.isfinite(row)).tolist() for row in scores]
    return {
        (tree, choices): sum(rows[span][choice] for span, choice in zip(tree, choices, strict=True))
        for tree in all_trees(n)
        for choices in product(*(allowed[span] for span in tree))
    }
