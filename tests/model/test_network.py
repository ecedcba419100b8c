from copy import deepcopy

import pytest
import torch

import neuraltb
from neuraltb.chart import span_count
from neuraltb.errors import InputError
from neuraltb.model import hardware
from neuraltb.model.example import Example
from neuraltb.model.hardware import choose_hardware
from neuraltb.model.network import BiLSTM
from neuraltb.settings import HardwareSettings, ModelSettings
from neuraltb.training.module import weighted_loss
from neuraltb.treebank import as_brackets
from tests.tiny import DEV, QUICK, SOURCE, TARGET, TEST


def test_a_sentences_scores_do_not_depend_on_its_batch(model):
    examples = [Example(each.words, as_brackets(each)) for each in SOURCE[:6]]
    for network in (model.network, model.converter.network):
        together = network.chain_scores(network(network.batcher(examples)))
        for example, scores in zip(
            examples, together.split([span_count(len(e.words)) for e in examples]), strict=True
        ):
            assert torch.allclose(
                network.chain_scores(network(network.batcher([example]))), scores, atol=1e-3
            )


def test_reversing_rows_equals_torchs_bidirectional_lstm(model):
    ours = BiLSTM(4, ModelSettings(width=8, layers=1)).eval()
    theirs = torch.nn.LSTM(4, 8, bidirectional=True)
    backward = {f"{name}_reverse": weights for name, weights in ours.backwards[0].state_dict().items()}
    theirs.load_state_dict(ours.forwards[0].state_dict() | backward)
    layout = model.network.batcher([Example(["a"] * 2), Example(["a"] * 5)]).layout
    rows = torch.randn(2, 7, 4)
    assert torch.allclose(ours(rows, layout.reversal)[0, :4], theirs(rows[0, :4])[0], atol=1e-5)


def test_the_loss_and_its_gradient_stay_on_the_device(model):
    """The meta device raises on a stray CPU tensor, or on a copy to the host."""
    meta = torch.device("meta")
    examples = [Example(tree.words, tree, tree) for tree in TARGET[:3]]
    for trained in (model.network, model.converter.network):
        network = deepcopy(trained).to(meta).train()
        weighted_loss(network, network.batcher.with_gold(examples).to(meta)).backward()
        assert {weights.grad.device for weights in network.parameters()} == {meta}


def test_bf16_trains_and_parses():
    if choose_hardware(HardwareSettings(device="cpu")).precision != "bf16":
        with pytest.raises(neuraltb.InputError, match="does not compute in bf16"):
            neuraltb.train(TARGET[:10], **QUICK | {"precision": "bf16"})
        return
    parser = neuraltb.train(TARGET[:10], dev=DEV[:2], **QUICK | {"precision": "bf16"})
    assert parser.parse(TEST[:2])[1].words == TEST[1].words


@pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no CUDA device")
def test_cuda_trains_and_agrees_with_the_cpu(model, model_folder, encoder):
    on_gpu = neuraltb.load(model_folder, device="cuda", precision="fp32")
    for method in ("direct", "informed", "select", "learned"):
        ours, theirs = (neuraltb.convert(SOURCE, model=each, method=method) for each in (model, on_gpu))
        assert neuraltb.evaluate(ours, theirs).f1 > 99
    trained = neuraltb.train(TARGET, source=SOURCE, encoder=encoder, epochs=1, device="cuda")
    assert trained.parse(TEST)[0].words == TEST[0].words


@pytest.mark.parametrize(("capability", "precision"), [((7, 5), "fp16"), ((8, 0), "bf16")])
def test_a_gpu_gets_its_own_precision_and_encoder(monkeypatch, capability, precision):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda device: capability)
    chosen = hardware.choose_hardware(HardwareSettings())
    assert (str(chosen), chosen.default_encoder) == (f"cuda in {precision}", "FacebookAI/xlm-roberta-base")
    with pytest.raises(InputError, match="no device cuda:1"):
        hardware.choose_hardware(HardwareSettings(device="cuda:1"))


@pytest.mark.parametrize(("native", "precision"), [(True, "bf16"), (False, "fp32")])
def test_a_cpu_takes_bf16_only_if_it_has_it(monkeypatch, native, precision):
    monkeypatch.setattr(torch.cpu, "_is_avx512_bf16_supported", lambda: native)
    monkeypatch.setattr(torch.ops.mkldnn, "_is_mkldnn_bf16_supported", lambda: True)
    monkeypatch.setattr(torch.backends.mkldnn, "is_available", lambda: True)
    chosen = hardware.choose_hardware(HardwareSettings(device="cpu"))
    assert chosen.precision == precision
    assert chosen.default_encoder == "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
