import pickle
from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given

from neuraltb import Bracket, InputError, Token, Tree, read
from neuraltb.recipes.converting import as_asked
from neuraltb.settings import ConversionSettings
from neuraltb.treebank.tree import without_function_tags
from tests.tiny import tree as parsed
from tests.treebank import strategies
from tests.treebank.formats.test_table import SAMPLES

TRACED = "( (S (NP-SBJ-1 (-NONE- *)) (VP (V go) (NP-TMP (N now)) (NP (-NONE- *T*-1)))))"


def test_nodes_hold_all_that_the_file_says():
    [tree] = read(SAMPLES["icepahc"])
    nodes = {node.label: node for node in tree.top.walk()}
    subject = nodes["NP-SBJ"]
    assert (subject.category, subject.functions, subject.parent.label) == ("NP", ("SBJ",), "IP-MAT")
    assert (subject.start, subject.end, nodes["-NONE-"].form, nodes["-NONE-"].start) == (0, 1, "*pro*", 1)
    assert tree.tokens[1] == Token("hunt", "VBPI", "hunt")
    assert [node.index for node in parsed(TRACED).top.walk() if node.index] == [1, 1]


def test_the_tokens_of_dependencies():
    owls, hunt, _ = read(SAMPLES["conllu"])[0].tokens
    assert owls == Token("Owls", "NOUN", "owl", (("Number", "Plur"),), "NNS", (("2", "nsubj"),))
    assert hunt.misc == (("SpaceAfter", "No"),)


def test_places_are_numbers_and_not_truth_values():
    built = Tree(["a"], ["N"], [(False, True, "S")])
    assert {
        type(place) for tree in (parsed(TRACED), built) for each in tree.brackets for place in each[:2]
    } == {int}


def test_a_changed_tree_prints_as_it_now_is():
    tree = parsed(TRACED)
    assert str(replace(tree, brackets=(Bracket(0, 2, "X"),))) == "( (X (V go) (N now)))"
    assert str(replace(tree, words=("run", "now"), tags=("VB", "N"))) == TRACED.replace("V go", "VB run")
    assert str(replace(tree, root="TOP", confidence=0.5)) == "(TOP" + TRACED[1:]
    assert str(replace(tree, traced=None)) == "( (S (VP (V go) (NP-TMP (N now)))))"
    assert Tree(tree.words, tree.tags, tree.brackets, traced=tree.traced) == tree
    assert pickle.loads(pickle.dumps(tree)) == tree  # As data loaders pass them


def test_corrected_trees_lose_their_function_tags_on_request():
    tree = parsed(TRACED)
    parser = SimpleNamespace(writes_dependencies=False)
    [fixed] = as_asked(
        [Tree(tree.words, tree.tags, ())], [tree], parser, [tree], ConversionSettings(function_tags=False)
    )
    assert str(fixed) == str(without_function_tags(tree)) == TRACED.replace("-SBJ", "").replace("-TMP", "")


@pytest.mark.parametrize(
    ("brackets", "cause"),
    [
        ([(0, 2, "A"), (1, 3, "B")], "crosses"),
        ([(0, 4, "A")], "no span"),
        ([(1, 1, "A")], "no span"),
        ([(-1, 1, "A")], "no span"),
    ],
)
def test_brackets_that_make_no_tree_are_refused(brackets, cause):
    with pytest.raises(InputError, match=cause):
        Tree("abc", "XXX", brackets)


def test_brackets_are_put_in_order_with_their_confidence():
    tree = Tree("ab", "XX", [(0, 1, "A"), (0, 2, "S")], bracket_confidences=[0.1, 0.9])
    assert (str(tree), tree.bracket_confidences) == ("( (S (A (X a)) (X b)))", (0.9, 0.1))
    assert replace(tree, brackets=tree.brackets[:1]).bracket_confidences == ()


@given(strategies.trees())
def test_nesting_against_brute_force(tree):
    def lowest(start, end, before):
        return max(
            (at for at, each in enumerate(tree.brackets[:before]) if each.start <= start < end <= each.end),
            default=-1,
        )

    assert tree.nesting() == (
        [lowest(start, end, at) for at, (start, end, _) in enumerate(tree.brackets)],
        [lowest(word, word + 1, None) for word in range(len(tree.words))],
    )


def test_a_phrase_with_a_gap_keeps_its_head_and_takes_in_punctuation(saved):
    rows = ["a X -- OA 500", "b X -- HD 501", "c X -- MO 500", ", $, -- -- 0", "d X -- HD 500"]
    [tree] = read(saved("\n".join(["#BOS 1", *rows, "#500 VP -- OC 501", "#501 S -- -- 0", "#EOS 1"])))
    assert str(tree) == "(VROOT (S (X a) (X b) (VP-OC (X c) ($, ,) (X d))))"
    assert tree.gapped_phrases() == [("S", (0, 1, 2, 4)), ("VP-OC", (0, 2, 4))]


@given(strategies.whole_trees())
def test_making_a_tree_continuous_loses_no_phrase_and_moves_no_whole_one(tree):
    phrases = [node for node in tree.top.walk() if node.is_phrase and node.parent and node.words()]
    assert sorted(each.label for each in tree.brackets) == sorted(node.label for node in phrases)
    if all(any(map(str.isalnum, word)) for word in tree.words):
        whole = [node for node in phrases if len(node.words()) == node.end - node.start]
        assert {(node.start, node.end, node.label) for node in whole} <= set(tree.brackets)
