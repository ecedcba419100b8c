import json
import random
from dataclasses import replace

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from tests.tiny import SOURCE, tree


def right(n):
    return tree(f"(S (NP (X a{n}) (X b)) (X c))")


def wrong(n):
    return tree(f"(S (X a{n}) (VP (X b) (X c)))")


def test_the_interval_of_a_random_sample_covers_the_whole_score():
    draw = random.Random(1)
    gold = [right(n) for n in range(300)]
    predicted = [each if draw.random() < 0.7 else wrong(n) for n, each in enumerate(gold)]
    truth = neuraltb.evaluate(gold, predicted).f1
    found = [neuraltb.evaluate(draw.sample(gold, 40), predicted, subset=True).interval for _ in range(30)]
    assert sum(each.low <= truth <= each.high for each in found) >= 27
    assert all(each.high - each.low < 22 and each.population == 300 for each in found)


def test_a_few_right_trees_prove_little():
    score = neuraltb.evaluate([right(3), right(1)], [right(n) for n in range(9)], subset=True)
    assert (score.f1, score.sentences, score.interval.high) == (100, 2, pytest.approx(100))
    assert score.interval.low < 60


def test_a_sentence_that_recurs_goes_by_its_id_and_a_strange_one_is_refused():
    predicted = [replace(wrong(1), id="a"), replace(right(1), id="b")]
    assert neuraltb.evaluate([replace(right(1), id="b")], predicted, subset=True).f1 == 100
    with pytest.raises(InputError, match="no predicted tree has the words “other b c”"):
        neuraltb.evaluate([tree("(S (X other) (X b) (X c))")], predicted, subset=True)


@pytest.mark.parametrize("kind", ["brackets", "conllu"])
def test_review_draws_a_sample_that_evaluate_scores(kind, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    SOURCE.write("source")
    SOURCE.write("out", to=kind)
    for name, flags in {
        "few": ["--count=4"],
        "more": ["--count=9"],
        "other": ["--count=4", "--seed=2"],
    }.items():
        assert main(["review", "source", "out", "--random", f"--out={name}", *flags]) == 0
    assert neuraltb.read("few") == neuraltb.read("more")[:4] != neuraltb.read("other")
    assert main(["evaluate", "more", "out", "--subset", "--json"]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert (found["f1"], found["sentences"], found["interval"]["population"]) == (100, 9, len(SOURCE))
    assert "Warning" not in printed.err
    assert neuraltb.evaluate(["few", "more"], "out", subset=True).sentences == 9
    assert main(["review", "source", "out", "--out=worst", "--count=3"]) == 0
    assert main(["evaluate", "worst", "out", "--subset"]) == 0
    assert "chose 3 of these trees as the least confident" in capsys.readouterr().err
