"""Dependencies as the target, from the first command to the official validator."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import neuraltb
from neuraltb import InputError, Treebank
from neuraltb.cli import main
from tests.tiny import PAIRED, QUICK, SOURCE, TARGET, flags

GOLD = PAIRED[:10]
BY_WORDS = {tree.words: tree for tree in TARGET}
BRACKETS = Treebank(BY_WORDS[tree.words] for tree in GOLD)


def las(trees):
    return neuraltb.evaluate(GOLD, trees).las


def run(command):
    return main(command.split())


def validate(*files):
    for file in files:
        command = [Path(sys.executable).with_name("udvalidate"), "--lang", "ud", "--level", "2", file]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        assert result.returncode == 0 and "PASSED" in result.stderr, result.stderr


def test_the_source_helps_and_learning_it_helps_most(arc_model):
    direct, informed, learned = (
        las(neuraltb.convert(BRACKETS, model=arc_model, method=each))
        for each in ("direct", "informed", "auto")
    )
    assert direct < learned and informed < learned and learned > 80


def test_real_ud_comes_out(arc_model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arc_model.save("model")
    (BRACKETS + BRACKETS[:2]).write("trees.mrg")
    Path("text.txt").write_text('He said: "Owls (some) sleep."\n\nThey do.')
    assert run("convert trees.mrg --model model --out out.conllu --confidence out.jsonl") == 0
    assert run("parse text.txt --raw --model model --out parsed.conllu") == 0
    validate("out.conllu", "parsed.conllu")
    trees = neuraltb.read("out.conllu")
    assert trees[:10] == neuraltb.convert(BRACKETS, model=arc_model)
    assert trees[0].fine_tags == BRACKETS[0].tags
    records = [json.loads(line) for line in Path("out.jsonl").read_text().splitlines()]
    assert [len(each["arcs"]) for each in records] == [len(tree.words) for tree in trees]
    assert run("convert trees.mrg --model model --out folder/") == 0
    assert neuraltb.read("folder/trees.conllu") == trees
    for number in range(2):
        assert run(f"convert trees.mrg --model model --shard {number}/2 --out part-{number}.conllu") == 0
    assert [each.id for each in neuraltb.read(["part-0.conllu", "part-1.conllu"])] == [t.id for t in trees]


def test_export_passes_the_validator(tmp_path):
    marked = "(S (NP (DT The) (NN-HD owl)) (VP-HD (VBZ-HD sleeps) (ADVP (RB well))) (. .))\n"
    (tmp_path / "marked.mrg").write_text(marked * 3)
    finders = neuraltb.heads(tmp_path / "marked.mrg"), neuraltb.heads(TARGET[:30], paired=PAIRED)
    for number, finder in enumerate(finders):
        neuraltb.export(BRACKETS + BRACKETS, tmp_path / f"{number}.conllu", to="conllu", heads=finder)
    neuraltb.export(GOLD, tmp_path / "old.conll", to="conllx")
    neuraltb.export(tmp_path / "old.conll", tmp_path / "2.conllu", to="conllu")
    validate(*tmp_path.glob("*.conllu"))


def test_confidence_is_lower_where_arcs_are_wrong(arc_model):
    trees = neuraltb.convert(BRACKETS, model=arc_model, method="direct")
    arcs = [
        (confidence, tree.heads[at] == gold.heads[at] and tree.relations[at] == gold.relations[at])
        for tree, gold in zip(trees, GOLD, strict=True)
        for at, confidence in enumerate(tree.arc_confidences)
    ]
    wrong, right = (np.mean([each for each, is_right in arcs if is_right == side]) for side in (False, True))
    assert wrong < right - 0.1


def test_auto_falls_back_on_another_scheme(arc_model, capsys):
    neuraltb.convert(GOLD, model=arc_model)
    assert "by the informed method: the model learned another source scheme" in capsys.readouterr().err


def test_run_needs_no_pairs_and_resumes(tmp_path, capsys):
    SOURCE[:90].write(tmp_path / "target.conllu"), TARGET[:70].write(tmp_path / "source.mrg")
    GOLD.write(tmp_path / "test.conllu")
    config = tmp_path / "run.yaml"
    config.write_text(
        "target: target.conllu\nsource: source.mrg\ntest: test.conllu\niterations: 1\nrounds: 1"
    )
    settings = QUICK | {"width": 32, "epochs": 8, "learning_rate": 0.01, "method": "learned"}
    command = ["run", str(config), "--out", str(tmp_path / "run"), *flags(settings)]
    assert main(command) == 0
    assert "Parser LAS on the test trees" in capsys.readouterr().out
    results = json.loads((tmp_path / "run/results.json").read_text())
    converted = neuraltb.convert(BRACKETS, model=tmp_path / "run/model", method="learned")
    assert las(converted) > results["baseline"]["las"] + 5
    first = (tmp_path / "run/converted.conllu").read_text()
    validate(tmp_path / "run/converted.conllu")
    assert main(command) == 0
    assert "Reusing the converter" in capsys.readouterr().err
    assert (tmp_path / "run/converted.conllu").read_text() == first


def test_an_encoder_and_int8_serve_too(encoder, tmp_path):
    neuraltb.train(PAIRED[:20], **QUICK | {"encoder": encoder}).save(tmp_path / "model")
    for precision in ("fp32", "int8"):
        trees = neuraltb.load(tmp_path / "model", precision=precision).parse([["Owls", "sleep"], [], ["So"]])
        assert [tree.heads.count(0) for tree in trees] == [1, 0, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--target mixed --out o.conllu", "mixes brackets (mixed/b.mrg) with dependencies"),
        ("--target ud.conllu --out o.mrg", "o.mrg: this name is for brackets"),
        ("--target ptb.mrg --out o.conllu", "o.conllu: this name is for dependencies"),
        ("--target ud.conllu --dev ptb.mrg --out o.conllu", "ptb.mrg:1: dependencies are needed here"),
        (
            "--target ud.conllu --method select --out o.conllu",
            "the select method is for a target of brackets",
        ),
    ],
)
def test_the_wrong_kind_is_refused_before_training(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("ud.conllu", "mixed/a.conllu"):
        GOLD.write(name)
    for name in ("ptb.mrg", "mixed/b.mrg"):
        BRACKETS.write(name)
    assert main(["convert", "ptb.mrg", *arguments.split()]) == 2
    said = capsys.readouterr().err
    assert message in said and "Training" not in said and not list(tmp_path.glob("o.*"))


def test_a_damaged_converter_is_named(arc_model, tmp_path):
    arc_model.save(tmp_path / "model")
    weights = tmp_path / "model/converter/weights.safetensors"
    weights.write_bytes(weights.read_bytes()[:-100])
    with pytest.raises(InputError, match="converter: the model is damaged"):
        neuraltb.load(tmp_path / "model")
