"""Collaborative decoding (Zhu, Zhu and Xiao, 2010): parsers of other schemes give the chart a term.

A partner's confident brackets stand in for a source tree, and guidance sets itself from them as it does in
informed decoding. So crossing a partner costs little between schemes that often cross.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from torch import Tensor

from neuraltb.console import say
from neuraltb.evaluation import Counts, count_brackets, punctuation_tags
from neuraltb.guidance.scored import Scored, guidance_sample
from neuraltb.guidance.self_set import SelfSetGuidance, estimate_guidance
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.model.predictor import unguided
from neuraltb.treebank import Sentence, Text, Tree

CONFIDENT = 0.5
WEIGHT = 0.4  # Below 1, since parsers tend to go wrong in the same places.
WEIGHTS_TRIED = (0.0, 0.2, 0.3, 0.4, 0.55, 0.7, 1.0, 1.4)


@dataclass(frozen=True)
class Consensus:
    partners: Sequence[Parser]
    guidances: Sequence[SelfSetGuidance]
    weight: float = WEIGHT

    @classmethod
    def of(
        cls, parser: Parser, partners: Sequence[Parser], sentences: Sequence[Sentence | Text]
    ) -> "Consensus":
        """The guidance is set from a sample of `sentences`."""
        chosen = guidance_sample(
            [len(each.words) for each in sentences], len(parser.network.batcher.scheme.chains)
        )
        sample = parser.scan(
            [Example(sentences[number].words) for number in chosen],
            lambda forest: [_scored(forest, partner) for partner in partners],
            "Setting the guidance",
        )
        return cls(partners, [estimate_guidance(own) for own in zip(*sample, strict=True)])

    def __call__(self, forest: Forest) -> Forest:
        return replace(forest, scores=forest.scores + self.weight * self._term(forest))

    def tuned(self, parser: Parser, dev: Sequence[Tree]) -> "Consensus":
        """Take the weight with the best F1 on `dev`."""
        punctuation = punctuation_tags(dev)

        def count(forest: Forest) -> list[Counts]:
            term, gold = self._term(forest), [each.gold for each in forest.batch.examples if each.gold]
            guided = (replace(forest, scores=forest.scores + weight * term) for weight in WEIGHTS_TRIED)
            outputs = (each.trees(each.mbr_decode(), function_tags=False) for each in guided)
            return [
                Counts.total(count_brackets(*pair, punctuation) for pair in zip(gold, trees, strict=True))
                for trees in outputs
            ]

        batches = parser.scan([Example(tree.words, gold=tree) for tree in dev], count, "Tuning the weight")
        f1s = [Counts.total(column).f1 for column in zip(*batches, strict=True)]
        weight = WEIGHTS_TRIED[f1s.index(max(f1s))]
        say(f"Chose the partner weight {weight:g}: dev F1 {max(f1s):.2f}, and {f1s[0]:.2f} with no partner.")
        return replace(self, weight=weight)

    def _term(self, forest: Forest) -> Tensor:
        """The mean over the partners, [spans, chain], so that two who agree do not count twice."""
        pairs = zip(self.guidances, self.partners, strict=True)
        first, *others = (guidance.term(_scored(forest, partner)) for guidance, partner in pairs)
        return sum(others, first) / len(self.partners)


def _scored(forest: Forest, partner: Parser) -> Scored:
    trees = unguided(function_tags=False)(partner.forest(forest.batch.examples))
    return Scored([_confident(tree) for tree in trees], forest.scores)


def _confident(tree: Tree) -> Tree:
    pairs = zip(tree.brackets, tree.bracket_confidences, strict=True)
    return Tree(tree.words, tree.tags, tuple(bracket for bracket, belief in pairs if belief >= CONFIDENT))
