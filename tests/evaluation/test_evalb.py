import io
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neuraltb.errors import InputError
from neuraltb.evaluation import evaluate, evaluate_files
from neuraltb.evaluation.lines import parse_line
from neuraltb.treebank import read_trees

RULES = (
    "# A comment\n\nDELETE_LABEL TOP\nDELETE_LABEL ''\nDELETE_LABEL -NONE-\nDELETE_LABEL_FOR_LENGTH -NONE-\n"
)
TREE = "(S (NP (N a)) (VP (V b)))"


@pytest.fixture
def score(tmp_path):
    def run(gold, predicted, rules=""):
        files = {"gold.mrg": gold, "predicted.mrg": predicted, "rules.prm": rules + "\n" + RULES}
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8", newline="")
        return evaluate_files(*(tmp_path / name for name in files))

    return run


def summary(score):
    counts = [
        score.sentences + score.left_out,
        score.error_sentences,
        score.skipped_sentences,
        score.sentences,
    ]
    shares = [score.recall, score.precision, score.f1, score.exact_match, score.average_crossing]
    shares += [score.no_crossing, score.two_or_less_crossing, score.tagging]
    return [*map(str, counts), *(f"{share:.2f}" for share in shares)]


@pytest.mark.parametrize(("name", "params"), [("sample", "sample.prm"), ("craft", "COLLINS.prm")])
def test_totals_equal_what_evalb_printed(data, name, params):
    folder = data / "evalb"
    result = evaluate_files(folder / f"{name}.gld", folder / f"{name}.tst", folder / params)
    table, printed = (folder / f"{name}.expected").read_text().split("=== Summary ===")
    assert summary(result) + summary(result.within_cutoff) == re.findall(r"= +([\d.]+)", printed)
    matched, gold, predicted, _, words = map(int, table.splitlines()[-1].split()[2:7])
    assert (result.brackets, result.words) == ((matched, gold, predicted), words)


def test_trees_in_memory_score_as_their_files_do(data):
    gold, predicted, params = (data / "evalb" / name for name in ("craft.gld", "craft.tst", "new.prm"))
    assert evaluate(read_trees(gold), read_trees(predicted), params) == evaluate_files(
        gold, predicted, params
    )


@pytest.mark.parametrize(
    ("gold", "predicted", "rules", "expected"),
    [
        (f"( {TREE})", f"( {TREE})", "", (4, 4, 4)),
        (f"( {TREE})", f"(TOP {TREE})", "", (3, 4, 3)),
        (f"(ROOT {TREE})", TREE, "", (3, 4, 3)),
        (f"(ROOT {TREE})", TREE, "EQ_LABEL ROOT TOP", (3, 3, 3)),
        ("(S-1 (NP=2 (N a)) (VP-X (V b)) (NP (-NONE- *)))", TREE, "", (3, 3, 3)),
        (TREE, "(X (Y (Y (N a))) (V b))", "LABELED 0", (2, 3, 3)),
        (TREE, "(S (X (N a)) (Y (V b)))", "EQ_LABEL X NP\nEQ_LABEL VP Z\nEQ_LABEL Z Y", (2, 3, 3)),
        (TREE, "(S (N A) (V b))", "EQ_WORD A a", (1, 3, 1)),
        (TREE, "(N a) (V b)", "", (0, 3, 0)),
        (TREE, TREE, "DELETE_LABEL VP", (2, 2, 2)),
    ],
)
def test_bracket_rules(score, gold, predicted, rules, expected):
    assert score(gold, predicted, rules).brackets == expected


def test_a_match_of_equal_labels_counts_under_the_gold_one(score):
    assert score("(A (N a))", "(B (N a))", "EQ_LABEL A B").by_label == {"A": (1, 1, 1)}


@pytest.mark.parametrize("swapped", [False, True])
def test_a_quote_taken_for_a_possessive_is_put_back(score, swapped):
    sides = ["(S (NP (N cats) (POS ')) (X (N food)))", "(S (NP (N cats)) ('' ') (X (N food)))"]
    sides = sides[::-1] if swapped else sides
    assert score(*sides).error_sentences == 1
    result = score(*sides, "QUOTE_LABEL POS\nQUOTE_LABEL ''")
    assert (result.left_out, result.brackets, result.words) == (0, (2, 3, 3), 3)


