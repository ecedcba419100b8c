"""Guidance that sets itself from the treebank being converted, with no paired sentence.

Spans are sorted into kinds by how they lie against the source tree. By Bayes' rule, a kind should add

    log P(kind | the label is right) − log P(kind | the parser proposed the label, wrongly)

to a label's score. With no gold trees at hand, we take our conversion as correct and estimate again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart import label_marginals
from neuraltb.guidance.geometry import NO_UNIT, Geometry, Integers, geometry
from neuraltb.guidance.scored import Scored
from neuraltb.treebank import Tree

# The coarse kinds: a source node; a bare word; crossing 0, 1 or more nodes on each side; and a run of one
# node's children, by the edges that it shares with the node and whether it holds the head.
NODE, WORD, CROSSING, RUN, COARSE_KINDS = 0, 1, 2, 11, 19
MOST_TILES = 4
ROUNDS = 5
TRUST = 0.85  # At full strength the rounds drift, as the guidance begins to confirm itself.
SMOOTHING = 3.0  # How many spans the parent kind's rate counts as.
FIRST_GUESS = 1.5  # The boost and the penalty that the rounds start from, and that a tiny source stays near.

Unit = tuple[str, ...]


@dataclass(frozen=True)
class SelfSetGuidance:
    units: dict[Unit, int]
    """The source's labels, numbered from 1."""
    terms: Tensor
    """float [coarse kind, detail, chain]. The detail is the node's label, or a crossing span's tiles."""

    def __call__(self, scored: Scored) -> Tensor:
        """Returns the guided scores, float [spans, chain]."""
        return scored.scores + self.term(scored)

    def term(self, scored: Scored) -> Tensor:
        return self.terms.flatten(0, 1)[self.kinds(scored)]

    def kinds(self, scored: Scored) -> Tensor:
        kinds = np.concatenate([self._kinds(geometry(source)) for source in scored.sources])
        return torch.from_numpy(kinds).to(scored.scores.device)

    def _kinds(self, placed: Geometry) -> Integers:
        units = np.array([self.units.get(unit, 0) for unit in placed.units] + [0])  # NO_UNIT finds the last.
        cases = [placed.same >= placed.node_count, placed.same != NO_UNIT, placed.crossing]
        crossed = 3 * np.minimum(placed.crossed_left, 2) + np.minimum(placed.crossed_right, 2)
        coarse = np.select(
            cases, [WORD, NODE, CROSSING + crossed], RUN + 2 * placed.shared_edges + placed.holds_head
        )
        own = units[placed.same]
        detail = np.select(cases, [own, own, np.minimum(placed.tiles, MOST_TILES)], units[placed.enclosing])
        return coarse * self.terms.shape[1] + detail


def estimate_guidance(sample: Sequence[Scored]) -> SelfSetGuidance:
    """Set the terms from a sample of the source, as the parser scored it."""
    units = _units([source for scored in sample for source in scored.sources])
    like = sample[0].scores
    guess = like.new_zeros(COARSE_KINDS, 1, 1)
    guess[NODE], guess[CROSSING:RUN] = FIRST_GUESS, -FIRST_GUESS
    terms = guess.expand(-1, max(len(units), MOST_TILES) + 1, like.shape[1])
    kinds = [SelfSetGuidance(units, terms).kinds(scored) for scored in sample]
    proposals = [label_marginals(scored.scores, scored.lengths) for scored in sample]
    for _ in range(ROUNDS):
        table = terms.flatten(0, 1)
        right, wrong = torch.zeros_like(table), torch.zeros_like(table)
        for scored, kind, proposed in zip(sample, kinds, proposals, strict=True):
            believed = label_marginals(scored.scores + table[kind], scored.lengths)
            right.index_add_(0, kind, believed)
            wrong.index_add_(0, kind, proposed * (1 - believed))
        terms = TRUST * _log_odds_ratios(
            _Tally(right.view(terms.shape), wrong.clamp(min=0).view(terms.shape)), guess
        )
    return SelfSetGuidance(units, terms)


class _Tally(NamedTuple):
    """Expected counts, each [coarse kind, detail, chain]; an axis that is summed over has size 1."""

    right: Tensor
    wrong: Tensor

    def over(self, *axes: int) -> "_Tally":
        return _Tally(self.right.sum(axes, keepdim=True), self.wrong.sum(axes, keepdim=True))

    def log_odds_ratio(self, expected: Tensor) -> Tensor:
        """Each kind's log odds of being right, against all kinds', drawn towards `expected` if it is rare."""
        total = self.over(0, 1)
        base = ((total.right + 1) / (total.wrong + 1)).log()
        right, wrong = (expected + base).sigmoid(), (-expected - base).sigmoid()
        return ((self.right + SMOOTHING * right) / (self.wrong + SMOOTHING * wrong)).log() - base


def _log_odds_ratios(tally: _Tally, guess: Tensor) -> Tensor:
    """From coarse to fine, so that a rare pair of source and target label borrows from its neighbours."""
    coarse = tally.over(1, 2).log_odds_ratio(guess)
    detailed = tally.over(2).log_odds_ratio(coarse)
    labelled = tally.over(1).log_odds_ratio(coarse)
    return tally.log_odds_ratio(labelled + detailed - coarse)


def _units(sources: Sequence[Tree]) -> dict[Unit, int]:
    seen = dict.fromkeys(unit for source in sources for unit in geometry(source).units)
    return {unit: number for number, unit in enumerate(seen, 1)}
