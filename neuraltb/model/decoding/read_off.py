"""Trees from the numbers that a decoder found."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from neuraltb.model.example import Example
from neuraltb.model.scheme import Scheme
from neuraltb.treebank import Bracket, Tree

Array = TypeVar("Array")
PADDING = -1


class Findings(NamedTuple, Generic[Array]):
    """All that a batch's trees are made of."""

    starts: Array  # [nodes], as in `Layout`
    ends: Array  # [nodes]
    chains: Array  # [nodes], or PADDING
    link_marginals: Array  # [nodes, link]
    label_scores: Array  # [nodes, label], or empty for no function tags
    tags: Array  # [words]
    bracket_counts: Array  # [sentences], as expected


def read_trees_off(found: Findings[np.ndarray], examples: Sequence[Example], scheme: Scheme) -> list[Tree]:
    row = max(len(example.words) for example in examples) + 2
    order = np.lexsort((-found.ends, found.starts))
    order = order[found.chains[order] != PADDING]
    chains = found.chains[order].tolist()
    names = [name for chain in chains for name in scheme.chains[chain]]
    links = [link for chain in chains for link in scheme.chain_links[chain]]
    nodes = np.repeat(order, [len(scheme.chains[chain]) for chain in chains])  # One for each bracket
    if names and len(found.label_scores):
        fitting = scheme.same_category.numpy()[[scheme.example_labels[name] for name in names]]
        chosen = np.where(fitting, found.label_scores[nodes], -np.inf).argmax(-1)
        names = [scheme.labels[number] for number in chosen.tolist()]

    starts, ends = found.starts[nodes], found.ends[nodes]
    brackets = tuple(map(Bracket, (starts % row).tolist(), (ends % row).tolist(), names))
    confidences = tuple(found.link_marginals[nodes, links].clip(0, 1).tolist())
    firsts = np.searchsorted(starts, row * np.arange(len(examples) + 1)).tolist()
    tags = tuple(scheme.written_tags[tag] for tag in found.tags.tolist())
    trees, first_word = [], 0
    for number, expected in enumerate(found.bracket_counts.tolist()):
        words, own = tuple(examples[number].words), slice(*firsts[number : number + 2])
        total = len(brackets[own]) + expected
        trees.append(
            Tree(
                words,
                tags[first_word : first_word + len(words)],
                brackets[own],
                root=scheme.root,
                escapes=scheme.escapes,
                confidence=min(2 * sum(confidences[own]) / total, 1.0) if total > 1e-9 else 1.0,
                bracket_confidences=confidences[own],
            )
        )
        first_word += len(words)
    return trees