def test_of_two_quotes_in_a_row_the_first_is_put_back_twice(score):
    rules = "QUOTE_LABEL POS\nQUOTE_LABEL ''"
    gold, predicted = "(S (N a) ('' ') (X ('' {})))", "(S (N a) (POS ') (X (POS {})))"
    assert score(gold.format("'"), predicted.format("'"), rules).brackets == (1, 1, 2)
    assert score(gold.format("/"), predicted.format("/"), rules).error_sentences == 1


def test_sentences_left_out_are_counted_and_shown(score):
    result = score(f"{TREE}\r\n" * 5, f"{TREE}\n\n(())\n(S (N a) ('' b))\n{TREE}")
    assert (result.sentences, result.skipped_sentences, result.error_sentences, result.f1) == (2, 2, 1, 100)
    assert json.loads(json.dumps(result.to_dict()))["within_cutoff"]["left_out"] == 3
    assert re.search(r"Left out: skipped +2 +2", str(result))


def test_the_cutoff_counts_punctuation_but_not_traces(score):
    trees = "(S (N a) (V b) (-NONE- *))\n(S (N a) (V b) ('' '))"
    result = score(trees, trees, "CUTOFF_LEN 2")
    assert (result.sentences, result.within_cutoff.sentences) == (2, 1)


def test_too_many_errors_are_refused(score):
    assert score(f"{TREE}\n" * 2, "(S (N x))\n" * 2, "MAX_ERROR 1").error_sentences == 2
    with pytest.raises(
        InputError, match=r"predicted.mrg:1: sentence 1 .* 3 sentences differ.*MAX_ERROR is 1"
    ):
        score(f"{TREE}\n" * 3, "(S (N x))\n" * 3, "MAX_ERROR 1")


def test_a_missing_sentence_is_named_and_a_mistagged_one_is_not(score):
    with pytest.raises(InputError, match=r"predicted.mrg:2: sentence 2 .*3 gold, 2 predicted"):
        score(f"{TREE}\n(S (N c))\n{TREE}", f"(S (N a) ('' b))\n{TREE}")


def test_a_damaged_tree_is_refused(score):
    with pytest.raises(InputError, match=r"predicted.mrg:2: unbalanced"):
        score(f"{TREE}\n{TREE}", f"{TREE}\n{TREE[:-1]}")


@pytest.mark.parametrize("layout", [f"{TREE}\n\n", TREE.replace(" (", "\n  (") + "\n"])
def test_other_layouts(score, layout):
    assert score(layout * 2, f"{TREE}\n{TREE}\n\n").brackets == (6, 6, 6)
    assert score(layout * 2, f"\n{TREE}\n").skipped_sentences == 1


@pytest.mark.parametrize("layout", [TREE, TREE.replace(" (", "\n  (")])
def test_a_folder_against_standard_input(tmp_path, monkeypatch, layout):
    (tmp_path / "gold").mkdir()
    for name in ("a.mrg", "b.mrg"):
        (tmp_path / "gold" / name).write_text(f"( {layout})\n")
    (tmp_path / "rules.prm").write_text(RULES)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{layout}\n{layout}\n".encode())))
    monkeypatch.setenv("HOME", str(tmp_path))
    assert evaluate_files("~/gold", "-", tmp_path / "rules.prm").brackets == (6, 8, 6)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("LABELLED 1", "'LABELLED' is not an EVALB parameter"),
        ("CUTOFF_LEN forty", "CUTOFF_LEN takes one whole number, but has 'forty'"),
        ("DELETE_LABEL", "DELETE_LABEL takes one label, but has none"),
        ("EQ_LABEL A B C", "EQ_LABEL takes two values"),
    ],
)
def test_a_bad_parameter_is_refused_with_its_line(score, line, cause):
    with pytest.raises(InputError, match=f"rules.prm:2: {cause}"):
        score(TREE, TREE, f"DEBUG 0\n{line}")


@given(st.lists(st.sampled_from(["(S ", "( ", ")", "(N a)", " ", "x "]), max_size=12))
def test_a_line_that_is_read_loses_nothing(pieces):
    text = "".join(pieces)
    line = parse_line(text, None)
    if text.count("(") != text.count(")"):
        assert line is None
    elif line:
        assert len(line.words) + len(line.brackets) == text.count("(")
        assert "".join(line.words) == re.sub("[^ax]", "", text)
