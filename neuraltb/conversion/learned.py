"""Learned conversion: a network and a linear scorer read the source tree, and the plain parser has a say."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.model.batch import gold_nodes
from neuraltb.model.decoding import Forest
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.training.calibration import reachable_sample
from neuraltb.training.linear import minimise
from neuraltb.treebank import Tree

NETWORK_POOL = (1.0, 0.3)  # The weights of the network and the parser, before there is a linear scorer
POOL = (0.35, 0.2, 0.4)  # and with it, where no real pairs can set them.
POOL_PRIOR = 10.0
MOST_POOL_SCORES = 15_000_000


def convert_learned(parser: Parser, sources: Sequence[Tree], function_tags: bool = True) -> list[Tree]:
    assert parser.converter is not None
    pool = parser.converter.record.get("pool", NETWORK_POOL)

    def decode(plain: Forest) -> list[Tree]:
        forest, opinions = _opinions(parser, plain)
        scores = sum(weight * each for weight, each in zip(pool, opinions, strict=True))
        pooled = replace(forest, scores=scores + _mask(plain))
        return pooled.trees(pooled.safest(), function_tags)

    return parser.decode([Example(source.words, source) for source in sources], decode, "Converting")


def fit_pool(parser: Parser, pairs: Sequence[Example]) -> list[float]:
    """The weights under which the true trees of these held-out pairs are likeliest, drawn towards POOL."""
    scheme = parser.network.batcher.scheme
    sample = reachable_sample(pairs, scheme)
    size = len(scheme.chains) * sum(chart.span_count(len(pair.words)) for pair in sample)
    batches = parser.scan(
        sample[:: size // MOST_POOL_SCORES + 1],
        lambda plain: (plain.batch, torch.stack(_opinions(parser, plain)[1], -1), _mask(plain)),
        "Weighing the models",
    )
    prior = torch.tensor(POOL, device=parser.hardware.device)
    pool = prior.clone().requires_grad_()

    def loss_and_gradients() -> Tensor:
        loss = POOL_PRIOR * (pool - prior).square().sum()
        for _, (batch, opinions, mask) in batches:
            scores = opinions @ pool + mask
            loss = loss + chart.log_partition(scores.logsumexp(-1), batch.lengths).sum()
            loss = loss - scores[gold_nodes(batch.examples, scheme)].sum()
        [pool.grad] = torch.autograd.grad(loss, pool)
        return loss.detach()

    minimise([pool], loss_and_gradients, 12, "Weighing the models")
    return pool.detach().clamp(min=0).tolist()


def _opinions(parser: Parser, plain: Forest) -> tuple[Forest, list[Tensor]]:
    """The converter's forest, and each model's finite scores [spans, chain], in the order of POOL."""
    assert parser.converter is not None
    network, linear = parser.converter.network.eval(), parser.converter.linear
    examples, device = plain.batch.examples, plain.scores.device
    forest = Forest.of(network, network.batcher(examples).to(device))
    opinions = [each.scores.nan_to_num(neginf=0.0) for each in (forest, plain)]
    if linear is not None:
        sources = [example.source for example in examples if example.source]
        opinions.append(linear.scores(sources, network.batcher.scheme).to(device))
    return forest, opinions


def _mask(plain: Forest) -> Tensor:
    return torch.where(plain.scores.isneginf(), -torch.inf, 0.0)
