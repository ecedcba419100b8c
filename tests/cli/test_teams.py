"""Two real processes, over gloo on loopback, from each kind of launcher."""

import json
import os
import signal
import socket
import subprocess
import sys
import time

import pytest

import neuraltb
from neuraltb.cli import main
from tests.tiny import CPU, QUICK, SAMPLE, SOURCE, TARGET, flags

LOOPBACK = os.environ | {"GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"}
LOOPBACK |= {"MASTER_ADDR": "127.0.0.1", "OMP_NUM_THREADS": "1"}
NEURALTB = [sys.executable, "-m", "neuraltb"]
CAPTURED = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def srun(*arguments):
    """Start the tasks of two nodes, as srun does."""
    step = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_NTASKS": "2", "SLURM_LOCALID": "0", "SLURM_JOB_ID": "7"}
    step |= {"MASTER_PORT": str(free_port())}
    places = [LOOPBACK | step | {"SLURM_PROCID": rank, "SLURM_NODEID": rank} for rank in "01"]
    return [subprocess.Popen([*NEURALTB, *map(str, arguments)], env=each, **CAPTURED) for each in places]


def finished(tasks):
    try:
        return [(*task.communicate(timeout=400), task.returncode) for task in tasks]
    finally:
        for task in tasks:
            task.kill()


def test_torchrun_converts_to_the_same_trees_as_one_process(model, model_folder):
    torchrun = [
        sys.executable,
        "-m",
        "torch.distributed.run",
        "--nproc-per-node=2",
        "--master-addr=127.0.0.1",
    ]
    line = ["convert", SAMPLE / "source.conllu", f"--model={model_folder}", "--out=-", "--tokens-at-once=99"]
    line = [*torchrun, f"--master-port={free_port()}", "-m", "neuraltb", *line, *flags(CPU)]
    done = subprocess.run(line, env=LOOPBACK, **CAPTURED)
    assert done.returncode == 0 and done.stderr.count("Converting 100 sentences") == 1, done.stderr
    assert done.stdout.splitlines() == list(map(str, neuraltb.convert(SOURCE, model=model)))


def test_lightnings_launcher_trains_the_model_of_one_process(tmp_path, monkeypatch, encoder):
    """Some batches have one sentence, and the encoder has a pooler that is never run."""
    script = (
        "import neuraltb.cli, neuraltb.model.network.spelling as s; s.WORD_DROPOUT = 0; "
        "exit(neuraltb.cli.main())"
    )
    (tmp_path / "script.py").write_text(script)
    TARGET[:15].write(target := tmp_path / "target.mrg")
    settings = QUICK | {
        "encoder": encoder,
        "dropout": 0,
        "epochs": 2,
        "batch_tokens": 120,
        "tokens_at_once": 50,
    }
    data = {"dev": SAMPLE / "dev.mrg", "extra": f"{SAMPLE / 'test.mrg'}:0.3"}
    line = ["train", target, f"--out={tmp_path}/model", "--devices=2", *flags(settings | data)]
    done = subprocess.run([sys.executable, tmp_path / "script.py", *line], env=LOOPBACK, **CAPTURED)
    assert done.returncode == 0 and "(2 processes)" in done.stderr, done.stderr
    monkeypatch.setattr("neuraltb.model.network.spelling.WORD_DROPOUT", 0)
    alone, together = (
        neuraltb.train(target, **data, **settings),
        neuraltb.load(tmp_path / "model"),
    )
    for one, other in zip(*(each.record["training"]["history"] for each in (alone, together)), strict=True):
        assert other["loss"] == pytest.approx(one["loss"], rel=1e-3)
        assert other["dev_f1"] == pytest.approx(one["dev_f1"], abs=1)
    assert (alone.network.chains.weight - together.network.chains.weight).abs().max() < 1e-3


def test_a_run_under_slurm_goes_on_after_a_kill(tmp_path):
    line = ["run", "demo", f"--out={tmp_path}", "--method=informed", "--iterations=1", "--converted-weight=1"]
    line += flags(QUICK | {"epochs": 4, "batch_tokens": 600})
    tasks = srun(*line)
    while not list(tmp_path.glob("stages/*.checkpoint")):
        assert tasks[0].poll() is None, finished(tasks)
        time.sleep(0.01)
    for task in tasks:
        task.send_signal(signal.SIGKILL)
    finished(tasks)
    (said, told, status), other = finished(srun(*line))
    assert (status, other) == (0, ("", "", 0)), told
    assert "going on from the last checkpoint" in told and "Parser F1" in said
    assert [tree.words for tree in neuraltb.read(tmp_path / "converted.mrg")] == [s.words for s in SOURCE]
    baseline = json.loads((tmp_path / "results.json").read_text())["baseline"]
    assert [each["epoch"] for each in baseline["training"]["history"]] == [1, 2, 3, 4]


def test_bad_input_is_told_once(tmp_path):
    (_, told, status), other = finished(
        srun("parse", tmp_path / "none.txt", "--model=m", "--out=-", "--device=cpu")
    )
    assert (status, other) == (2, ("", "", 2))
    assert told == f"neuraltb: error: {tmp_path / 'none.txt'}: no such file or folder\n"


@pytest.mark.parametrize(("rank", "told"), [("0", "works alone"), ("1", None)])
def test_in_a_shell_under_srun_the_first_task_works_alone(model_folder, monkeypatch, capsys, rank, told):
    shell = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PTY_PORT": "1", "SLURM_TASK_PID": "1", "SLURM_PROCID": rank}
    for name, value in shell.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("neuraltb.cli.launching._join", None)  # A wait for the others would never end.
    with pytest.raises(SystemExit, match="0"):
        sys.exit(main(["parse", str(SAMPLE / "dev.mrg"), f"--model={model_folder}", "--out=-"]))
    trees, messages = capsys.readouterr()
    assert (len(trees.splitlines()), told in messages) == (20, True) if told else trees == messages == ""


@pytest.mark.cuda(cards=2)
def test_two_gpus_run_the_demo(tmp_path):
    line = [*NEURALTB, "run", "demo", f"--out={tmp_path}", "--devices=2", "--device=cuda"]
    assert subprocess.run(line, env=LOOPBACK).returncode == 0
    assert json.loads((tmp_path / "results.json").read_text())["retrained"]["f1"] > 70
