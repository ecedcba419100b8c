"""The informed decoding of Zhu and Zhu (2010): prune conflicts with the source, and boost matches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.guidance.geometry import NO_UNIT, Geometry, geometry
from neuraltb.guidance.label_map import LabelMap, may_become
from neuraltb.guidance.scored import Scored

PAPER_PENALTY, PAPER_BOOST = math.inf, 3.0


@dataclass(frozen=True)
class FixedGuidance:
    """
    Attributes:
        penalty: What a conflict costs, in log odds: a crossing span, a label that the source's cannot become,
            or a raised node. Infinity masks it.
        boost: The factor λ on a source node's span, for the labels that the node may become.
        chains: The target's chains of categories, in the order of the scores.
    """

    penalty: float
    boost: float
    label_map: LabelMap
    chains: Sequence[tuple[str, ...]]

    def __call__(self, scored: Scored) -> Tensor:
        """Returns the guided scores, float [spans, chain]."""
        placements = [geometry(source) for source in scored.sources]
        terms = np.concatenate(
            [self._term(placed, n) for placed, n in zip(placements, scored.lengths, strict=True)]
        )
        scores = scored.scores + torch.from_numpy(terms).to(scored.scores.device)
        best = scores.max(-1).values
        chosen = chart.best_tree(best, scored.lengths).cpu().numpy()
        cuts = np.cumsum([len(placed.same) for placed in placements])[:-1]
        parts = zip(placements, np.split(best.cpu().numpy(), cuts), np.split(chosen, cuts), strict=True)
        raised = np.concatenate([raised_node_term(*part, self.penalty) for part in parts])
        return scores + torch.from_numpy(raised).to(scores.device)[:, None]

    def _term(self, placed: Geometry, length: int) -> np.ndarray:
        allowed = [
            may_become(self.label_map, unit, self.chains) for unit in placed.units[: placed.node_count]
        ]
        term = np.zeros((len(placed.same), len(self.chains)), np.float32)
        term[placed.crossing] = -self.penalty
        for span in np.flatnonzero(placed.is_node):
            term[span] = np.where(allowed[placed.same[span]], math.log(self.boost), -self.penalty)
        # The whole sentence must have a node, so its labels are never pruned.
        whole = chart.span_index(0, length, length)
        term[whole] = term[whole].clip(min=0)
        return term


def raised_node_term(placed: Geometry, scores: np.ndarray, chosen: np.ndarray, penalty: float) -> np.ndarray:
    """The term [spans] that resolves the paper's first kind of conflict, given the best tree without it.

    A child of a source node is *raised* when the target drops that node but still groups others of its
    children: `((a b c) d)` against `((a b) c d)`. That is a fact about two spans, not one. But where crossing
    is masked, each source node's children are grouped independently of every other's, so the best tree
    without a conflict keeps either the node with the same groups, or neither. Under a finite penalty this is
    close but not exact.
    """
    term = np.zeros(len(scores), np.float32)
    runs = (placed.same == NO_UNIT) & ~placed.crossing
    for span in np.flatnonzero(placed.is_node & ~chosen):
        own_runs = runs & (placed.enclosing == placed.same[span])
        worth, cost = scores[own_runs & chosen].sum(), -scores[span]
        if worth > 0 and min(worth, cost) <= penalty:
            if cost < worth:
                term[span] = cost + 1e-3  # Just enough to be chosen.
            else:
                term[own_runs] = -np.inf
    return term
