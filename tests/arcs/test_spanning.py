from functools import cache
from itertools import product

import numpy as np
import pytest

from neuraltb.arcs.conventions import Conventions
from neuraltb.arcs.forest import CROSSING_COST, ArcForest, Labels
from neuraltb.arcs.scorer import log_softmax
from neuraltb.arcs.spanning import best_projective_tree, best_tree, crossings, marginals
from neuraltb.treebank.dependency import find_fault
from neuraltb.treebank.projection import is_projective

sizes = pytest.mark.parametrize("size", range(1, 6))


@cache
def all_trees(size):
    every = product(range(size + 1), repeat=size)
    return np.array([heads for heads in every if heads.count(0) == 1 and not find_fault(heads)])


def totals(scores, trees):
    return scores[np.arange(len(scores)), trees].sum(-1)


def random_scores(size, count=40):
    return np.random.default_rng(size).normal(0, 3, (count, size, size + 1))


@sizes
def test_the_best_tree_is_the_best_of_all(size):
    trees = all_trees(size)
    plain = trees[[is_projective(each.tolist()) for each in trees]]
    for scores in random_scores(size):
        assert best_tree(scores).tolist() == trees[totals(scores, trees).argmax()].tolist()
        assert best_projective_tree(scores).tolist() == plain[totals(scores, plain).argmax()].tolist()


def test_ties_and_long_sentences_still_give_a_tree():
    random = np.random.default_rng(0)
    for size in (2, 9, 40, 300):
        for scores in (np.zeros((size, size + 1)), random.integers(0, 2, (size, size + 1)).astype(float)):
            for heads in (best_tree(scores).tolist(), best_projective_tree(scores).tolist()):
                assert heads.count(0) == 1 and find_fault(heads) is None


@sizes
def test_marginals_sum_over_all_trees(size):
    trees = all_trees(size)
    for scores in random_scores(size, 10):
        chances = np.exp(log_softmax(totals(scores, trees)))
        wanted = np.einsum("t,twh->wh", chances, np.eye(size + 1)[trees])
        assert marginals(scores) == pytest.approx(wanted, abs=1e-6)


@sizes
def test_an_arc_crosses_if_it_passes_over_a_word_that_is_not_its_heads(size):
    def ancestors(heads, word):
        return {word} | ancestors(heads, heads[word - 1]) if word else {0}

    for heads in all_trees(size).tolist():
        wanted = [
            any(head not in ancestors(heads, each) for each in range(min(word, head) + 1, max(word, head)))
            for word, head in enumerate(heads, 1)
        ]
        assert crossings(np.array(heads)).tolist() == wanted


RELATIONS, TAGS = ("root", "nsubj", "nsubj:pass", "det", "obj"), ("DET", "NOUN")


def forest(seed, size, conventions):
    random = np.random.default_rng(seed)
    of_relations = random.normal(0, 2, (size, size + 1, len(RELATIONS)))
    scores = (
        random.normal(0, 2, (size, size + 1)),
        lambda w, h: of_relations[w, h],
        random.normal(size=(size, 2)),
    )
    return ArcForest(Labels(RELATIONS, TAGS, conventions), *scores), log_softmax(of_relations)


@sizes
def test_heads_and_relations_are_chosen_together(size):
    trees = all_trees(size)
    crossed = np.array([crossings(each).sum() for each in trees])
    for seed in range(20):
        scored, of_relations = forest(seed, size, Conventions())
        weights = totals(scored.head_scores + of_relations.max(-1), trees)
        free, plain = weights.argmax(), np.where(crossed, -np.inf, weights).argmax()
        best = trees[plain if weights[plain] > weights[free] - CROSSING_COST * crossed[free] else free]
        found = scored.decode()
        assert list(found.heads) == best.tolist()
        assert list(found.relations) == [RELATIONS[n] for n in of_relations[np.arange(size), best].argmax(1)]


STRICT = Conventions(["root"], RELATIONS[1:], ["nsubj"], ["det"], {"det": 1}, {"det": []}, {"det": ["DET"]})


def test_conventions_hold_whatever_the_scores():
    broken = 0
    for seed in range(60):
        free, found = (forest(seed, 9, each)[0].decode() for each in (Conventions(), STRICT))
        broken += bool(list(STRICT.breaches(np.array(free.heads), free.relations)))
        assert found.is_conventional and find_fault(found.heads) is None
        arcs = list(zip(found.heads, found.relations, found.tags, strict=True))
        subjects = [head for head, relation, _ in arcs if relation.startswith("nsubj")]
        assert len(subjects) == len(set(subjects))
        for word, (head, relation, tag) in enumerate(arcs, 1):
            assert (head == 0) == (relation == "root")
            if relation == "det":
                assert head > word and word not in found.heads and tag == "DET"
                assert not crossings(np.array(found.heads))[word - 1]
    assert broken > 30


def test_what_is_set_outweighs_the_conventions():
    for seed in range(20):
        found = forest(seed, 6, STRICT)[0].decode({0: 3, 1: 3, 4: 0}, {0: "nsubj", 1: "nsubj", 5: "new"})
        assert (found.heads[0], found.heads[1], found.heads[4]) == (3, 3, 0) and found.heads.count(0) == 1
        assert found.relations[:2] == ("nsubj", "nsubj") and found.relations[5] == "new"
        assert found.confidences[:2] == (1, 1)


def test_a_words_alternatives_add_up():
    scored, _ = forest(0, 4, Conventions())
    alternatives, found = scored.alternatives(2, 100), scored.decode()
    assert sum(chance for _, _, chance in alternatives) == pytest.approx(1)
    assert (found.heads[2], found.relations[2], pytest.approx(found.confidences[2])) in alternatives
