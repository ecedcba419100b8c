"""From a chart of scores to trees, with their confidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.model.batch import Batch
from neuraltb.model.network import Reading, SpanNetwork
from neuraltb.treebank import Bracket, Tree

# A bracket raises expected F1 when its probability is above half of that F1.
BRACKET_THRESHOLD = 0.4
BINARY_BONUS = 200.0  # More than any span's score, so that the best tree has all the nodes that it can.


class Nodes(NamedTuple):
    """The nodes of one tree for each sentence in a batch."""

    spans: Tensor  # [nodes], ascending
    chains: Tensor  # [nodes]


def best_nodes(scores: Tensor, lengths: Sequence[int]) -> Nodes:
    """The trees whose nodes have the highest sum of `scores` [spans, chain]."""
    best, chains = scores.max(-1)
    spans = chart.best_tree(best, lengths).nonzero()[:, 0]
    return Nodes(spans, chains[spans])


@dataclass(frozen=True)
class Forest:
    """All trees for a batch, scored. Guidance replaces `scores`; a decoder then picks `Nodes`."""

    network: SpanNetwork
    batch: Batch
    reading: Reading
    scores: Tensor  # [spans, chain]

    @classmethod
    def of(cls, network: SpanNetwork, batch: Batch) -> "Forest":
        reading = network(batch)
        return cls(network, batch, reading, network.chain_scores(reading).div_(network.temperature))

    @cached_property
    def link_marginals(self) -> Tensor:
        """The probability of each bracket, as float [spans, link]."""
        with torch.autocast(self.scores.device.type, enabled=False):
            return chart.label_marginals(self.scores, self.batch.lengths) @ self.network.membership

    def likeliest(self) -> Nodes:
        """The most probable trees."""
        return best_nodes(self.shaped(self.scores), self.batch.lengths)

    def safest(self, bonus: Tensor | float = 0.0) -> Nodes:
        """The trees with the best expected F1 (minimum Bayes risk), plus any `bonus` [spans, 1]."""
        with torch.autocast(self.scores.device.type, enabled=False):
            gains = (self.link_marginals - BRACKET_THRESHOLD) @ self.network.membership.T + bonus
        return best_nodes(
            self.shaped(gains.masked_fill_(self.scores.isneginf(), -torch.inf)), self.batch.lengths
        )

    def shaped(self, scores: Tensor) -> Tensor:
        """In a binary scheme, favour the trees that are binary, and keep their order."""
        if not self.network.batcher.scheme.binary:
            return scores
        layout = self.batch.layout
        is_wide = layout.span_ends - layout.span_starts > 1
        return scores + BINARY_BONUS * (is_wide[:, None] & ~self.network.only_whole)

    def trees(self, nodes: Nodes, function_tags: bool = True) -> list[Tree]:
        scheme, layout, lengths = self.network.batcher.scheme, self.batch.layout, self.batch.lengths
        spans, links, names = list[int](), list[int](), list[str]()
        for span, chain in zip(nodes.spans.tolist(), nodes.chains.tolist(), strict=True):
            spans += [span] * len(scheme.chains[chain])
            links += scheme.chain_links[chain]
            names += scheme.chains[chain]
        at = nodes.spans.new_tensor(spans)
        if function_tags and names:
            examples = at.new_tensor([scheme.example_labels[name] for name in names])
            chosen = self.network.label_scores(self.reading, at, examples).argmax(-1)
            names = [scheme.labels[number] for number in chosen.tolist()]

        row = max(lengths) + 2
        found: list[list[tuple[Bracket, float]]] = [[] for _ in lengths]
        probabilities = self.link_marginals[at, at.new_tensor(links)].clamp(0, 1).tolist()
        places = zip(layout.span_starts[at].tolist(), layout.span_ends[at].tolist(), strict=True)
        for (start, end), name, probability in zip(places, names, probabilities, strict=True):
            found[start // row].append((Bracket(start % row, end % row, name), probability))

        tags = np.split(self.network.tag_scores(self.reading).argmax(-1).cpu().numpy(), np.cumsum(lengths))
        expected = self.scores.new_zeros(len(lengths))
        expected_counts = expected.index_add(0, layout.span_sentences, self.link_marginals.sum(-1)).tolist()
        trees = []
        for example, brackets, own_tags, count in zip(
            self.batch.examples, found, tags, expected_counts, strict=False
        ):
            brackets.sort(key=lambda pair: (pair[0].start, -pair[0].end))
            confidences = tuple(probability for _, probability in brackets)
            total = len(brackets) + count
            trees.append(
                Tree(
                    tuple(example.words),
                    tuple(scheme.tags[tag] for tag in own_tags),
                    tuple(bracket for bracket, _ in brackets),
                    root=scheme.root,
                    escapes=scheme.escapes,
                    confidence=min(2 * sum(confidences) / total, 1.0) if total else 1.0,
                    bracket_confidences=confidences,
                )
            )
        return trees
