"""The chart for derivations, against a list of all trees."""

import random
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest

from neuraltb import Bracket, Tree
from neuraltb.chart import span_bounds, span_count, span_index
from neuraltb.chart.grammar_chart import best_parse
from neuraltb.model.decoding import derivations
from neuraltb.model.decoding.derivations import grammar_of
from neuraltb.model.scheme import Scheme
from neuraltb.treebank.ccg import allows, binary_steps, steps
from tests.ccg import RULES, WORDS, derivation
from tests.tiny import TARGET

VP = r"S\NP"
OWN = (("NP", "N", "N"), ("S", "N"))  # No combinator allows these.
FULL = Scheme((("S",), ("NP",), ("NP", "N"), ("N",), (VP,), ("NP", VP)), (), ("N", "N/N", VP), ccg_steps=OWN)
SPARSE = Scheme((("S",), ("S", "NP")), (), ("NP", VP), ccg_steps=(("S", "NP", VP), ("S", "NP")))


def is_allowed(scheme, parent, *children):
    return (parent, *children) in scheme.ccg_steps or allows(parent, children)


def all_trees(scheme, scores, tag_scores):
    """The top symbol, the number of breaches and the score of every binary tree."""
    length = len(tag_scores)

    @cache
    def items(start, end):
        own = scores[span_index(start, end, length)]
        chains = [
            (chain, own[number])
            for number, chain in enumerate(scheme.chains)
            if all(is_allowed(scheme, *step) for step in pairwise(chain))
        ]
        if end - start == 1:
            bare = [(tag, 0, score) for tag, score in zip(scheme.tags, tag_scores[start], strict=True)]
            pairs = product(chains, bare)
            return bare + [
                (c[0], 0, s + t) for (c, s), (tag, _, t) in pairs if is_allowed(scheme, c[-1], tag)
            ]
        permits = cache(lambda *step: is_allowed(scheme, *step))
        return [
            (chain[0], a[1] + b[1] + (not permits(chain[-1], a[0], b[0])), a[2] + b[2] + score)
            for split in range(start + 1, end)
            for a, b, (chain, score) in product(items(start, split), items(split, end), chains)
        ]

    return items(0, length)


def as_tree(scheme, parse):
    starts, ends = span_bounds(len(parse.tags))
    nodes = sorted(zip(starts[parse.spans], -ends[parse.spans], parse.chains, strict=True))
    brackets = [Bracket(start, -end, name) for start, end, chain in nodes for name in scheme.chains[chain]]
    return Tree("w" * len(parse.tags), [scheme.tags[tag] for tag in parse.tags], brackets)


@pytest.mark.parametrize(("scheme", "length"), [(FULL, 1), (FULL, 2), (FULL, 3), (SPARSE, 2), (SPARSE, 4)])
def test_it_finds_the_best_of_the_trees_with_fewest_breaches(scheme, length, monkeypatch):
    monkeypatch.setattr(derivations, "BEAMS", ())
    grammar, random = grammar_of(scheme), np.random.default_rng(length)
    for _ in range(4):
        scores = random.normal(size=(span_count(length), len(scheme.chains)))
        tag_scores = random.normal(size=(length, len(scheme.tags)))
        breaches, cost = min((each[1], -each[2]) for each in all_trees(scheme, scores, tag_scores))
        [parse] = grammar.parses(scores, tag_scores, [length])
        score = scores[parse.spans, parse.chains].sum() + tag_scores[range(length), parse.tags].sum()
        assert (parse.breaches, score) == (breaches, pytest.approx(-cost))
        tree = as_tree(scheme, parse)
        assert sum(not is_allowed(scheme, *step) for step in steps(tree)) == breaches
        assert bool(grammar.checked(tree).unmet) == bool(breaches) == (length == 4)


def test_the_beam_is_widened_until_there_is_a_derivation(monkeypatch):
    monkeypatch.setattr(derivations, "BEAMS", (1,))
    scores, tag_scores = np.full((3, 2), -5.0), np.array([[0.0, 3.0], [0.0, 3.0]])
    assert best_parse(scores, tag_scores, grammar_of(SPARSE).rules, 1).breaches == 1
    [parse] = grammar_of(SPARSE).parses(scores, tag_scores, [2])
    assert (parse.breaches, parse.tags.tolist()) == (0, [0, 1])


def test_the_rules_are_all_that_the_combinators_allow():
    names = {*WORDS, *RULES, ",", r"S[ng]\NP", r"((S\NP)/NP)/PP", r"(S/NP)/PP", "S/S", r"(S/S)/NP", "S/NP"}
    expected = {step for step in product(names, repeat=3) if allows(step[0], step[1:])}
    assert binary_steps(names, names) == expected
    assert ("S/NP", "(S/S)/NP", "S/NP") in expected  # Substitution


def test_only_a_ccg_target_has_a_grammar():
    draw = random.Random(0)
    assert ("S[dcl]", "S[dcl]", ".") in Scheme.of([derivation(draw) for _ in range(5)]).ccg_steps
    assert Scheme.of(TARGET).ccg_steps == ()
