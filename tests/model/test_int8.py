from pathlib import Path

import numpy as np
import pytest
import torch

import neuraltb
from neuraltb.model.example import Example
from neuraltb.model.int8 import layers, matrix
from neuraltb.treebank import as_brackets
from tests.tiny import CPU, DEV, QUICK, SOURCE, TARGET, TEST, make_encoder

pytestmark = pytest.mark.skipif(not matrix.best_method(), reason="this CPU has no fast integer product")


def error(found, wanted):
    return float((found - wanted).norm() / wanted.norm())


@pytest.mark.parametrize("rows", [1, 16, 150])
@pytest.mark.parametrize("without_vnni", [False, True])
@torch.no_grad()
def test_layers_agree_with_torchs(rows, without_vnni, monkeypatch):
    if without_vnni:
        monkeypatch.setattr(matrix, "best_method", lambda: matrix.Method(matrix._prepacked, 63))
    torch.manual_seed(rows)
    linear, lstm = torch.nn.Linear(50, 70), torch.nn.LSTM(50, 24, batch_first=True)
    inputs = torch.randn(rows, 9, 50) * torch.logspace(-2, 1, 9)[:, None] + 0.5
    rounded = layers.Int8Linear(linear.weight, linear.bias)
    assert error(rounded(inputs), linear(inputs)) < 0.02
    rounded.gelu = True
    assert error(rounded(inputs), torch.nn.functional.gelu(linear(inputs))) < 0.02
    assert error(layers.Int8LSTM(lstm)(inputs)[0], lstm(inputs)[0]) < 0.03


def test_the_largest_products_do_not_overflow():
    products = matrix.Matrix(-torch.ones(16, 512)).times(np.full((16, 512), 255, np.uint8))
    assert np.allclose(products, -512 * 255 * matrix.best_method().levels)


def test_parsing_and_converting_agree_with_floats(model, model_folder):
    rounded = neuraltb.load(model_folder, device="cpu")
    assert isinstance(rounded.forest([Example(["a"])]).network, layers.Int8Network)
    assert neuraltb.evaluate(model.parse(TEST), rounded.parse(TEST)).f1 > 98
    examples = [Example(each.words, as_brackets(each)) for each in SOURCE[:9]]
    released = (
        neuraltb.load(Path(__file__).parents[1] / "fixtures/format-1/model", **how)
        for how in ({"device": "cpu"}, CPU)
    )
    scores = [each.converter.reader.forest(examples).scores.nan_to_num(neginf=0) for each in released]
    assert error(*scores) < 0.02


@pytest.mark.parametrize("family", ["bert", "roberta", "gpt2", "t5"])
def test_each_family_of_encoder_is_rounded_and_still_saves_its_floats(tmp_path, family):
    settings = QUICK | {"encoder": make_encoder(tmp_path / "encoder", family), "precision": "int8"}
    rounded = neuraltb.train(TARGET[:5], dev=DEV[:2], **settings)
    rounded.save(tmp_path / "model")
    pair = rounded, neuraltb.load(tmp_path / "model", device="cpu", precision="fp32")
    assert 0 < error(*(each.forest([Example(TEST[0].words)]).encoded.words for each in pair)) < 0.05


def test_changed_weights_are_rounded_again(model_folder):
    parser = neuraltb.load(model_folder, device="cpu")
    before = parser.forest([Example(["a"])])
    assert parser.forest([Example(["a"])]).network is before.network
    parser.network.state_dict()["chains.weight"].neg_()
    assert not torch.allclose(parser.forest([Example(["a"])]).scores, before.scores)


def test_a_cpu_without_it_refuses_int8_and_auto_does_without(model_folder, monkeypatch):
    monkeypatch.setattr("neuraltb.model.runtime.hardware.best_method", lambda: None)
    with pytest.raises(neuraltb.InputError, match="int8 needs an x86 CPU"):
        neuraltb.load(model_folder, device="cpu", precision="int8")
    parser = neuraltb.load(model_folder, device="cpu")
    assert parser.forest([Example(["a"])]).network is parser.network
