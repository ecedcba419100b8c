"""Make a parser's probabilities honest: a network fitted to a small treebank is far too sure of itself."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from neuraltb import chart
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.network.batch import gold_nodes
from neuraltb.model.predictor import Predictor
from neuraltb.model.scheme import Scheme, category_chains
from neuraltb.sampling import evenly_spaced

TEMPERATURES = (0.8, 1.0, 1.2, 1.4, 1.7, 2.0, 2.4, 2.9, 3.5)
MOST_SENTENCES = 300


def reachable_sample(dev: Sequence[Example], scheme: Scheme) -> Sequence[Example]:
    """Some of the examples whose true trees have no label that the model lacks."""
    known = scheme.chain_numbers.keys()
    reachable = [e for e in dev if e.gold is not None and known >= set(category_chains(e.gold).values())]
    return evenly_spaced(reachable, MOST_SENTENCES)


def calibrate(parser: Predictor, dev: Sequence[Example]) -> None:
    """Set the temperature under which the development trees are likeliest."""
    network = parser.network

    def losses(forest: Forest) -> Tensor:
        spans, chains = gold_nodes(forest.batch.examples, network.batcher.scheme)
        truth, lengths = forest.scores[spans, chains].sum(), forest.batch.lengths
        partitions = (
            chart.log_partition((forest.scores / t).logsumexp(-1), lengths).sum() for t in TEMPERATURES
        )
        return torch.stack(
            [partition - truth / t for partition, t in zip(partitions, TEMPERATURES, strict=True)]
        )

    if network.batcher.scheme.has_dependencies:
        found = parser.scan(evenly_spaced(dev, MOST_SENTENCES), _head_losses, "Calibrating")
    else:
        found = parser.scan(reachable_sample(dev, network.batcher.scheme), losses, "Calibrating")
    if found:
        network.temperature *= TEMPERATURES[int(torch.stack(found).sum(0).argmin())]


def _head_losses(batch: Any) -> Tensor:
    losses = torch.zeros(len(TEMPERATURES))
    for example, forest in zip(batch.examples, batch.forests, strict=True):
        scores, heads = torch.from_numpy(forest.head_scores), torch.tensor(example.arcs.heads)
        losses += torch.tensor([cross_entropy(scores / t, heads, reduction="sum") for t in TEMPERATURES])
    return losses
