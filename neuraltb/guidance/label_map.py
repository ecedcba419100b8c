"""Which target categories each source label may become: learned, or read from a file."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np

from neuraltb import chart
from neuraltb.errors import InputError
from neuraltb.guidance.geometry import geometry
from neuraltb.guidance.scored import Scored
from neuraltb.treebank import category
from neuraltb.treebank.rules import ALWAYS, read_rules

LabelMap = Mapping[str, frozenset[str]]
FEWEST_NODES, SMALLEST_SHARE = 10, 0.01


def may_become(label_map: LabelMap, source: tuple[str, ...], chains: Sequence[tuple[str, ...]]) -> list[bool]:
    """Mark the chains with a category that a source label maps to. A label not in the map may become any."""
    allowed = set[str]()
    for label in source:
        mapped = label_map.get(label, label_map.get(category(label)))
        if mapped is None:
            return [True] * len(chains)
        allowed |= mapped
    return [not allowed.isdisjoint(chain) for chain in chains]


def learn_label_map(sample: Sequence[Scored], chains: Sequence[tuple[str, ...]]) -> LabelMap:
    """Map each common source label to what the unguided parser puts on at least 1% of its spans."""
    nodes: Counter[str] = Counter()
    mass: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(chains)))
    for scored in sample:
        marginals = chart.label_marginals(scored.scores, scored.lengths).cpu().numpy()
        for placed in map(geometry, scored.sources):
            for span in np.flatnonzero(placed.is_node):
                for label in placed.units[placed.same[span]]:
                    nodes[label] += 1
                    mass[label] += marginals[span]
            marginals = marginals[len(placed.same) :]
    holders = {name: [name in chain for chain in chains] for chain in chains for name in chain}
    return {
        label: frozenset(
            name for name in holders if mass[label][holders[name]].sum() >= SMALLEST_SHARE * count
        )
        for label, count in nodes.items()
        if count >= FEWEST_NODES
    }


def read_label_map(path: Path, categories: Collection[str], encoding: str | None = None) -> LabelMap:
    rules = read_rules(path, categories, encoding)
    if strict := next((rule for rule in rules.values() if rule.always), None):
        raise InputError(f"only --rules takes a line that ends in {ALWAYS}", strict.location)
    return {label: rule.targets for label, rule in rules.items()}
