"""A user's rules and constraints, on top of any method."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from torch import Tensor

from neuraltb import team
from neuraltb.conversion.alternatives import with_alternatives
from neuraltb.conversion.method import Method
from neuraltb.conversion.tally import Tally
from neuraltb.guidance.rules import RULED_OUT, RuleGuidance, Site, holds, sites_in
from neuraltb.model.decoding.forest import Forest, Nodes
from neuraltb.model.example import Example
from neuraltb.model.heads import Heads
from neuraltb.model.predictor import Predictor
from neuraltb.model.scheme import category_chains
from neuraltb.parsing.constrained import Found, constrained_tree
from neuraltb.parsing.guided import around_constraints
from neuraltb.treebank import Tree, as_brackets
from neuraltb.treebank.constraints import Constraints
from neuraltb.treebank.rules import Rule


class Steering:
    """One pass over a source. Where they disagree, a constraint beats a rule, and a rule beats the method."""

    def __init__(
        self, predictor: Predictor, method: Method, rules: Mapping[str, Rule], heads: Heads | None
    ) -> None:
        self.predictor, self.method, self.rules, self.heads = predictor, method, rules, heads
        self.guidance, self.tally = RuleGuidance(predictor.network.batcher.scheme.chains), Tally(rules)

    def trees(
        self, examples: Iterable[Example], places: range, constraints: Sequence[Constraints]
    ) -> Iterator[Tree]:
        """`places` are those of the examples among all the sentences that have `constraints`."""
        yield from around_constraints(
            self.predictor, examples, places, constraints, self._decode, self._decode_alone, "Converting"
        )
        if self.rules:
            self.tally.tell()

    def _decode(self, leading: Forest) -> list[Tree]:
        free = self.method.scored(leading)
        forest, bonus, sites = self._ruled(free)
        trees = forest.trees(self.method.chosen(forest, bonus), self.method.function_tags)
        self._count(sites, free, trees)
        return with_alternatives(trees, forest)

    def _decode_alone(self, leading: Forest, wanted: Constraints) -> tuple[Tree, str | None]:
        free = self.method.scored(leading)
        ruled, bonus, sites = self._ruled(free)
        scores = ruled.network.without_inner_blanks(ruled.scores.clamp(min=RULED_OUT), ruled.batch.layout)

        def chosen(forest: Forest, own: Tensor) -> Nodes:
            return self.method.chosen(forest, own if bonus is None else own + bonus)

        tags = self.method.function_tags
        outcome = constrained_tree(replace(ruled, scores=scores), wanted, self.heads, tags, chosen)
        if isinstance(outcome, Found):
            [tree] = with_alternatives([outcome.tree], outcome.forest)
        else:
            [tree] = with_alternatives(ruled.trees(self.method.chosen(ruled, bonus), tags), ruled)
        if team.rank == 0:  # Every process decodes such a sentence.
            self._count(sites, free, [tree])
        return tree, None if isinstance(outcome, Found) else outcome.reason

    def _ruled(self, forest: Forest) -> tuple[Forest, Tensor | None, list[Site]]:
        if not self.rules:
            return forest, None, []
        sources = [as_brackets(example.guide) for example in forest.batch.examples if example.guide]
        self.tally.saw(bracket.label for source in sources for bracket in source.brackets)
        sites = list(sites_in(sources, self.rules))
        scores, bonus = self.guidance(forest.scores, forest.batch.lengths, sites)
        return replace(forest, scores=scores), bonus if bonus.any() else None, sites

    def _count(self, sites: Sequence[Site], free: Forest, trees: Sequence[Tree]) -> None:
        if not sites:
            return
        unruled = free.trees(self.method.chosen(free, None), function_tags=False)
        sides = [[*map(category_chains, each)] for each in (unruled, trees)]
        for site in sites:
            before, after = (side[site.sentence].get((site.start, site.end), ()) for side in sides)
            for rule in site.rules:
                self.tally.count(rule, holds(rule, site, before), holds(rule, site, after))
