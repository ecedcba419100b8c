"""Learned conversion: a network and a linear scorer read the source tree, and the plain parser has a say."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.conversion.sources import source_trees
from neuraltb.model.converter import EnsembleWeights
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.network.batch import gold_nodes
from neuraltb.model.parser import Parser
from neuraltb.model.predictor import Decoder
from neuraltb.sampling import evenly_spaced
from neuraltb.training.calibration import reachable_sample
from neuraltb.training.linear import minimise
from neuraltb.treebank import Tree

DEFAULT_WEIGHTS = EnsembleWeights(network=0.35, parser=0.2, linear=0.4)  # Where no real pairs can set them
WITHOUT_LINEAR = EnsembleWeights(network=1.0, parser=0.3, linear=0.0)
PULL_TO_DEFAULT = 10.0
MOST_SCORES = 15_000_000  # That fitting the weights holds in memory


def learned_decoder(parser: Parser, function_tags: bool = True) -> Decoder:
    assert parser.converter is not None
    weights = parser.converter.weights

    def decode(plain: Forest) -> list[Tree]:
        forest, opinions = _opinions(parser, plain)
        scores = opinions[0].mul_(weights[0])
        for weight, each in zip(weights[1:], opinions[1:], strict=False):
            scores.add_(each, alpha=weight)
        voted = replace(forest, scores=forest.network.without_inner_blanks(scores, forest.batch.layout))
        return voted.trees(voted.mbr_decode(), function_tags)

    return decode


def fit_ensemble_weights(parser: Parser, pairs: Sequence[Example]) -> EnsembleWeights:
    """The weights under which the true trees of these held-out pairs are likeliest, drawn to the default."""
    scheme = parser.network.batcher.scheme
    sample = reachable_sample(pairs, scheme)
    size = len(scheme.chains) * sum(chart.span_count(len(pair.words)) for pair in sample)
    batches = parser.scan(
        evenly_spaced(sample, MOST_SCORES, size),
        lambda plain: (
            plain.batch,
            torch.stack(_opinions(parser, plain)[1], -1),
            gold_nodes(plain.batch.examples, scheme),
        ),
        "Weighing the models",
    )
    prior = torch.tensor(DEFAULT_WEIGHTS, device=parser.hardware.device)
    weights = prior.clone().requires_grad_()

    def loss_and_gradients() -> Tensor:
        loss = PULL_TO_DEFAULT * (weights - prior).square().sum()
        for batch, opinions, truth in batches:
            scores = parser.network.without_inner_blanks(opinions @ weights, batch.layout)
            loss = loss + chart.log_partition(scores.logsumexp(-1), batch.lengths).sum()
            loss = loss - scores[truth].sum()
        [weights.grad] = torch.autograd.grad(loss, weights)
        return loss.detach()

    minimise([weights], loss_and_gradients, 12, "Weighing the models")
    return EnsembleWeights(*weights.detach().clamp(min=0).tolist())


def _opinions(parser: Parser, plain: Forest) -> tuple[Forest, list[Tensor]]:
    """The converter's forest, and each model's finite scores [spans, chain], in the order of their weights.

    It uses up the scores of both forests.
    """
    assert parser.converter is not None
    forest, linear = parser.converter.reader.forest(plain.batch.examples), parser.converter.linear
    opinions = [
        each.network.without_inner_blanks(each.scores, each.batch.layout, 0.0) for each in (forest, plain)
    ]
    if linear is not None:
        scheme, placements = forest.network.batcher.scheme, forest.batch.placements
        opinions.append(linear.scores(source_trees(plain), scheme, plain.scores.device, placements))
    return forest, opinions
