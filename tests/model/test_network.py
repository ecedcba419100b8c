from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
import torch

import neuraltb
from neuraltb.chart import span_count
from neuraltb.errors import InputError
from neuraltb.guidance.scored import Scored
from neuraltb.guidance.self_set import estimate_guidance
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.network.lstm_network import BiLSTM
from neuraltb.model.network.sums import summed_rows
from neuraltb.model.runtime import hardware
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.settings import HardwareSettings, ModelSettings
from neuraltb.training.module import weighted_loss
from neuraltb.treebank import as_brackets
from tests.tiny import DEV, QUICK, SOURCE, TARGET, TEST


def test_a_sentences_scores_do_not_depend_on_its_batch(model):
    examples = [Example(each.words, as_brackets(each)) for each in SOURCE[:6]]
    for network in (model.network, model.converter.reader.network):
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
    for trained in (model.network, model.converter.reader.network):
        network = deepcopy(trained).to(meta).train()
        weighted_loss(network, network.batcher.with_gold(examples).to(meta)).backward()
        assert {weights.grad.device for weights in network.parameters()} == {meta}


def test_decoding_stays_on_the_device_until_its_one_copy(model):
    meta = torch.device("meta")
    network = deepcopy(model.converter.reader.network).to(meta)
    sources = [as_brackets(each) for each in SOURCE[:3]]
    forest = Forest.of(network, network.batcher([Example(each.words, each) for each in sources]).to(meta))
    guidance = estimate_guidance([Scored(sources, forest.scores)])
    linear = model.converter.linear.scores(forest.batch.examples, network.batcher.scheme, meta)
    guided = replace(forest, scores=guidance(Scored(sources, forest.scores)) + linear)
    for nodes in (guided.mbr_decode(), guided.viterbi_decode()):
        assert {each.device for each in guided.findings(nodes, function_tags=True)} == {meta}


@pytest.mark.parametrize("method", ["direct", "informed", "select", "learned"])
def test_the_gpus_code_gives_the_cpus_trees(model, monkeypatch, method):
    expected = neuraltb.convert(
        SOURCE[:25], model=model, method=method, **{"k": 3} if method == "select" else {}
    )
    monkeypatch.setattr("neuraltb.chart.backends._on_host", lambda scores: False)
    monkeypatch.setattr("neuraltb.model.decoding.forest._can_count", lambda tensor: False)
    found = neuraltb.convert(
        SOURCE[:25], model=model, method=method, **{"k": 3} if method == "select" else {}
    )
    assert found == expected
    assert [each.confidence for each in found] == pytest.approx(
        [each.confidence for each in expected], abs=1e-4
    )


def test_the_token_budget_follows_the_card(monkeypatch):
    def tokens(gigabytes, precision="bf16"):
        card = SimpleNamespace(total_memory=gigabytes * 2**30)
        monkeypatch.setattr(torch.cuda, "get_device_properties", lambda device: card)
        return hardware.Hardware(torch.device("cuda"), precision).training_tokens(278_000_000, 12 * 768)

    assert 1_000 < tokens(8) < tokens(24) < tokens(80) < 100_000
    assert tokens(24, "fp32") == tokens(24) // 2 and tokens(2) == 1


def test_bf16_trains_and_parses():
    if choose_hardware(HardwareSettings(device="cpu")).precision != "bf16":
        with pytest.raises(neuraltb.InputError, match="does not compute in bf16"):
            neuraltb.train(TARGET[:10], **QUICK | {"precision": "bf16"})
        return
    parser = neuraltb.train(TARGET[:10], dev=DEV[:2], **QUICK | {"precision": "bf16"})
    assert parser.parse(TEST[:2])[1].words == TEST[1].words


@pytest.mark.cuda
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


@pytest.mark.parametrize("precision", ["fp32", "auto"])
def test_threads_change_no_tree_of_a_parser_with_an_encoder(precision):
    """Under transformers 5.0 and 5.1, threads that shared an encoder mixed up their hidden states."""
    folder = Path(__file__).parents[1] / "fixtures/format-1/model"
    sentences, threads = [*TARGET, *SOURCE], torch.get_num_threads()
    try:
        found = []
        for count in (1, 4):
            torch.set_num_threads(count)
            found.append(
                neuraltb.parse(sentences, model=folder, device="cpu", precision=precision, tokens_at_once=200)
            )
    finally:
        torch.set_num_threads(threads)
    assert found[0] == found[1]
    assert [each.confidence for each in found[0]] == pytest.approx(
        [each.confidence for each in found[1]], abs=1e-4
    )


def test_a_predicted_tag_has_no_index(model):
    indexed = [
        replace(each, tags=tuple(f"{tag}-1" if tag.isalpha() else tag for tag in each.tags))
        for each in TARGET[:9]
    ]
    new = neuraltb.train(indexed, dev=DEV[:2], **QUICK)
    assert {tag for each in new.parse(TEST) for tag in each.tags} <= {
        tag for each in TARGET for tag in each.tags
    }

    old, scheme = deepcopy(model.network), model.network.batcher.scheme  # Format 1 kept the indices.
    old.batcher = replace(old.batcher, scheme=replace(scheme, tags=tuple(f"{tag}=2" for tag in scheme.tags)))
    for how in ({"method": "direct"}, {"k": 2}):
        found, wanted = (
            neuraltb.convert(TEST, model=each, **how) for each in (replace(model, network=old), model)
        )
        assert found == wanted


def test_summed_rows_has_the_gradient_of_torchs_own():
    table, picks = torch.randn(5, 3, requires_grad=True), torch.tensor([0, 4, 4, 2, 0])
    offsets, weights = torch.tensor([0, 3, 3]), torch.randn(3, 3)
    sums = (
        summed_rows(table, picks, offsets),
        torch.nn.functional.embedding_bag(picks, table, offsets, mode="sum"),
    )
    assert torch.allclose(*sums)
    assert torch.allclose(*(torch.autograd.grad((each * weights).sum(), table)[0] for each in sums))
