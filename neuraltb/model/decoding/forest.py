"""From a chart of scores to trees, with their confidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.model.decoding.derivations import Grammar, grammar_of
from neuraltb.model.decoding.read_off import PADDING, Findings, read_trees_off
from neuraltb.model.network.batch import Batch
from neuraltb.model.network.span_network import HasWords, SpanNetwork
from neuraltb.treebank import Tree

# A bracket raises expected F1 when its probability is above half of that F1.
BRACKET_THRESHOLD = 0.4
BINARY_BONUS = 200.0  # More than any span's score, so that the best tree has all the nodes that it can.
NEGLIGIBLE = -60.0  # In log odds. Lower weights would be subnormal numbers, on which CPUs are slow.
# In a derivation, what the log probability of a lexical category weighs beside span scores, and beside gains.
TAG_WEIGHT, TAG_WEIGHT_IN_MBR = 0.5, 0.1


class Nodes(NamedTuple):
    """The nodes of one tree for each sentence in a batch."""

    spans: Tensor  # [nodes], ascending
    chains: Tensor  # [nodes]; PADDING for the places that a GPU fills up with
    tags: Tensor | None = None  # [words], if they were chosen with the nodes


def best_nodes(scores: Tensor, lengths: Sequence[int]) -> Nodes:
    """The trees whose nodes have the highest sum of `scores` [spans, chain]."""
    return _nodes(*scores.max(-1), lengths)


def _nodes(scores: Tensor, chains: Tensor, lengths: Sequence[int]) -> Nodes:
    chosen = chart.best_tree(scores, lengths)
    if _can_count(chosen):
        spans = chosen.nonzero()[:, 0]
        return Nodes(spans, chains[spans])
    spans = chosen.byte().argsort(descending=True, stable=True)[: 2 * sum(lengths)]  # No tree has more.
    return Nodes(spans, chains[spans].masked_fill(~chosen[spans], PADDING))


def _can_count(tensor: Tensor) -> bool:
    """Whether a shape may depend on its values. On a GPU, the host would have to wait for them."""
    return tensor.is_cpu


class Marginals(NamedTuple):
    """Each is float [spans]."""

    totals: Tensor
    """The log of the sum of the weights of all chains."""
    of_nodes: Tensor
    """The probability of having a node."""
    bracket_counts: Tensor
    """The expected number of brackets."""


@dataclass(frozen=True)
class Forest:
    """All trees for a batch, scored. Guidance replaces `scores`; a decoder then picks `Nodes`."""

    network: SpanNetwork
    batch: Batch
    encoded: HasWords
    scores: Tensor  # [spans, chain]
    keeps_to_grammar: bool = True
    """Whether the trees of a CCG scheme must be derivations."""

    @classmethod
    def of(cls, network: SpanNetwork, batch: Batch) -> "Forest":
        encoded = network(batch)
        return cls(network, batch, encoded, network.chain_scores(encoded).div_(network.temperature))

    @property
    def grammar(self) -> Grammar | None:
        scheme = self.network.batcher.scheme
        return grammar_of(scheme) if scheme.ccg_steps and self.keeps_to_grammar else None

    @cached_property
    def marginals(self) -> Marginals:
        highest = self.scores.amax(-1)
        weights = (self.scores - highest.nan_to_num(neginf=0.0)[:, None]).clamp_(min=NEGLIGIBLE).exp_()
        sums = weights.sum(-1)
        totals = highest + sums.log()
        _, of_nodes = chart.marginals(totals, self.batch.lengths)
        return Marginals(totals, of_nodes, of_nodes * (weights @ self.network.membership.sum(-1)) / sums)

    def link_marginals(self, spans: Tensor | slice) -> Tensor:
        """The probability of each bracket on these spans, as float [spans, link]."""
        totals, of_nodes, _ = (each[spans, None] for each in self.marginals)
        given_node = (self.scores[spans] - totals.nan_to_num(neginf=0.0)).clamp_(min=NEGLIGIBLE).exp_()
        return given_node @ self.network.membership * of_nodes

    def viterbi_decode(self) -> Nodes:
        """The most probable trees."""
        if grammar := self.grammar:
            return self._derivations(grammar, self.scores, TAG_WEIGHT)
        return best_nodes(self.shaped(self.scores), self.batch.lengths)

    def mbr_decode(self, bonus: Tensor | None = None) -> Nodes:
        """The trees with the best expected F1 (minimum Bayes risk), plus any `bonus` [spans, 1]."""
        lengths = self.batch.lengths
        if grammar := self.grammar:
            gains = self._gains(slice(None)) + (0 if bonus is None else bonus)
            return self._derivations(grammar, gains, TAG_WEIGHT_IN_MBR)
        if bonus is not None or self.network.batcher.scheme.binary or not _can_count(self.scores):
            return best_nodes(
                self.shaped(self._gains(slice(None)) + (0 if bonus is None else bonus)), lengths
            )
        # No other span can gain from a node, so its labels need no probabilities.
        hopeful = ((self.marginals.of_nodes > BRACKET_THRESHOLD) | self.batch.layout.whole).nonzero()[:, 0]
        gains = torch.full_like(self.marginals.totals, -BRACKET_THRESHOLD)
        chains = torch.zeros_like(gains, dtype=torch.long)
        gains[hopeful], chains[hopeful] = self._gains(hopeful).max(-1)
        return _nodes(gains, chains, lengths)

    def _derivations(self, grammar: Grammar, scores: Tensor, tag_weight: float) -> Nodes:
        tag_scores = tag_weight * self.network.tag_scores(self.encoded).log_softmax(-1)
        own, tags = (each.detach().float().cpu().numpy() for each in (scores, tag_scores))
        parses = grammar.parses(own, tags, self.batch.lengths)
        parts = zip(*((each.spans, each.chains, each.tags) for each in parses), strict=True)
        return Nodes(*(torch.as_tensor(np.concatenate(part), device=scores.device) for part in parts))

    def _gains(self, spans: Tensor | slice) -> Tensor:
        gains = (self.link_marginals(spans) - BRACKET_THRESHOLD) @ self.network.membership.T
        return gains.masked_fill_(self.scores[spans].isneginf(), -torch.inf)

    def shaped(self, scores: Tensor) -> Tensor:
        """In a binary scheme, favour the trees that are binary, and keep their order."""
        if not self.network.batcher.scheme.binary:
            return scores
        layout = self.batch.layout
        is_wide = layout.span_ends - layout.span_starts > 1
        return scores + BINARY_BONUS * (is_wide[:, None] & ~self.network.only_whole)

    def score_of(self, nodes: Nodes) -> float:
        return float(self.scores[nodes.spans, nodes.chains].masked_fill(nodes.chains == PADDING, 0).sum())

    def findings(self, nodes: Nodes, function_tags: bool) -> Findings[Tensor]:
        network, layout, spans = self.network, self.batch.layout, nodes.spans
        counts = self.scores.new_zeros(len(self.batch.examples))
        return Findings(
            starts=layout.span_starts[spans],
            ends=layout.span_ends[spans],
            chains=nodes.chains,
            link_marginals=self.link_marginals(spans),
            label_scores=network.label_scores(self.encoded, spans) if function_tags else counts[:0],
            tags=network.tag_scores(self.encoded).argmax(-1) if nodes.tags is None else nodes.tags,
            bracket_counts=counts.index_add(0, layout.span_sentences, self.marginals.bracket_counts),
        )

    def trees(self, nodes: Nodes, function_tags: bool = True) -> list[Tree]:
        found = Findings[np.ndarray](*_on_host(self.findings(nodes, function_tags)))
        trees = read_trees_off(found, self.batch.examples, self.network.batcher.scheme)
        return [*map(grammar.checked, trees)] if (grammar := self.grammar) else trees


def _on_host(tensors: Sequence[Tensor]) -> list[np.ndarray]:
    """One copy for all. The whole numbers among them are far below 2²⁴, so float32 holds them exactly."""
    if not _can_count(tensors[0]):
        parts = torch.cat([each.flatten().float() for each in tensors]).cpu()
        pairs = zip(parts.split([each.numel() for each in tensors]), tensors, strict=True)
        tensors = [part.view(like.shape).to(like.dtype) for part, like in pairs]
    return [each.detach().numpy() for each in tensors]
