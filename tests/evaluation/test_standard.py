import dataclasses
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neuraltb.errors import InputError
from neuraltb.evaluation import Counts, count_brackets, evaluate, evaluate_files, punctuation_tags
from neuraltb.treebank import Bracket, Tree

GOLD = (
    "(TOP (S (NP-SBJ-1 (D the) (N cat)) (VP (V sat) (NP (-NONE- *-1)) (PP-LOC (P on) (NP (N mats)))) (. .)))"
)
PREDICTED = "( (S (D the) (VP (N cat) (V sat)) (PP (P on) (NP (V mats)) (N .))))"


@pytest.fixture
def score(tmp_path):
    def run(gold, predicted):
        (tmp_path / "gold.mrg").write_text(gold, encoding="utf-8")
        (tmp_path / "predicted.mrg").write_text(predicted, encoding="utf-8")
        return evaluate_files(tmp_path / "gold.mrg", tmp_path / "predicted.mrg")

    return run


def test_a_worked_example(score):
    result = score(f"{GOLD}\n(X (N hi))", f"{PREDICTED}\n(ROOT (X (N hi)))")
    assert result.brackets == (4, 6, 5)
    assert (result.precision, result.recall, result.f1) == pytest.approx((80, 400 / 6, 800 / 11))
    assert (result.sentences, result.left_out, result.words, result.exact_match) == (2, 0, 6, 50)
    assert (result.crossing, result.average_crossing, result.no_crossing) == (20, 0.5, 50)
    assert result.tagging == pytest.approx(500 / 6)
    assert result.function_tags is None
    assert list(result.by_label.items())[:2] == [("NP", (1, 2, 1)), ("PP", (1, 1, 1))]
    assert result.by_span_length == {"1": (2, 2, 2), "2": (1, 2, 2), "3-5": (1, 2, 1)}
    assert result.by_sentence_length == {"1-10": (4, 6, 5)}


def test_the_score_as_json_and_text(score):
    result = score(GOLD, PREDICTED)
    data = json.loads(json.dumps(result.to_dict()))
    assert (data["precision"], data["recall"], data["sentences"]) == (75, 60, 1)
    assert (data["by_label"]["NP"]["recall"], data["by_label"]["NP"]["gold"]) == (50, 2)
    rows = [line.split() for line in str(result).splitlines()]
    assert ["F1", "66.67"] in rows
    assert ["NP", "66.67", "100.00", "50.00", "2"] in rows
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.f1 = 100


def test_a_sentence_of_punctuation_alone_is_still_counted(score):
    result = score("(X (. .))", "(Y (N .))")
    assert (result.sentences, result.brackets, result.f1, result.exact_match) == (1, (0, 0, 0), 0, 100)


def test_words_may_be_spelt_in_either_convention(score):
    assert score("(S (X -LRB-) (X ``) (X a\\/b))", '(S (X -LRB-) (X ") (X a/b))').f1 == 100


@pytest.mark.parametrize(
    ("gold", "predicted", "expected"),
    [
        ("(S (NP-SBJ-1 (N a)) (PP-LOC-PRD (N b)))", "(S (NP-SBJ=2 (N a)) (PP-PRD-LOC (N b)))", (100, 100)),
        ("(S (NP-SBJ (N a)) (PP-LOC (N b)) (X (N c)))", "(S (NP-SBJ (N a)) (PP (N b)) (X (N c)))", (75, 50)),
        ("(S (NP-SBJ (N a)) (PP-LOC (N b)))", "(S-TPC (NP-SBJ (N a)) (VP (N b)))", (50, 100)),
        ("(S-TPC (NP-SBJ (NP (N a))) (N b))", "(S-TPC (NP (N a)) (N b))", (100, 100)),
        ("(S (N a))", "(S-TPC (N a))", (0, None)),
        ("(S-TPC (N a))", "(S-1 (N a))", (None, None)),
    ],
)
def test_function_tags(score, gold, predicted, expected):
    result = score(gold, predicted)
    assert (result.function_tags, result.function_tags_where_gold) == expected


@pytest.mark.parametrize(
    ("predicted", "message"),
    [
        ("(S (N a))\n\n(S (N b) (N x))", r"predicted.mrg:3: sentence 2 .*gold.mrg:2 from word 2: .*“x”.*“c”"),
        ("(S (N a))\n(S (N b))", "sentence 2 .* has no words where the gold has “c”"),
        ("(S (N b) (N c))", r"predicted.mrg:1: sentence 1 .*2 gold, 1 predicted"),
        ("(S (N a))", "gold.mrg:2: sentence 2, “b c”, has no predicted tree"),
        ("(S (N a))\n(S (N b) (N c))\n(S (N d))", "predicted.mrg:3: sentence 3, “d”, has no gold tree"),
    ],
)
def test_files_that_do_not_line_up_are_refused(score, predicted, message):
    with pytest.raises(InputError, match=message):
        score("(S (N a))\n(S (N b) (N c))", predicted)


def test_nothing_to_score_and_unequal_trees_are_refused():
    with pytest.raises(InputError, match="no sentences"):
        evaluate([], [])
    with pytest.raises(InputError, match="from word 2"):
        count_brackets(Tree(("a",), ("N",), ()), Tree(("a", "b"), ("N", "N"), ()), set())


@pytest.mark.parametrize(
    ("words", "counts"),
    [
        *((f"{stop} ( )", True) for stop in ",.?!。，、؟،।።։།។။"),
        (", . " * 10 + "og", True),
        ("`` '' -LRB- ,", True),
        ("( [ -LRB-", False),
        ("- – /", False),
        ("- " * 100 + ",", False),
        ("+ = < / .", False),
        ("% cat dog .", False),
    ],
)
def test_punctuation_tags(words, counts):
    words = tuple(words.split())
    found = punctuation_tags([Tree(words, ("T",) * len(words), ())])
    assert found == {",", ":", "``", "''", "."} | ({"T"} if counts else set())


@st.composite
def tree_pairs(draw):
    n = draw(st.integers(1, 7))

    def brackets(start, end):
        labels = draw(st.lists(st.sampled_from(["A", "A-X", "B=1"]), max_size=2))
        own = [Bracket(start, end, label) for label in labels]
        if end - start == 1:
            return own
        split = draw(st.integers(start + 1, end - 1))
        return own + brackets(start, split) + brackets(split, end)

    tags = st.tuples(*[st.sampled_from("NNV,")] * n)
    return [Tree(("w",) * n, draw(tags), tuple(brackets(0, n))) for _ in range(2)]


@given(st.lists(tree_pairs(), min_size=1, max_size=3))
def test_counts_equal_those_from_sets_of_words(pairs):
    expected, crossing = [], 0
    for gold, predicted in pairs:
        kept = {place for place, tag in enumerate(gold.tags) if tag != ","}
        wanted, found = (
            [
                (words, label[0])
                for start, end, label in tree.brackets
                if (words := kept & {*range(start, end)})
            ]
            for tree in (gold, predicted)
        )
        matched = sum(min(wanted.count(one), found.count(one)) / found.count(one) for one in found)
        expected.append(Counts(round(matched), len(wanted), len(found)))
        crossing += sum(any(a & b and a - b and b - a for b, _ in wanted) for a, _ in found)
    assert [count_brackets(*pair, {","}) for pair in pairs] == expected
    result = evaluate(*zip(*pairs, strict=True))
    assert result.brackets == Counts.total(expected)
    assert result.average_crossing == crossing / len(pairs)
    for table in (result.by_label, result.by_span_length, result.by_sentence_length):
        assert Counts.total(table.values()) == result.brackets
