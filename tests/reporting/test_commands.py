import json
import re
import shutil

import pytest
from hypothesis import given

import neuraltb
from neuraltb.cli import main
from neuraltb.evaluation.comparison import crossing
from neuraltb.reporting import statistics
from neuraltb.reporting.cases import Inspection
from neuraltb.reporting.review import indented
from neuraltb.treebank import Bracket
from tests.guidance.trees import all_spans, all_trees
from tests.tiny import DEV, QUICK, SAMPLE, SOURCE, TARGET, TEST, flags, tree
from tests.treebank.strategies import trees


@pytest.fixture
def here(files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(files, tmp_path / "here"))
    return tmp_path / "here"


def test_crossing_matches_brute_force():
    spans = all_spans(5)
    for nodes in all_trees(5):
        wanted = [
            n for n, (a, b) in enumerate(spans) if any(a < i < b < j or i < a < j < b for i, j in nodes)
        ]
        assert crossing(*([Bracket(*each, "") for each in part] for part in (spans, nodes))) == wanted


def test_the_marked_errors_are_those_that_evaluate_counts(model):
    parsed = model.parse(TEST)
    cases, counts = Inspection.of(TEST, parsed, TEST).cases, neuraltb.evaluate(TEST, parsed).brackets
    wrong, missed = (sum(len(case.errors[kind]) for case in cases) for kind in (0, 1))
    assert (wrong, missed) == (counts.predicted - counts.matched, counts.gold - counts.matched) != (0, 0)


def test_label_fates():
    cases = Inspection.of(
        [tree("(A (B (X a) (X b)) (B (X c)))")], [tree("(S (VP (X a) (X b) (NP-1 (X c))))")]
    ).cases
    assert statistics.label_fates(cases) == {"B": {"": 1, "NP": 1}, "A": {"S › VP": 1}}


def test_a_report_says_what_it_lacks_and_finds_a_runs_confidence(here):
    line = ["report", "source.mrg", "converted.mrg", "--out=r.html", "--most=3"]
    assert main(line) == 0
    page = " ".join((here / "r.html").read_text().split())
    assert "Only the 3 least trusted of the 21 trees" in page and "confidence is not known" in page
    (here / "beliefs.jsonl").rename("confidence.jsonl")
    assert main(line) == 0
    index = re.search('type="application/json">(.*?)</script>', (here / "r.html").read_text())[1]
    assert [entry["number"] for entry in json.loads(index)] == [21, 20, 19]


def test_results_of_something_else_are_passed_over(here, capsys):
    (here / "results.json").write_text('{"format_version": 1, "sources": [{"sentences": 21}]}')
    assert main(["report", "source.mrg", "converted.mrg", "--out=r.html", "--most=1"]) == 0
    assert "not from a run that made these trees" in capsys.readouterr().err


@pytest.mark.parametrize("command", [["report", "--out=new"], ["review", "--out=new"], ["show", "--svg=new"]])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["source.mrg", SAMPLE / "test.mrg"], "test.mrg:1: sentence 1 differs from the source sentence"),
        ([SAMPLE / "dev.mrg", "converted.mrg"], "converted.mrg:21: sentence 21, .* has no source tree"),
        (["source.mrg", SAMPLE / "source.conllu"], "source.conllu:3: sentence 1 differs from the source"),
        (["source.mrg", "converted.mrg", "--confidence=source.mrg"], "source.mrg:1: not one line of JSON"),
        ([SAMPLE / "dev.mrg", SAMPLE / "dev.mrg", "--confidence=beliefs.jsonl"], "of 21 trees, and 20 are"),
    ],
)
def test_files_that_do_not_fit_are_refused(here, capsys, command, arguments, message):
    assert main([*command, *map(str, arguments)]) == 2
    assert re.search(message, capsys.readouterr().err) and not (here / "new").exists()


def test_show(here, capsys):
    assert (
        main(["show", "source.mrg", "converted.mrg", "--sentence=20-30", "--confidence=beliefs.jsonl"]) == 0
    )
    shown = capsys.readouterr().out
    assert re.findall(r"Sentence (\d+)", shown) == ["20", "21"] and "? doubtful" in shown
    assert "\x1b" not in shown and "<U+001B>[2J" in shown
    assert main(["show", "source.mrg"]) == 0 and "5 of 21 sentences" in capsys.readouterr().err
    assert main(["show", "source.mrg", "--sentence=22"]) == 2 and "from 1 to 21" in capsys.readouterr().err


@given(trees())
def test_an_indented_tree_reads_back(each):
    assert tree(indented(each)) == tree(str(each))


def test_review_takes_the_least_confident_and_never_replaces_corrections(here, capsys):
    line = ["review", "source.mrg", "converted.mrg", "--confidence=beliefs.jsonl", "--count=3", "--out=fix"]
    assert main(line) == 0
    assert list(neuraltb.read("fix")) == list(neuraltb.read("converted.mrg"))[:-4:-1]
    assert main(line) == 2 and "may hold corrections" in capsys.readouterr().err


def test_corrections_come_back_as_pairs_and_stand_in_the_output(model, tmp_path, capsys):
    fix, out = tmp_path / "fix.mrg", tmp_path / "out.mrg"
    chosen = neuraltb.review(SOURCE, neuraltb.convert(SOURCE, model=model), fix, count=2)
    fix.write_text(fix.read_text().replace("(NP", "(FIXED"))
    parser = neuraltb.train(TARGET[:9], dev=DEV[:2], source=SOURCE, corrected=fix, rounds=1, **QUICK)
    assert parser.record["data"]["pairs"] == 2 and "FIXED" in parser.network.batcher.scheme.categories
    line = ["convert", f"{SAMPLE}/source.conllu", f"--target={SAMPLE}/dev.mrg", f"--corrected={fix}"]
    line += [f"--out={out}", "--method=direct", *flags(QUICK)]
    assert main(line) == 0 and set(neuraltb.read(fix)) <= set(neuraltb.read(out))
    fix.write_text(fix.read_text().replace(f" {chosen[0].words[0]})", " typo)", 1))
    assert main(line) == 2 and re.search(r"fix.mrg:\d+: no source sentence has", capsys.readouterr().err)
