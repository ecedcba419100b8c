"""Each score on a small case, worked out from its paper's formula."""

from math import log

from pytest import approx

from neuraltb.conversion.selectors import (
    LabelMatrix,
    constituents,
    dependency_f,
    identical_brackets,
    interpolated,
    laf,
    uaf,
)
from tests.model.heads.trees import tree, twin

SOURCE = constituents(tree("(ip (np x/a x/b) (vp x/c (np x/d x/e)))"))
CLOSE = constituents(tree("(S (NP-SBJ x/a x/b) x/c (NP x/d x/e))"))
FAR = constituents(tree("(S (ADJP x/a x/b) (VP (VP x/c x/d) (NP x/e)))"))


def test_identical_brackets_counts_spans():
    assert identical_brackets(CLOSE, SOURCE) == 3  # [0, 5), [0, 2), [3, 5)
    assert identical_brackets(FAR, SOURCE) == 3  # [0, 5), [0, 2), [2, 5)
    assert identical_brackets(constituents(tree("(S (VP x/a x/b x/c x/d x/e))")), SOURCE) == 1


def test_uaf_also_counts_what_is_not_aligned():
    assert uaf(CLOSE, SOURCE) == approx(2 * 3 / (4 + 3))
    assert uaf(FAR, SOURCE) == approx(2 * 3 / (4 + 5))
    assert uaf({}, {}) == 0


def test_a_node_aligns_with_one_node_of_a_unary_chain():
    assert uaf({(0, 2): ("S", "VP")}, {(0, 2): ("ip",)}) == approx(2 * 1 / 3)
    assert uaf({(0, 2): ("S", "VP")}, {(0, 2): ("ip", "vp")}) == 1


def test_laf_weighs_each_aligned_node_by_the_label_matrix():
    matrix = LabelMatrix()
    matrix.count([CLOSE, FAR], SOURCE)
    # Over the two candidates, np stands 4 times, and ip and vp twice each.
    expected = {("ip", "S"): 1, ("np", "NP"): 2 / 4, ("np", "ADJP"): 1 / 4, ("vp", "VP"): 1 / 2}
    assert {pair: matrix.probability(*pair) for pair in expected} == expected
    assert matrix.probability("np", "S") == matrix.probability("unseen", "S") == 0
    assert laf(CLOSE, SOURCE, matrix, gamma=6) == approx(2 * (7 + 4 + 4) / 7)
    assert laf(FAR, SOURCE, matrix, gamma=6) == approx(2 * (7 + 2.5 + 4) / 9)
    assert laf(FAR, SOURCE, matrix, gamma=0) == uaf(FAR, SOURCE)


def test_dependencies_have_a_phrase_for_each_word_with_dependents():
    source = twin(tree("x/the x/dog x/barks x/now"), (2, 3, 0, 3), "det nsubj root advmod")
    assert constituents(source) == {(0, 4): ("root",), (0, 2): ("nsubj",)}


def test_dependency_f_counts_pairs_of_words():
    assert dependency_f((2, 3, 0, 3), (2, 3, 0, 3)) == 1
    assert dependency_f((3, 3, 0, 3), (2, 3, 0, 3)) == approx(2 / 3)
    precision, recall = 2 / 3, 2 / 2  # This source has two roots.
    assert dependency_f((2, 3, 0, 3), (2, 0, 0, 3)) == approx(2 * precision * recall / (precision + recall))
    assert dependency_f((0,), (0,)) == 0


def test_interpolation_scales_probabilities_from_zero_to_one():
    # 0.5, 0.2 and 0.1 become 1, 0.25 and 0, whatever constant their logarithms carry.
    logs = [log(probability) + 5000 for probability in (0.5, 0.2, 0.1)]
    assert interpolated([0.5, 0.9, 1.0], logs, weight=0.4) == approx([0.4 + 0.3, 0.1 + 0.54, 0.6])
    assert interpolated([0.5, 1.0], [-3.0, -3.0], weight=0.4) == approx([0.3, 0.6])
