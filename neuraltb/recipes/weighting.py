"""Choose corpus weights on the development trees, with no training for each value.

To first order, training on a weighted sum of losses moves a network by the same weighted sum of the moves
that each loss alone would make. So each corpus gets one short training from the same parser, and a set of
weights is tried by averaging those networks. Wang and Zong (2010, equation 4) mix rule counts in this way.
"""

import random
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import cycle

import torch

from neuraltb.console import say
from neuraltb.model.example import Example, truths
from neuraltb.model.parser import Parser
from neuraltb.training.fit import Job, fit
from neuraltb.training.module import score_parser

WEIGHTS = (0.0, 0.1, 0.3, 1.0, 3.0)
MOST_BRANCH_WORDS = 30_000
BRANCH_LR_SCALE = 0.3  # Networks can be averaged only while they stay close.


def dev_f1(parser: Parser, dev: Sequence[Example]) -> float:
    """For dependencies, it is the LAS."""
    return score_parser(parser, truths(dev)).f1


def reweighted(
    parser: Parser, job: Job, corpora: Mapping[str, Sequence[Example]], weights: Mapping[str, float]
) -> Parser:
    """Tune the weights of `corpora` beside `job.train`, whose weight is 1, starting from `weights`.

    Returns the best parser found, which may be the given one, with the `weights` in its record.
    """
    named = {"target": job.train, **corpora}
    sizes = {name: _word_count(examples) for name, examples in named.items()}
    budget = min(2 * sizes["target"], MOST_BRANCH_WORDS)
    short = replace(
        job,
        training=job.training.model_copy(update={"epochs": 1}),
        start=parser,
        lr_scale=BRANCH_LR_SCALE,
        grows=False,
    )
    branches = {
        name: fit(replace(short, name=f"{name} branch", train=_sample(examples, budget)), parser.hardware)
        for name, examples in named.items()
    }
    mixture = replace(
        parser, network=deepcopy(parser.network).to(parser.hardware.device)
    )  # Repacks the LSTMs.

    def mix(trial: Mapping[str, float]) -> Parser:
        _average(mixture, [(branches[name], trial.get(name, 1.0) * sizes[name]) for name in named])
        return mixture

    best_f1, best = dev_f1(parser, job.dev), None
    for name in corpora:
        for trial in [{**(best or weights), name: weight} for weight in WEIGHTS]:
            if (f1 := dev_f1(mix(trial), job.dev)) > best_f1:
                best_f1, best = f1, trial
    chosen = {name: (best or weights)[name] for name in corpora}
    listed = ", ".join(f"{weight:g} for {name}" for name, weight in chosen.items())
    say(f"{'Chose' if best else 'Kept'} the weights {listed}, with dev {job.scheme.measure} {best_f1:.2f}.")
    return replace(mix(best) if best else parser, record=parser.record | {"weights": chosen})


def _average(into: Parser, parts: Sequence[tuple[Parser, float]]) -> None:
    total = sum(share for _, share in parts)
    states = [(part.network.state_dict(), share / total) for part, share in parts]
    trained = (name for name, weights in into.network.named_parameters() if weights.requires_grad)
    own = into.network.state_dict()
    with torch.no_grad():
        for name in (*trained, "temperature"):
            own[name].copy_(sum(state[name] * share for state, share in states))


def _sample(examples: Sequence[Example], words: int) -> list[Example]:
    """About so many words, at least one sentence, and from a small corpus some sentences twice."""
    shuffled = cycle(random.Random(0).sample(list(examples), len(examples)))
    sample, count = [], 0
    while count < words:
        sample.append(next(shuffled))
        count += len(sample[-1].words)
    return sample


def _word_count(examples: Sequence[Example]) -> int:
    return sum(len(example.words) for example in examples)
