"""The brackets that a tree nearly had."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from neuraltb.model.decoding.forest import Forest
from neuraltb.treebank import Tree, category

LEAST_PROBABILITY = 0.1


def with_alternatives(trees: Sequence[Tree], forest: Forest) -> list[Tree]:
    """Give the trees that were decoded from `forest` the likely brackets that they lack."""
    scheme, layout = forest.network.batcher.scheme, forest.batch.layout
    spans = (forest.marginals.of_nodes >= LEAST_PROBABILITY).nonzero()[:, 0]
    marginals = forest.link_marginals(spans)
    rows, links = (marginals >= LEAST_PROBABILITY).nonzero().T
    spans, row = spans[rows], max(forest.batch.lengths) + 2
    columns = layout.span_sentences[spans], layout.span_starts[spans] % row, layout.span_ends[spans] % row
    present = [Counter((start, end, category(label)) for start, end, label in t.brackets) for t in trees]
    found: list[list[tuple[int, int, str, float]]] = [[] for _ in trees]
    for number, start, end, link, chance in zip(
        *(each.tolist() for each in (*columns, links, marginals[rows, links])), strict=True
    ):
        name, repeats = scheme.links[link]
        if present[number][start, end, name] <= repeats:
            found[number].append((start, end, name, min(chance, 1.0)))
    return [
        replace(tree, prediction=tree.prediction._replace(alternatives=tuple(own))) if own else tree
        for tree, own in zip(trees, found, strict=True)
    ]
