"""Parse each fact's sentences under its relations, and keep the trees that meet them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from neuraltb.harvesting.facts import Fact, folded, placed
from neuraltb.harvesting.funnel import Index
from neuraltb.harvesting.relations import learn_patterns
from neuraltb.model.example import Example
from neuraltb.model.heads import Heads
from neuraltb.model.parser import Parser, with_identities
from neuraltb.parsing.constrained import Found, constrained_tree
from neuraltb.treebank import Text, Tree, Treebank
from neuraltb.treebank.constraints import Constraints, holds


def harvest_trees(
    facts: Sequence[Fact], pages: Sequence[Sequence[Text]], parser: Parser, heads: Heads, longest: int
) -> tuple[Treebank[Tree], list[dict[str, Any]]]:
    """Returns the trees and each fact's funnel. A sentence that several facts find keeps its first tree."""
    index, funnels = Index(pages), []
    trees: dict[tuple[str, ...], Tree] = {}
    for fact in facts:
        sentences, counts = index.candidates(fact, longest)
        found, funnel = _for_fact(fact, sentences, parser, heads)
        funnels.append({"fact": fact.name, **counts, **funnel})
        for tree in found:
            trees.setdefault(folded(tree.words), replace(tree, comments=(f"page = {tree.location}",)))
    return Treebank(trees.values()), funnels


def _for_fact(
    fact: Fact, sentences: Sequence[Text], parser: Parser, heads: Heads
) -> tuple[Treebank[Tree], dict[str, Any]]:
    free = parser.predict([Example(sentence.words) for sentence in sentences], True, "Parsing")
    patterns = fact.patterns or learn_patterns(fact, free, heads)
    options = [[found for p in patterns if (found := placed(p, folded(each.words)))] for each in sentences]
    fitting = [number for number, own in enumerate(options) if own]

    def is_met(number: int) -> bool:
        [governors] = heads.governors([free[number]])
        return any(all(holds(relation, governors) for relation in option) for option in options[number])

    def best(number: int) -> Tree | None:
        forest = parser.forest([Example(sentences[number].words)])
        constraints = (Constraints(relations=option) for option in options[number])
        outcomes = (constrained_tree(forest, each, heads, function_tags=True) for each in constraints)
        found = [outcome for outcome in outcomes if isinstance(outcome, Found)]
        return max(found, key=lambda each: each.score).tree if found else None

    changed = {number: best(number) for number in fitting if not is_met(number)}
    kept = {number: tree for number in fitting if (tree := changed.get(number, free[number]))}
    funnel = {
        "discarded": len(sentences) - len(fitting),
        "failed": len(fitting) - len(kept),
        "harvested": len(kept),
        "changed": sum(tree is not None for tree in changed.values()),
        "learned": None if fact.patterns else patterns,
    }
    return Treebank(with_identities(kept.values(), [sentences[number] for number in kept])), funnel
