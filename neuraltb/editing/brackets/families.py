"""Which children go together in a phrase.

The chart scores each span alone, so by itself it can only mend a bracket that crosses an edit. Counts of
neighbouring children also tell it that a new conjunct needs a partner, or a new tag another phrase.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from neuraltb.editing.brackets.siblings import EDGE
from neuraltb.model.scheme import Scheme
from neuraltb.treebank import Tree, category
from neuraltb.treebank.labels import plain_tag

# Chosen on the development sets of CRAFT and Old French. The spans' scores know much of this already.
WEIGHT, RARITY = 0.5, 0.5
MOST_SYMBOLS, MOST_PARENTS = 200, 60  # The rarer ones share one.
_RARE = EDGE + 1


class Families:
    """A first-order Markov grammar over categories and tags, with Witten-Bell smoothing.

    Attributes:
        factors: float [parent, symbol, next symbol], for `unit_marginals`.
        tops: int [chain], its symbol as a child.
        bottoms: int [chain], its number as a parent.
        tags: int [tag], its symbol.
    """

    def __init__(self, trees: Sequence[Tree], scheme: Scheme) -> None:
        steps = Counter(
            (parent, *pair)
            for tree in trees
            for parent, children in _families(tree)
            for pair in pairwise(["", *children, ""])
        )
        of_parents, of_children = Counter[str](), Counter[str]()
        for (parent, _, child), count in steps.items():
            of_parents[parent] += count
            of_children[child] += count
        del of_children[""]
        parents = {name: at for at, (name, _) in enumerate(of_parents.most_common(MOST_PARENTS), 1)}
        symbols = {name: at for at, (name, _) in enumerate(of_children.most_common(MOST_SYMBOLS), _RARE + 1)}
        symbols[""] = EDGE
        counts = np.zeros((len(parents) + 1, len(symbols) + 1, len(symbols) + 1))
        for (parent, one, other), count in steps.items():
            counts[parents.get(parent, 0), symbols.get(one, _RARE), symbols.get(other, _RARE)] += count
        overall = counts.sum((0, 1)) + 0.5
        overall /= overall.sum()
        chances = _smoothed(counts, _smoothed(counts.sum(1), overall)[:, None])
        self.factors = (chances / overall**RARITY) ** WEIGHT
        self.tops = np.array([symbols.get(chain[0], _RARE) if chain else _RARE for chain in scheme.chains])
        self.bottoms = np.array([parents.get(chain[-1], 0) if chain else 0 for chain in scheme.chains])
        self.tags = np.array([symbols.get(f" {tag}", _RARE) for tag in scheme.written_tags])


def _families(tree: Tree) -> list[tuple[str, list[str]]]:
    """Each phrase with its children, but for those inside a chain. A tag begins with a space."""
    above, children = tree.nesting(), [list[tuple[int, str]]() for _ in range(len(tree.brackets) + 1)]
    for (start, _, label), parent in zip(tree.brackets, above.of_brackets, strict=True):
        children[parent].append((start, category(label)))
    for at, (tag, parent) in enumerate(zip(tree.tags, above.of_words, strict=True)):
        children[parent].append((at, f" {plain_tag(tag)}"))
    return [
        (category(bracket.label), [name for _, name in sorted(own)])
        for bracket, own in zip(tree.brackets, children, strict=False)
        if own[1:] or own[0][1].startswith(" ")
    ]


def _smoothed(counts: np.ndarray, fallback: np.ndarray) -> np.ndarray:
    kinds = np.maximum((counts > 0).sum(-1, keepdims=True), 1)
    return (counts + kinds * fallback) / (counts.sum(-1, keepdims=True) + kinds)
