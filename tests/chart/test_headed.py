from itertools import product

import pytest
import torch

from neuraltb.chart import span_count, span_index
from neuraltb.chart.headed import best_headed_tree
from neuraltb.treebank.dependency import find_fault
from neuraltb.treebank.projection import projections


def headed_trees(n):
    """By brute force: the spans of each dependency tree with one root, once its crossing arcs are lifted."""
    return {
        frozenset(span_index(*span, n) for span in projections(heads))
        for heads in product(range(n + 1), repeat=n)
        if heads.count(0) == 1 and not find_fault(heads)
    }


@pytest.mark.parametrize("n", range(1, 6))
def test_it_finds_the_best_of_all_dependency_trees(n):
    trees, scores = headed_trees(n), torch.randn(8, span_count(n), generator=torch.Generator().manual_seed(n))
    for own, chosen in zip(scores, best_headed_tree(scores.flatten(), [n] * 8).view_as(scores), strict=True):
        assert set(chosen.nonzero()[:, 0].tolist()) == max(trees, key=lambda spans: own[[*spans]].sum())
