"""A program written against release 0.1.0, with what that release saved. Nothing here may need changing."""

import inspect
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from safetensors.torch import load_file

import neuraltb
import neuraltb.settings
from neuraltb.cli import main

FIXTURES = Path(__file__).parent / "fixtures" / "format-1"
CPU = {"device": "cpu", "precision": "fp32"}
SIGNATURES = json.loads((FIXTURES / "interface.json").read_text())


@pytest.fixture
def here(tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "progress", tmp_path, dirs_exist_ok=True)
    for name in ("model", "heads"):
        shutil.copytree(FIXTURES / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", SIGNATURES["callables"])
def test_each_argument_keeps_its_name_and_place(name):
    found = neuraltb
    for part in name.split("."):
        found = getattr(found, part)
    wanted, signature = SIGNATURES["callables"][name], inspect.signature(found)
    assert list(signature.parameters)[: len(wanted["positional"])] == wanted["positional"]
    signature.bind(**dict.fromkeys(wanted["positional"] + wanted["keywords"]))
    signature.bind(**dict.fromkeys(wanted["required"]))


@pytest.mark.parametrize("command", SIGNATURES["flags"])
def test_each_flag_is_still_there(command, capsys):
    with pytest.raises(SystemExit):
        raise SystemExit(main([command, "--help"]))
    shown = capsys.readouterr().out.replace(",", " ").split()
    assert [flag for flag in SIGNATURES["flags"][command] if flag not in shown] == []


@pytest.mark.parametrize("group", SIGNATURES["settings"])
def test_each_setting_still_takes_its_default(group):
    given = SIGNATURES["settings"][group]
    assert given.keys() <= dict(getattr(neuraltb.settings, group)(**given)).keys()


def test_trees_are_built_read_and_scored(here):
    tree = neuraltb.Tree(("Owls", "hoot"), ("NNS", "VBP"), (neuraltb.Bracket(0, 2, "S"),))
    wider = replace(tree, brackets=(*tree.brackets, neuraltb.Bracket(0, 1, "NP-SBJ")))
    assert str(wider) == "( (S (NP-SBJ (NNS Owls)) (VBP hoot)))"
    assert (tree.id, tree.comments, tree.location, tree.confidence, tree.unmet) == (None, (), *[None] * 3)
    assert wider.to_nltk().leaves() == ["Owls", "hoot"]
    assert neuraltb.evaluate([wider], [tree]).f1 == pytest.approx(200 / 3)
    arcs = neuraltb.DependencyTree(tree.words, ("NOUN", "VERB"), (2, 0), ("nsubj", "root"), tree.tags)
    neuraltb.Treebank([arcs]).write("owls.conllu")
    [back] = treebank = neuraltb.read("owls.conllu")
    assert (back.heads, back.fine_tags, treebank.format) == ((2, 0), tree.tags, "conllu")
    assert "<svg" in neuraltb.show(arcs, wider).svg()
    assert neuraltb.inspect("target.mrg")["sentences"] == 12
    with pytest.raises(neuraltb.InputError):
        neuraltb.read("nowhere.mrg")


def test_a_model_is_trained_saved_and_used(here):
    quick = dict(neuraltb.settings.TrainingSettings(epochs=1, rounds=1)) | {"encoder": "none", "width": 8}
    model = neuraltb.train("target.mrg", dev="dev.mrg", source="source.conllu", **quick, **CPU)
    model.save("mine")
    loaded = neuraltb.load("mine", **CPU)
    assert isinstance(loaded, neuraltb.Parser) and loaded.reads_source
    assert loaded.parse([["It", "works", "."]], function_tags=False)[0].words == ("It", "works", ".")
    trees = neuraltb.convert("source.conllu", model=loaded, method="learned")
    assert [tree.words for tree in trees] == [tree.words for tree in neuraltb.read("source.conllu")]
    assert trees.least_confident(1)[0].confidence == min(tree.confidence for tree in trees)
    assert all(len(tree.bracket_confidences) == len(tree.brackets) for tree in trees)
    trees.write("out.mrg")
    trees.write_confidence("out.jsonl")
    assert Path("out.mrg").read_text() == "".join(f"{tree}\n" for tree in trees)


@pytest.mark.parametrize(
    "line",
    [
        "convert source.conllu --model model --out out --preset paper --no-function-tags --check-first 1",
        "convert source.conllu --model model --out out --selector dependency-f --k 3 --heads heads",
        "parse dev.mrg --model model --partner run/model --partner-weight 0.2 --out out",
        "export dev.mrg --to conllu --heads heads --out out",
        "report source.conllu run/converted.mrg --out out",
    ],
)
def test_a_command_line_still_works(here, line):
    assert main(line.split()) == 0
    assert Path("out").read_text().strip()


def test_a_checkpoint_goes_on_to_the_model_of_an_unbroken_training(here, capsys):
    settings = {"width": 8, "epochs": 12, "learning_rate": 0.02, "batch_tokens": 30, "encoder": "none"}
    model = neuraltb.train("target.mrg", dev="dev.mrg", checkpoints="stopped", layers=1, **settings, **CPU)
    messages = capsys.readouterr().err
    assert "going on from the last checkpoint" in messages and "epoch 9/12" not in messages
    model.save("resumed")
    resumed, unbroken = (
        load_file(f"{name}/weights.safetensors") for name in ("resumed", "run/stages/parser")
    )
    assert max(float((resumed[name] - unbroken[name]).abs().max()) for name in unbroken) < 0.01


def test_a_run_folder_opens_and_is_run_again_without_training(here, capsys):
    before = json.loads(Path("run/results.json").read_text())
    trees = neuraltb.read("run/converted.mrg")
    neuraltb.report("source.conllu", "run/converted.mrg", "again.html")
    assert "Training loss" in Path("again.html").read_text()
    [stage] = Path("run/stages").glob("source-converted-1.*")
    after = neuraltb.run("run.yaml", "run")
    assert stage.exists()  # Made again on another machine, its trees could differ and void the retraining.
    messages = capsys.readouterr().err
    assert "Reusing the converter" in messages and "Training the" not in messages
    assert neuraltb.read("run/converted.mrg") == trees
    assert before.keys() <= after.keys() and after["retrained"]["f1"] == before["retrained"]["f1"]


def test_a_run_folder_whose_source_changed_trains_its_converter_again(here, capsys):
    neuraltb.read("source.conllu")[:5].write("source.conllu")
    neuraltb.run("run.yaml", "run")
    messages = capsys.readouterr().err
    assert "Reusing the parser" in messages and "Training the converter" in messages
