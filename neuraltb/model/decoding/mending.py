"""Making a derivation of a tree that was changed after the chart."""

from dataclasses import replace

import torch

from neuraltb import chart
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.scheme import category_chains
from neuraltb.treebank import Tree

KEPT_SPAN, KEPT_LABEL = 100.0, 1.0  # A label that the network prefers gains less than 1.


@torch.no_grad()
def nearest_derivation(forest: Forest, tree: Tree) -> Tree:
    """The derivation that keeps most of the spans of `tree`, and then most of its labels.

    `forest` holds only the sentence of `tree`.
    """
    bonus, numbers = torch.zeros_like(forest.scores), forest.network.batcher.scheme.chain_numbers
    for (start, end), chain in category_chains(tree).items():
        span = chart.span_index(start, end, len(tree.words))
        bonus[span] = KEPT_SPAN * (end - start > 1)
        if chain in numbers:
            bonus[span, numbers[chain]] += KEPT_LABEL
    [found] = forest.trees(forest.mbr_decode(bonus))
    prediction = found.prediction._replace(alignment=tree.alignment)
    return replace(tree, tags=found.tags, brackets=found.brackets, prediction=prediction)
