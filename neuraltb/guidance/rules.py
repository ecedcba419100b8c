"""A user's rules, as a change to the scores of the spans that their source labels stand on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart import span_bounds, span_index
from neuraltb.chart.spans import span_offsets
from neuraltb.treebank import Tree
from neuraltb.treebank.rules import Rule, rule_for

CERTAIN = 30.0  # In log odds
RULED_OUT = -100.0  # In log odds, and yet finite, so that what a user asks for can overrule it


class Site(NamedTuple):
    """A span of the source with the rules that bear on it. A unary chain may have several."""

    sentence: int
    start: int
    end: int
    rules: tuple[Rule, ...]
    is_bare: bool
    """Each label on it is to become nothing."""


def sites_in(sources: Sequence[Tree], rules: Mapping[str, Rule]) -> Iterator[Site]:
    for number, source in enumerate(sources):
        for span, labels in source.chains().items():
            own = [rule_for(label, rules) for label in labels]
            if found := tuple(rule for rule in own if rule):
                yield Site(number, *span, found, all(rule and not rule.targets for rule in own))


def holds(rule: Rule, site: Site, chain: Sequence[str]) -> bool:
    """`chain` has the target's categories on the span."""
    if not chain:
        return not rule.always
    return not rule.targets.isdisjoint(chain) if rule.targets else not site.is_bare


@dataclass(frozen=True)
class RuleGuidance:
    chains: Sequence[tuple[str, ...]]
    _allowed: dict[tuple[object, ...], np.ndarray] = field(default_factory=dict, repr=False)

    def __call__(
        self, scores: Tensor, lengths: Sequence[int], sites: Sequence[Site]
    ) -> tuple[Tensor, Tensor]:
        """The new scores [spans, chain], and a bonus [spans, 1] on the spans that must have a node.

        The allowed labels share all the weight that their span had. So a rule changes what a phrase is
        called, and the model still decides whether there is one.
        """
        bonus, offsets = scores.new_zeros(len(scores), 1), span_offsets(lengths)
        sites = [site for site in sites if self._can_hold(site, lengths[site.sentence])]
        if not sites:
            return scores, bonus
        places = [offsets[n] + span_index(start, end, lengths[n]) for n, start, end, *_ in sites]
        spans = torch.tensor(places, device=scores.device)
        masks = [self._mask(site, lengths[site.sentence]) for site in sites]
        allowed = torch.from_numpy(np.stack(masks)).to(scores.device)
        must = torch.tensor([any(rule.always for rule in site.rules) for site in sites], device=scores.device)
        old = scores[spans].clamp(min=RULED_OUT)
        totals = old.logsumexp(-1, keepdim=True)
        totals = torch.where(must[:, None], totals.clamp(min=CERTAIN), totals)
        new = old.masked_fill(~allowed, -torch.inf).log_softmax(-1) + totals
        scores = scores.index_copy(0, spans, new.masked_fill(~allowed, -torch.inf))
        for site in sites:
            if any(rule.always for rule in site.rules):
                starts, ends = span_bounds(lengths[site.sentence])
                crossing = (starts < site.start) & (site.start < ends) & (ends < site.end)
                crossing |= (site.start < starts) & (starts < site.end) & (site.end < ends)
                scores[offsets[site.sentence] + np.flatnonzero(crossing)] = -torch.inf
        return scores, bonus.index_fill(0, spans[must], CERTAIN)

    def _can_hold(self, site: Site, length: int) -> bool:
        """The whole sentence must have a node, and only a rule can ask for a span to have none."""
        may_go = site.is_bare and site.end - site.start < length
        return may_go or bool(self._mask(site, length).any())

    def _mask(self, site: Site, length: int) -> np.ndarray:
        is_whole = site.end - site.start == length
        key = (site.rules, site.is_bare, is_whole)
        if key not in self._allowed:
            self._allowed[key] = np.array(
                [
                    (is_whole or bool(chain)) and all(holds(rule, site, chain) for rule in site.rules)
                    for chain in self.chains
                ]
            )
        return self._allowed[key]
