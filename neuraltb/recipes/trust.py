"""Prune and down-weight trees that a model made (Niu, Wang and Wu, 2009, section 2.2)."""

from collections.abc import Sequence

from neuraltb.conversion.selectors import constituents, uaf
from neuraltb.model.example import Example
from neuraltb.settings import RetrainingSettings
from neuraltb.treebank import Sentence, Tree, as_brackets


def trusted(
    trees: Sequence[Tree], sources: Sequence[Sentence | None], settings: RetrainingSettings
) -> list[Example]:
    """The trees to train on, in order, each weighted by how far it is trusted, between 0 and 1."""
    trust = [_trust(tree, source, settings.trust) for tree, source in zip(trees, sources, strict=True)]
    pruned = set(sorted(range(len(trees)), key=trust.__getitem__)[: int(settings.prune * len(trees))])
    return [
        Example.of(tree, 1.0 if settings.trust == "equal" else trust[number])
        for number, tree in enumerate(trees)
        if number not in pruned
    ]


def _trust(tree: Tree, source: Sentence | None, measure: str) -> float:
    if measure == "agreement" and source is not None and (reference := constituents(source)):
        return uaf(constituents(as_brackets(tree)), reference)
    return tree.confidence or 0.0
