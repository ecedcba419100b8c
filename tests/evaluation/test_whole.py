import json
import random
import re
import subprocess
import sys

import pytest

import neuraltb
from neuraltb.cli import main
from neuraltb.treebank.reading import read_string

FIGURES = ("tokens", "brackets", "functions", "empty", "antecedents", "exact")
QUESTION = (
    "( (SBARQ (WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ (NNS owls)) (VP (VB eat) (NP (-NONE- *T*-1)))) (. ?)))"
)


def whole(gold, predicted, format="brackets"):
    gold, predicted = (read_string(text, "text", format) for text in (gold, predicted))
    return neuraltb.evaluate(gold, predicted, whole=True).whole


@pytest.mark.parametrize(
    ("old", "new", "wrong"),
    [
        ("-1", "-7", {}),
        ("(NP (-NONE- *T*-1))", "(NP-1 (-NONE- *T*))", {}),
        ("))) (. ?)", ") (. ?)))", {}),
        ("NP-SBJ", "NP-SBJ-TMP", {"functions": 66.67}),
        (
            "WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ",
            "WHNP (WP What)) (SQ (VBD did) (NP-SBJ-1",
            {"antecedents": 0},
        ),
        ("*T*", "*", {"empty": 0, "antecedents": 0}),
        ("(NNS owls)", "(NN owl) (POS 's)", {"tokens": 66.67}),
        ("(VP", "(ADJP", {"brackets": 80}),
    ],
)
def test_each_mistake_costs_only_its_own_figure(old, new, wrong):
    assert old in QUESTION
    score = whole(QUESTION, QUESTION.replace(old, new))
    expected = dict.fromkeys(FIGURES, 100) | wrong | {"exact": 0 if wrong else 100}
    assert {name: getattr(score, name) for name in FIGURES} == expected
    assert score.discontinuous is None


def test_a_contraction_shifts_nothing_after_it(tmp_path, capsys):
    gold, predicted = tmp_path / "gold.psd", tmp_path / "predicted.psd"
    rest = "(N pain))) (NP-SBJ *pro*) (VJ manjue)) (ID a,1))\n"
    gold.write_text(f"( (IP (PP (P d@) (NP (D @u) {rest}")
    predicted.write_text(f"( (IP (PP (P de) (NP (D les) {rest}")
    assert main(["evaluate", str(gold), str(predicted)]) == 2
    assert main(["evaluate", str(gold), str(predicted), "--whole", "--json"]) == 0
    score = json.loads(capsys.readouterr().out)
    assert [score[name] for name in FIGURES] == [50, 66.67, 0, 100, 100, 0]
    assert score["bracket_counts"]["gold"] == score["whole_counts"]["brackets"]["gold"] == 3
    assert main(["evaluate", str(gold), str(gold), "--json"]) == 0
    plain = json.loads(capsys.readouterr().out)
    assert plain["brackets"]["gold"] == 3
    assert plain.keys() == score.keys() - {*FIGURES, "bracket_counts", "whole_counts"} | {"brackets"}


def test_other_sentences_are_refused():
    with pytest.raises(neuraltb.InputError, match="sentence 1 differs"):
        whole(QUESTION, "( (S (NNS Mice) (VBP run)))")
    with pytest.raises(neuraltb.InputError, match=r"sentence 2, .* has no predicted tree"):
        whole(f"{QUESTION}\n{QUESTION}", QUESTION)


def test_phrases_with_gaps_are_sets_of_words():
    gold = "(ROOT (S (VP (N 0=Mäuse) (V 4=gejagt)) (V 1=hat) (NP (D 2=die) (N 3=Eule))))"
    flat = "(ROOT (S (VP (N 0=Mäuse) (V 1=hat) (NP (D 2=die) (N 3=Eule)) (V 4=gejagt))))"
    assert whole(gold, gold, "discbracket").counts["gapped"] == (1, 1, 1)
    score = whole(gold, flat, "discbracket")
    assert (score.discontinuous, score.counts["gapped"], score.exact) == (66.67, (0, 1, 0), 0)


def perturbed(text, rate=0.08):
    """Change words, labels, empty elements and indices at random."""
    chance = random.Random(0)

    def leaf(match):
        tag, word = match.groups()
        if chance.random() > rate or tag in ("ID", "CODE"):
            return match[0]
        if word.startswith("*"):
            return f"({tag} {chance.choice(['*T*-1', '*', '*ICH*-2', '*pro*'])})"
        if not word.isalpha() or len(word) < 3:
            return match[0]
        options = [f"{word[:2]}) ({tag} {word[2:]}", word[:-1], f"{word}es", f"y{word[2:]}", word.upper()]
        return f"({tag} {chance.choice(options)})"

    def phrase(match):
        others = ["NP", "NP-SBJ-1", "PP-2", "ADVP-TMP=1", "NP-1=2", match[1].split("-")[0]]
        return f"({chance.choice(others)} " if chance.random() < rate else match[0]

    return re.sub(r"\(([A-Z][^\s()]*) (?=\()", phrase, re.sub(r"\(([^\s()]+) ([^\s()]+)\)", leaf, text))


@pytest.mark.parametrize("name", ["craft/eval-gold", "old-french/eval-gold.psd", "formats/keyaki"])
def test_it_agrees_with_the_reference_scorer(data, name, tmp_path):
    path = data / name
    text = (min(path.iterdir()) if path.is_dir() else path).read_text("utf-8")
    text = "\n(".join(text.split("\n(")[:150])
    gold, predicted = tmp_path / "gold", tmp_path / "predicted"
    gold.write_text(text, "utf-8")
    predicted.write_text(perturbed(text), "utf-8")
    command = [sys.executable, "-B", data.parent / "scorer" / "whole.py", gold, predicted]
    expected = json.loads(subprocess.check_output(command, text=True).replace("'", '"'))
    score = neuraltb.evaluate(gold, predicted, whole=True).to_dict()
    assert {name: score[name] for name in FIGURES} == expected
    assert all(0 < figure < 100 for figure in expected.values())
