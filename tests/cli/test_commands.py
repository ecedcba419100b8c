import json
import re
import shutil

import pytest

import neuraltb
from neuraltb.cli import main
from tests.tiny import CPU, QUICK, SAMPLE, SOURCE, TEST, flags


@pytest.fixture
def command(tmp_path, monkeypatch, capsys, model_folder):
    """Runs a command line among copies of the sample, and returns its status, output and messages."""
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    shutil.copytree(model_folder, tmp_path / "model")
    monkeypatch.chdir(tmp_path)

    def run(line, **settings):
        capsys.readouterr()
        return main(line.split() + flags(settings)), *capsys.readouterr()

    return run


def test_train_then_parse_then_evaluate(command, tmp_path):
    assert command("train target.mrg --out new --extra dev.mrg:0.3 --extra test.mrg", **QUICK)[:2] == (0, "")
    assert neuraltb.load("new").record["training"]["trees"] == 99 + 20 + 30
    assert not (tmp_path / "new.partial").exists()
    assert command("parse test.mrg --model new --out parsed.mrg")[0] == 0
    score = json.loads(command("evaluate test.mrg parsed.mrg --json")[1])
    assert score["f1"] == neuraltb.evaluate(TEST, neuraltb.load("new").parse(TEST)).f1
    assert score["sentences"] == 30


def test_convert_with_a_target_trains_first(command):
    status, output, messages = command(
        "convert source.conllu --target target.mrg --out - --rounds 1", **QUICK
    )
    assert (status, len(output.splitlines())) == (0, 100)
    assert "Training the converter on" in messages
    assert messages.index("3. convert the source") < messages.index("Stage 1 of 3: train the parser")
    assert re.search(r"Stage 2 of 3: train the converter \(.* left in all\)", messages)
    assert "Saved the model in converted.model" in messages
    assert messages.index("Stage 3 of 3") < messages.index("Converting 100 sentences")
    assert command("convert source.conllu --model converted.model --out -", **CPU)[1] == output


def test_convert_writes_confidence_and_ids_and_lists_what_to_check(command, tmp_path):
    line = "convert source.conllu --model model --out c.mrg --confidence c.jsonl --check-first 2 --comments"
    status, _, messages = command(line)
    trees, rows = (
        neuraltb.read("c.mrg"),
        [json.loads(row) for row in (tmp_path / "c.jsonl").read_text().splitlines()],
    )
    assert status == 0
    assert [each.id for each in trees] == [row["id"] for row in rows] == [each.id for each in SOURCE]
    assert [(b["start"], b["end"], b["label"]) for b in rows[0]["brackets"]] == list(trees[0].brackets)
    assert min(rows, key=lambda row: row["confidence"])["source"] in messages.splitlines()[-2]


def test_blank_lines_stay_in_step(command, tmp_path):
    (tmp_path / "in.txt").write_text("\nThe dog sleeps .\n\n\n( ;-)\n")
    lines = command("parse in.txt --model model --out -", **CPU)[1].splitlines()
    assert [bool(line) for line in lines] == [False, True, False, False, True]


def test_running_text(command, tmp_path):
    (tmp_path / "in.txt").write_text("The dog didn't sleep. It barked!")
    command("parse in.txt --raw --language en --model model --out out.mrg")
    assert command("export out.mrg --to text --out -")[1] == "The dog did n't sleep .\nIt barked !\n"


def test_inspect(command):
    summary = json.loads(command("inspect source.conllu --json")[1])
    assert (summary["format"], summary["sentences"], summary["labels"]["root"]) == ("conllu", 100, 100)
    assert "sentences          110" in command("inspect target.mrg")[1]


def test_heads_turn_brackets_into_dependencies(command):
    assert command("heads target.mrg --paired paired.conllu --out heads")[0] == 0
    assert command("export test.mrg --to conllu --heads heads --out out.conllu")[0] == 0
    assert [each.heads.count(0) for each in neuraltb.read("out.conllu")] == [1] * 30


