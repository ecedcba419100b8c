"""Learned conversion: a network and a linear scorer read the source tree, and the plain parser has a say."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.conversion.sources import source_trees
from neuraltb.model.batch import gold_nodes
from neuraltb.model.decoding import Forest
from neuraltb.model.example import Example
from neuraltb.model.parser import Decoder, Parser
from neuraltb.training.calibration import reachable_sample
from neuraltb.training.linear import minimise
from neuraltb.treebank import Tree

NETWORK_POOL = (1.0, 0.3)  # The weights of the network and the parser, before there is a linear scorer
POOL = (0.35, 0.2, 0.4)  # and with it, where no real pairs can set them.
POOL_PRIOR = 10.0
MOST_POOL_SCORES = 15_000_000


def learned_decoder(parser: Parser, function_tags: bool = True) -> Decoder:
    assert parser.converter is not None
    pool = parser.converter.record.get("pool", NETWORK_POOL)

    def decode(plain: Forest) -> list[Tree]:
        forest, opinions = _opinions(parser, plain)
        scores = opinions[0].mul_(pool[0])
        for weight, each in zip(pool[1:], opinions[1:], strict=True):
            scores.add_(each, alpha=weight)
        pooled = replace(forest, scores=forest.network.without_inner_blanks(scores, forest.batch.layout))
        return pooled.trees(pooled.safest(), function_tags)

    return decode


def fit_pool(parser: Parser, pairs: Sequence[Example]) -> list[float]:
    """The weights under which the true trees of these held-out pairs are likeliest, drawn towards POOL."""
    scheme = parser.network.batcher.scheme
    sample = reachable_sample(pairs, scheme)
    size = len(scheme.chains) * sum(chart.span_count(len(pair.words)) for pair in sample)
    batches = parser.scan(
        sample[:: size // MOST_POOL_SCORES + 1],
        lambda plain: (
            plain.batch,
            torch.stack(_opinions(parser, plain)[1], -1),
            gold_nodes(plain.batch.examples, scheme),
        ),
        "Weighing the models",
    )
    prior = torch.tensor(POOL, device=parser.hardware.device)
    pool = prior.clone().requires_grad_()

    def loss_and_gradients() -> Tensor:
        loss = POOL_PRIOR * (pool - prior).square().sum()
        for batch, opinions, truth in batches:
            scores = parser.network.without_inner_blanks(opinions @ pool, batch.layout)
            loss = loss + chart.log_partition(scores.logsumexp(-1), batch.lengths).sum()
            loss = loss - scores[truth].sum()
        [pool.grad] = torch.autograd.grad(loss, pool)
        return loss.detach()

    minimise([pool], loss_and_gradients, 12, "Weighing the models")
    return pool.detach().clamp(min=0).tolist()


def _opinions(parser: Parser, plain: Forest) -> tuple[Forest, list[Tensor]]:
    """The converter's forest, and each model's finite scores [spans, chain], in the order of POOL.

    It uses up the scores of both forests.
    """
    assert parser.converter is not None
    forest, linear = parser.converter.forest(plain.batch.examples), parser.converter.linear
    opinions = [
        each.network.without_inner_blanks(each.scores, each.batch.layout, 0.0) for each in (forest, plain)
    ]
    if linear is not None:
        scheme, placements = forest.network.batcher.scheme, forest.batch.placements
        opinions.append(linear.scores(source_trees(plain), scheme, plain.scores.device, placements))
    return forest, opinions
