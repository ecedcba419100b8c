"""Lightning's two packages, its loggers, and what torch does on other machines."""

import csv
import pickle
import subprocess
import sys
from importlib import import_module

import pytest
import torch

import neuraltb
from neuraltb.model.network import lstm_network
from neuraltb.model.runtime import driver
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.settings import HardwareSettings, ModelSettings
from neuraltb.training import loggers
from tests.tiny import DEV, QUICK, SAMPLE, TARGET

SHAPE = {key: value for key, value in QUICK.items() if key != "epochs"}


def trainer_of(package):
    options = {"logger": False, "enable_checkpointing": False, "enable_progress_bar": False}
    return import_module(package).Trainer(accelerator="cpu", max_epochs=1, **options)


def test_pytorch_lightning_trains_the_same_parser_as_lightning():
    weights = []
    for package in ("lightning", "pytorch_lightning"):
        module, data = neuraltb.lightning(TARGET[:20], dev=DEV[:3], package=package, **SHAPE)
        untrained = module.network.chains.weight.detach().clone()
        assert pickle.loads(pickle.dumps([type(module), type(data)])) == [
            type(module),
            type(data),
        ]  # ddp_spawn
        (trainer := trainer_of(package)).fit(module, data)
        assert {"loss", "dev_f1"} <= trainer.callback_metrics.keys()
        weights.append(module.parser().network.chains.weight)
    assert torch.equal(*weights) and not torch.equal(weights[1], untrained)


@pytest.mark.parametrize(
    ("made", "used"), [("lightning", "pytorch_lightning"), ("pytorch_lightning", "lightning")]
)
def test_the_wrong_trainer_says_what_to_do(made, used):
    with pytest.raises(TypeError, match=f"make it with package='{used}'"):
        trainer_of(used).fit(*neuraltb.lightning(TARGET[:5], dev=DEV[:1], package=made, **SHAPE))


def test_a_run_logs_each_training_as_its_config_says(tmp_path):
    TARGET[:15].write(tmp_path / "target.mrg")
    (tmp_path / "my.yaml").write_text(
        f"target: target.mrg\nsource: {SAMPLE}/dev.mrg\nlogger: [csv, tensorboard]"
    )
    settings = QUICK | {"epochs": 2, "method": "direct", "iterations": 1, "converted_weight": 1}
    history = neuraltb.run(tmp_path / "my.yaml", tmp_path / "out", **settings)["baseline"]["training"][
        "history"
    ]
    logs = tmp_path / "out/logs"
    rows = list(csv.DictReader((logs / "csv/parser/version_0/metrics.csv").read_text().splitlines()))
    for name in ("loss", "dev_f1"):
        logged = [float(row[name]) for row in rows if row[name]]
        assert logged == pytest.approx([epoch[name] for epoch in history], abs=1e-3)
    assert b"dev_f1" in next(logs.glob("tensorboard/retrained-parser-1/*/events*")).read_bytes()


@pytest.mark.parametrize(
    ("logger", "message"), [("csv,wandb", "pip install wandb"), ("cvs", "'csv', 'tensorb")]
)
def test_a_logger_that_cannot_be_had_is_refused_before_training(monkeypatch, capsys, logger, message):
    monkeypatch.setattr(loggers, "find_spec", lambda name: None)
    with pytest.raises(neuraltb.InputError, match=message):
        neuraltb.train(TARGET, logger=logger, **QUICK)
    assert "Training" not in capsys.readouterr().err


def test_spawned_workers_do_not_run_an_unguarded_script_again(tmp_path):
    (tmp_path / "script.py").write_text(
        "from neuraltb.training.loader import ScriptSafeLoader\n"
        "print('start')\n"
        "print(*ScriptSafeLoader([1, 2], batch_size=None, num_workers=1, multiprocessing_context='spawn'))\n"
    )
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "start\n1 2\n"


@pytest.mark.parametrize("device", ["cpu", pytest.param("cuda", marks=pytest.mark.cuda)])
def test_the_lstm_is_kept_out_of_autocast(monkeypatch, device):
    if device == "cpu":  # It stands in for a card.
        monkeypatch.setattr(lstm_network, "FP32_LSTM_DEVICES", ("cpu",))
    lstm = lstm_network.BiLSTM(8, ModelSettings(width=8)).to(device).eval()
    rows, reversal = torch.randn(1, 3, 8, device=device).bfloat16(), torch.tensor([2, 1, 0], device=device)
    with torch.autocast(device, torch.bfloat16):
        mixed = lstm(rows, reversal)
    assert mixed.dtype == torch.float32 and torch.equal(mixed, lstm(rows.float(), reversal))


def test_a_driver_that_is_too_old_is_explained(monkeypatch, capsys):
    monkeypatch.setattr(torch.version, "cuda", "13.0")
    monkeypatch.setattr(driver, "_newest_cuda_of_driver", lambda: 12)
    with pytest.raises(neuraltb.InputError, match=r"only up to CUDA 12\. Update the driver to version 580"):
        choose_hardware(HardwareSettings(device="cuda"))
    assert choose_hardware(HardwareSettings()).device.type == "cpu"
    assert "The GPU is not used" in capsys.readouterr().err
    monkeypatch.setattr(torch.version, "cuda", "12.6")
    assert driver.driver_problem() is None
