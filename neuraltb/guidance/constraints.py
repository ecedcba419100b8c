"""Brackets that a tree must or must not have, as a term on its chart (Howlett and Curran, 2008)."""

from collections.abc import Iterable, Sequence

import torch
from torch import Tensor

from neuraltb.chart import span_bounds, span_count, span_index
from neuraltb.treebank.constraints import Span

FORCE = 1_000.0  # More than any node's score, so that a required node is always worth having.


def bracket_terms(
    length: int, required: Iterable[Span], forbidden: Iterable[Span], chains: Sequence[tuple[str, ...]]
) -> Tensor:
    """float [spans, chain]: -inf where a node breaks a constraint, FORCE where it must stand, else 0."""
    starts, ends = map(torch.tensor, span_bounds(length))
    terms = torch.zeros(span_count(length), len(chains))

    def having(label: str | None) -> Tensor:
        return torch.tensor([label in chain if label else bool(chain) for chain in chains])

    for start, end, label in required:
        crossing = (starts < start) & (start < ends) & (ends < end)
        terms[crossing | (start < starts) & (starts < end) & (end < ends)] = -torch.inf
        own = terms[span_index(start, end, length)]
        own[own == 0] = FORCE
        own[~having(label)] = -torch.inf
    for start, end, label in forbidden:
        terms[span_index(start, end, length), having(label)] = -torch.inf
    return terms
