"""What only a real process shows: imports, locales, pipes and signals."""

import io
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import neuraltb
from neuraltb.cli import main
from tests.tiny import CPU, QUICK, SAMPLE, TEST, flags

COMMAND = [sys.executable, "-m", "neuraltb"]


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)


@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["convert", "--help"],
        ["inspect", SAMPLE / "target.mrg"],
        ["export", SAMPLE / "source.conllu", "--to", "text", "--out", "-"],
        ["evaluate", SAMPLE / "dev.mrg", SAMPLE / "dev.mrg"],
        ["report", SAMPLE / "dev.mrg", SAMPLE / "dev.mrg", "--out", "-"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_light_commands_do_not_load_torch(arguments):
    done = run(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and done.stdout
    assert "neuraltb.cli" in imported and not imported & {"torch", "transformers", "numba"}


def test_pipes_in_a_locale_that_is_not_utf8(model_folder):
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = run(
        "parse", "-", "--model", model_folder, "--out", "-", input="Þú 猫 🙂\n", env=os.environ | locale
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert all(f" {word})" in done.stdout for word in ("Þú", "猫", "🙂"))


def test_an_encoder_that_cannot_be_downloaded(tmp_path):
    offline = os.environ | {"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path / "cache")}
    done = run("train", SAMPLE / "target.mrg", "--out", tmp_path / "model", "--device=cpu", env=offline)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "paraphrase-multilingual-MiniLM-L12-v2: cannot load this encoder" in done.stderr.splitlines()[-1]


SETTINGS = QUICK | {"epochs": 10}


@pytest.fixture(scope="module")
def unbroken():
    return neuraltb.train(SAMPLE / "target.mrg", **SETTINGS)


def stopped(arguments, stages, stop):
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # A background job ignores it.
    line = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as child:
        while not list(stages.glob("*.checkpoint")):
            assert child.poll() is None, child.stderr.read()
            time.sleep(0.01)
        child.send_signal(stop)
        assert "Traceback" not in child.stderr.read()
        return child.wait()


@pytest.mark.parametrize(
    ("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGTERM, 143), (signal.SIGINT, 130)]
)
def test_a_stopped_training_goes_on_to_the_same_model(tmp_path, unbroken, stop, status, capsys):
    arguments = ["train", str(SAMPLE / "target.mrg"), "--out", str(tmp_path / "model"), *flags(SETTINGS)]
    assert stopped(arguments, tmp_path / "model.partial", stop) == status
    assert not (tmp_path / "model").exists()
    assert main(arguments) == 0
    assert "going on from the last checkpoint" in capsys.readouterr().err
    resumed = neuraltb.load(tmp_path / "model", **CPU)
    assert resumed.record == unbroken.record and resumed.parse(TEST) == unbroken.parse(TEST)
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_the_demo_improves_the_parser_and_suggests_a_command_that_works(tmp_path, monkeypatch, capsys):
    """With a smaller network than its own, and no round trip."""
    monkeypatch.chdir(tmp_path)
    lighter = {"width": 48, "layers": 1, "epochs": 8, "learning_rate": 0.01, "method": "informed", **CPU}
    assert main(["run", "demo", *flags(lighter)]) == 0
    printed, results = capsys.readouterr().out, json.loads(Path("runs/demo/results.json").read_text())
    assert results["retrained"]["f1"] > results["baseline"]["f1"] > 60
    assert str(neuraltb.read("runs/demo/converted.mrg")[0]) in printed
    _, sentence, _, _, *arguments = shlex.split(printed.splitlines()[-1])
    monkeypatch.setattr(sys, "stdin", io.StringIO(sentence))
    assert main(arguments) == 0 and "(DT The) (NN dog)" in capsys.readouterr().out
