"""A user's rules and constraints, on top of any method whose target is dependencies."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from neuraltb import team
from neuraltb.arcs.analysis import Analysis, origins_of
from neuraltb.arcs.forest import ArcForest, Arcs
from neuraltb.arcs.templates import View
from neuraltb.conversion.alternatives import LEAST_PROBABILITY
from neuraltb.conversion.arc_models import ArcMethod
from neuraltb.conversion.tally import Tally
from neuraltb.drawing import DOUBTFUL
from neuraltb.errors import InputError
from neuraltb.model.dependency_parser import ArcBatch, plain_tree
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.parsing.guided import around_constraints
from neuraltb.treebank import DependencyTree, Sentence
from neuraltb.treebank.constraints import Constraints
from neuraltb.treebank.dependency import find_fault
from neuraltb.treebank.rules import Rule, names_of, rule_for

RULED_OUT = -100.0  # In log odds. The target's conventions weigh far more, so that the tree stays valid.
MOST_ALTERNATIVES = 4


def check_arc_rules(rules: Mapping[str, Rule], constraints: Sequence[Constraints]) -> None:
    for rule in rules.values():
        if not rule.targets:
            raise InputError(f"each word needs a relation, so name those of {rule.label}", rule.location)
    for each in constraints:
        if each.require or each.forbid:
            cause = 'the target is dependencies, so a constraint takes "relations", and no brackets'
            raise InputError(cause, each.location)
        if any(None in relation for relation in each.relations):
            raise InputError('the target is dependencies, so give each head: "*" is not taken', each.location)


class ArcSteering:
    """One pass over a source. A rule limits the relations of the words that have its source label."""

    def __init__(
        self,
        parser: Parser,
        method: ArcMethod | None,
        rules: Mapping[str, Rule],
        reader: Callable[[Any], Analysis],
    ) -> None:
        """With no `method`, the parser is on its own. `reader` gives each word of a source its label."""
        self.parser, self.method, self.rules, self.reader = parser, method, rules, reader
        self.tally = Tally(rules)

    def trees(
        self, sources: Iterable[Sentence], places: range, constraints: Sequence[Constraints]
    ) -> Iterator[Any]:
        examples = (self.method.example(s) if self.method else Example(s.words, guide=s) for s in sources)
        yield from around_constraints(
            self.parser, examples, places, constraints, self._decode, self._decode_alone, "Converting"
        )
        if self.rules:
            self.tally.tell()

    def _decode(self, batch: Any) -> list[Any]:
        scored = zip(batch.examples, self._forests(batch), strict=True)
        return [self._tree(example, view, forest, {}, True) for example, (view, forest) in scored]

    def _decode_alone(self, batch: Any, wanted: Constraints) -> tuple[Any, str | None]:
        [example], [(view, forest)] = batch.examples, self._forests(batch)
        heads = _set_heads(wanted, example)
        reason = wanted.contradiction()
        if not reason and find_fault([heads.get(word, 0) for word in range(len(example.words))]):
            reason = "the target joins some of these words, and the relations then form a cycle"
        # Every process decodes such a sentence, so only the first counts it.
        return self._tree(example, view, forest, {} if reason else heads, team.rank == 0), reason

    def _forests(self, batch: ArcBatch) -> Iterable[tuple[View | None, ArcForest]]:
        return self.method.forests(batch) if self.method else ((None, each) for each in batch.forests)

    def _tree(
        self, example: Example, view: View | None, free: ArcForest, heads: dict[int, int], counts: bool
    ) -> DependencyTree:
        ruled = self._ruled_words(example)
        forest = _limited(free, ruled) if ruled else free
        arcs = forest.decode(heads)
        if ruled and counts:
            before = free.decode().relations
            for word, rule in ruled.items():
                self.tally.count(rule, _allows(rule, before[word]), _allows(rule, arcs.relations[word]))
        if self.method and view is not None:
            tree = self.method.model.tree(example.words, view, arcs)
        else:
            tree = plain_tree(example.words, arcs)
        others = tuple(_alternatives(forest, arcs, heads))
        return replace(tree, alternatives=others) if others else tree

    def _ruled_words(self, example: Example) -> dict[int, Rule]:
        if not self.rules:
            return {}
        labels = self.reader(example.guide).aligned(example.words).labels
        self.tally.saw(labels)
        return {word: rule for word, label in enumerate(labels) if (rule := rule_for(label, self.rules))}


def _allows(rule: Rule, relation: str) -> bool:
    """`obl` takes in `obl:tmod`."""
    return not rule.targets.isdisjoint(names_of(relation))


def _limited(forest: ArcForest, ruled: Mapping[int, Rule]) -> ArcForest:
    """Relations compete only within an arc, so the odds of each head stay as they were."""
    costs = np.zeros((len(forest.head_scores), len(forest.labels.relations)))
    for word, rule in ruled.items():
        costs[word] = [0 if _allows(rule, each) else RULED_OUT for each in forest.labels.relations]
    return replace(forest, relation_scores=lambda at, heads: forest.relation_scores(at, heads) + costs[at])


def _set_heads(wanted: Constraints, example: Example) -> dict[int, int]:
    """From the source's words to the target's. Of a word that is split, the first part is meant."""
    assert example.guide is not None
    origins = origins_of(example.words, example.guide.words)
    places = {old: new for new, origin in reversed(list(enumerate(origins))) for old in origin}
    chains = ([places[word] for word in relation if word in places] for relation in wanted.relations)
    return {word: head + 1 for chain in chains for head, word in pairwise(chain) if head != word}


def _alternatives(
    forest: ArcForest, arcs: Arcs, heads: Mapping[int, int]
) -> Iterator[tuple[int, int, str, float]]:
    for word, confidence in enumerate(arcs.confidences):
        if confidence < DOUBTFUL and word not in heads:
            own = arcs.heads[word], arcs.relations[word]
            for head, relation, chance in forest.alternatives(word, MOST_ALTERNATIVES):
                if chance >= LEAST_PROBABILITY and (head, relation) != own:
                    yield word, head, relation, min(chance, 1.0)