def test_skip_bad_lists_what_it_skipped(command, tmp_path):
    (tmp_path / "bad.mrg").write_text("(S (X a))\n(S (X b)\n(S (X c))\n")
    status, output, messages = command("convert bad.mrg --model model --out - --skip-bad")
    assert (status, len(output.splitlines())) == (0, 2)
    assert "Skipped bad.mrg:2" in messages


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert bad.mrg --model model --out old.mrg", "bad.mrg:2: "),
        ("convert bad.mrg --target target.mrg --out old.mrg", "bad.mrg:2: "),
        ("convert missing --model model --out old.mrg", "missing: "),
        ("convert source.conllu --out old.mrg", "needs a trained model, or a target"),
        ("convert source.conllu --model model --target target.mrg --out old.mrg", "target is for training"),
        ("convert source.conllu --model nowhere --out old.mrg", "nowhere: not a NeuralTB model"),
        ("convert source.conllu --target source.conllu --out old.mrg", "this name is for brackets"),
        ("convert source.conllu --target target.mrg --label-map bad.mrg --out old.mrg", "bad.mrg:1: "),
        ("convert source.conllu --target target.mrg --selector interpolated --out old.mrg", "--heads"),
        ("convert source.conllu --target target.mrg --out old.mrg/x", "is not a folder"),
        ("convert source.conllu --target old.mrg --out old.mrg", "also an input"),
        ("convert source.conllu --model model --out old.mrg --confidence old.mrg", "a file each"),
        ("convert source.conllu --config demo.yaml --out dev.mrg", "also an input"),
        ("convert source.conllu --target target.mrg --out old.mrg --save-model dev.mrg", "must be a folder"),
        ("convert source.conllu --target target.mrg --out new/a.mrg --save-model new", "folder of its own"),
        ("convert source.conllu --model model --out old.mrg --save-model new", "save_model is for training"),
        ("parse old.mrg --model model --out old.mrg", "also an input"),
        ("parse old.mrg --model model --out model/neuraltb.json", "inside the input"),
        ("parse test.mrg --model model --out old.mrg --device cuda:99", "no device cuda:99"),
        ("parse model/weights.safetensors --model model --out old.mrg", "binary"),
        ("train target.mrg --out old.mrg", "must be a folder"),
        ("train target.mrg --out model --epochs 0", "epochs cannot be '0'"),
        ("train target.mrg --out model --extra dev.mrg:heavy", "a weight is a number"),
        ("train target.mrg --out model --paired source.conllu", "none of the 100 paired"),
        ("train target.mrg --out model --encoder ./no/such/encoder", "cannot load this encoder"),
        ("evaluate test.mrg dev.mrg", "sentence 1"),
        ("export test.mrg --to conllu --out old.mrg", "--heads"),
        ("heads target.mrg --out heads", "no heads to learn from"),
        ("run bad.mrg --out run", "bad.mrg:1: "),
        ("run missing.yaml --out run", "missing.yaml: "),
    ],
)
def test_bad_input_exits_2_before_training_and_changes_nothing(command, tmp_path, line, message):
    (tmp_path / "bad.mrg").write_text("(S (X a))\n(S (X b)\n(S (X c))\n")
    (tmp_path / "old.mrg").write_text("(S (X old))\n")

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before = contents()
    status, output, messages = command(line)
    assert (status, output) == (2, "")
    assert messages.splitlines()[-1].startswith("neuraltb: error: ") and message in messages.splitlines()[-1]
    assert "Training" not in messages
    assert contents() == before


def test_convert_can_learn_from_a_larger_source(command, tmp_path):
    SOURCE[:3].write(tmp_path / "few.conllu")
    line = "convert few.conllu --target target.mrg --source source.conllu --out - --rounds 1"
    status, output, messages = command(line, **QUICK)
    assert (status, len(output.splitlines())) == (0, 3) and "reverse model 1 on 100 trees" in messages


def test_a_selector_picks_its_method_even_if_it_is_the_default_one(command):
    assert "by the select method" in command("convert dev.mrg --model model --selector brackets --out -")[2]


def test_a_head_finder_never_replaces_a_parser(command):
    status, _, messages = command("heads target.mrg --paired paired.conllu --out model")
    assert status == 2 and "holds a parser" in messages and neuraltb.load("model").reads_source


def test_the_current_folder_is_refused_before_training(command, tmp_path, monkeypatch):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir("empty")
    status, _, messages = command("train ../target.mrg --out .", **QUICK)
    assert status == 2 and "current folder" in messages and "Training" not in messages


def test_progress_survives_a_mistyped_encoder_and_a_conversion_with_a_model(command, tmp_path):
    kept = tmp_path / "out.partial/parser.0.checkpoint"
    kept.parent.mkdir()
    kept.touch(), (kept.parent / ".neuraltb-stages").touch()
    assert command("train target.mrg --out out --encoder ./no/such/folder")[0] == 2
    assert command("convert dev.mrg --model model --method direct --out out")[0] == 0
    assert kept.exists()


@pytest.mark.parametrize("line", ["inspect ~nobody-here/ptb", "parse dev.mrg --model ~nobody-here --out -"])
def test_a_mistyped_home_is_a_missing_path(command, line):
    status, _, messages = command(line)
    assert status == 2 and "no such" in messages


def test_text_with_numbers_in_it_is_not_taken_for_conll(command, tmp_path):
    (tmp_path / "in.txt").write_text("The dog sleeps .\n1 of the mice died at 0 days old .\n")
    assert len(command("parse in.txt --model model --out -")[1].splitlines()) == 2


def test_utf16_as_the_encoding_leaves_ascii_files_alone(command):
    assert command("inspect dev.mrg --encoding utf-16")[0] == 0


def test_a_first_look_says_that_it_is_rough_and_needs_no_encoder(command):
    status, output, messages = command(
        "convert source.conllu --target target.mrg --out - --quick", epochs=1, width=16
    )
    assert (status, len(output.splitlines())) == (0, 100)
    assert "will be rough" in messages and "encoder none" in messages and "reverse model 2" not in messages
