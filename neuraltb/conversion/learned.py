"""Learned conversion: a network and a linear scorer read the source tree, and a parser may have a vote."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.conversion.details import Words, detailed_examples
from neuraltb.conversion.method import Method
from neuraltb.conversion.sources import source_example
from neuraltb.model.converter import Converter, EnsembleWeights
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.network.batch import gold_nodes
from neuraltb.model.parser import Parser
from neuraltb.model.predictor import Predictor
from neuraltb.sampling import evenly_spaced
from neuraltb.training.calibration import reachable_sample
from neuraltb.treebank import Sentence, Tree

PULL_TO_START = 10.0
FITTING_STEPS = 12
LEAST_PARSER_WEIGHT = 0.04  # A smaller vote is not worth running the parser for.
LEAST_PROBABILITY = 1e-5  # The linear scorer skips the spans to which the network gives less.
MOST_SCORES = 8_000_000  # That fitting the weights holds in memory, for each model


@dataclass(frozen=True)
class Ensemble:
    """The models whose span scores the chart adds up."""

    converter: Converter
    parser: Predictor | None = None
    """None if it has no vote."""

    @classmethod
    def of(cls, parser: Parser) -> "Ensemble":
        assert parser.converter is not None
        return cls(parser.converter, parser if parser.converter.weights.parser else None)

    @property
    def leader(self) -> Predictor:
        """The costliest network, for which the batches are made."""
        return self.parser or self.converter.reader

    def examples(
        self, sentences: Iterable[Sentence], before: Words = (), after: Words = ()
    ) -> Iterator[Example]:
        """What it reads of `sentences`."""
        if not self.converter.reads_details:
            return map(source_example, sentences)
        return detailed_examples(sentences, before, after)

    def forest(self, leading: Forest) -> Forest:
        """The sum of all votes on a batch, given the leader's forest, whose scores are used up."""
        forest, votes = self._votes(leading)
        weights = self.converter.weights._asdict()
        scores = votes.pop("network").mul_(weights["network"])
        for name, vote in votes.items():
            scores.add_(vote, alpha=weights[name])
        return replace(forest, scores=forest.network.without_inner_blanks(scores, forest.batch.layout))

    def decoder(self, function_tags: bool = True) -> Method:
        """For the leader to decode with."""
        return Method(function_tags, self.forest)

    def convert(self, examples: Sequence[Example], description: str = "Converting") -> list[Tree]:
        return self.leader.decode(examples, self.decoder(), description)

    def fitted_weights(self, pairs: Sequence[Example]) -> EnsembleWeights:
        """The weights that make the true trees of held-out pairs likeliest, drawn to the present ones."""
        network, present = self.converter.reader.network, self.converter.weights
        scheme = network.batcher.scheme
        sample = reachable_sample(pairs, scheme)
        size = len(scheme.chains) * sum(chart.span_count(len(pair.words)) for pair in sample)
        found = self.leader.scan(evenly_spaced(sample, MOST_SCORES, size), self._votes, "Weighing the models")
        if not found:
            return present
        names = list(found[0][1])
        batches = [
            (forest.batch, torch.stack(list(votes.values()), -1), gold_nodes(forest.batch.examples, scheme))
            for forest, votes in found
        ]
        start = torch.tensor([getattr(present, name) for name in names], device=self.leader.hardware.device)
        weights = start.clone().requires_grad_()

        def loss() -> Tensor:
            total = PULL_TO_START * (weights - start).square().sum()
            for batch, votes, truth in batches:
                scores = network.without_inner_blanks(votes @ weights, batch.layout)
                total = total + chart.log_partition(scores.logsumexp(-1), batch.lengths).sum()
                total = total - scores[truth].sum()
            [weights.grad] = torch.autograd.grad(total, weights)
            return total.detach()

        steps = FITTING_STEPS
        torch.optim.LBFGS([weights], max_iter=steps, max_eval=steps, line_search_fn="strong_wolfe").step(loss)
        fitted = present._replace(**dict(zip(names, weights.detach().clamp(min=0).tolist(), strict=True)))
        return fitted if fitted.parser >= LEAST_PARSER_WEIGHT else fitted._replace(parser=0.0)

    def _votes(self, leading: Forest) -> tuple[Forest, dict[str, Tensor]]:
        """The reader's forest, and each model's finite scores [spans, chain], named as their weights are."""
        examples, linear = leading.batch.examples, self.converter.linear
        forest = self.converter.reader.forest(examples) if self.parser else leading
        forests = {"network": forest} | ({"parser": leading} if self.parser else {})
        votes = {
            name: each.network.without_inner_blanks(each.scores, each.batch.layout, 0.0)
            for name, each in forests.items()
        }
        if linear is not None:
            scheme, placements = forest.network.batcher.scheme, forest.batch.placements
            votes["linear"] = linear.scores(
                examples, scheme, forest.scores.device, placements, _likely(forest)
            )
        return forest, votes


def _likely(forest: Forest) -> list[np.ndarray]:
    """For each sentence, which spans may well have a node. Nothing for a converter in format 1."""
    if forest.batch.tree is None:
        return []
    scores, rows = forest.network.row_scores(forest.encoded)
    _, probabilities = chart.marginals(scores.logsumexp(-1)[rows], forest.batch.lengths)
    likely = (probabilities >= LEAST_PROBABILITY) | forest.batch.layout.whole
    return np.split(likely.cpu().numpy(), np.cumsum(chart.span_count(np.array(forest.batch.lengths)))[:-1])
