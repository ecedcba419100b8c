import json
from dataclasses import replace

import pytest
import torch

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from neuraltb.conversion.methods import prepare
from neuraltb.model.example import Example
from neuraltb.recipes import loop, weighting
from neuraltb.recipes.fingerprints import conversion_inputs, digest
from neuraltb.recipes.trust import trusted
from neuraltb.settings import CONVERT_PARTS, ModelSettings, Options, RetrainingSettings, TrainingSettings
from neuraltb.training.fit import Job
from neuraltb.treebank import Bracket, as_brackets
from neuraltb.treebank.universal import from_rows
from tests.tiny import CPU, DEV, QUICK, SOURCE, TARGET, flags, tree


@pytest.fixture
def config(tmp_path):
    TARGET[:30].write(tmp_path / "target.mrg")
    DEV[:10].write(tmp_path / "dev.mrg")
    SOURCE[:20].write(tmp_path / "ud.conllu")
    (tmp_path / "raw.txt").write_text("The cat sleeps. It doesn't snore.")
    (tmp_path / "run.yaml").write_text("target: target.mrg\ndev: dev.mrg\nsource: ud.conllu\n")
    return tmp_path / "run.yaml"


def run(config, **settings):
    return neuraltb.run(config, config.parent / "out", **QUICK | settings)


def script_dev_f1(monkeypatch, *scores):
    """The baseline's development F1, then each iteration's."""
    waiting = list(scores)
    monkeypatch.setattr(loop, "dev_f1", lambda *_: waiting.pop(0))


@pytest.mark.parametrize(
    ("scores", "kept"), [((50, 60, 70, 80), 3), ((50, 60, 55), 1), ((50, 60, 60), 1), ((50, 40), 0)]
)
def test_it_goes_on_while_dev_f1_rises_and_hands_back_the_best(config, monkeypatch, scores, kept):
    script_dev_f1(monkeypatch, *scores)
    results = run(config, iterations=3, converted_weight=0.5)
    assert [each["dev_f1"] for each in results["iterations"]] == list(scores[1:])
    assert results["kept_iteration"] == kept
    out = config.parent / "out"
    stage = out / "stages" / (f"retrained-parser-{kept}" if kept else "parser")
    assert (out / "model/weights.safetensors").read_bytes() == (stage / "weights.safetensors").read_bytes()
    assert len(neuraltb.read(out / "converted.mrg")) == 20
    assert kept or results["gain"]["low"] == results["gain"]["high"] == 0


def test_raw_text_waits_for_the_second_iteration_even_after_a_poor_first(config, monkeypatch):
    script_dev_f1(monkeypatch, 50, 40, 60)
    results = run(config, raw=config.parent / "raw.txt")
    assert [each["trees"] for each in results["iterations"]] == [
        {"source": 20},
        {"source": 20, "raw text": 2},
    ]
    assert results["kept_iteration"] == 2


def test_a_stopped_loop_keeps_its_finished_iterations(config, monkeypatch, capsys):
    script_dev_f1(monkeypatch, 50, 60)
    with pytest.raises(IndexError):  # When the second iteration is scored.
        run(config, iterations=3)
    capsys.readouterr()
    script_dev_f1(monkeypatch, 50, 60, 55)
    monkeypatch.setattr(loop.Conversion, "_stream", None)
    assert run(config, iterations=3)["kept_iteration"] == 1
    assert "Training the" not in capsys.readouterr().err


def test_each_source_gets_its_own_converter_and_weight(config, capsys):
    other = [replace(each, tags=tuple(map(str.lower, each.tags))) for each in TARGET[60:75]]
    neuraltb.Treebank(other).write(config.parent / "other.mrg")
    config.write_text(config.read_text().replace("ud.conllu", "[ud.conllu, other.mrg]"))
    results = run(config, method="learned", rounds=1, iterations=1)
    out = config.parent / "out"
    assert [each.words for each in neuraltb.read(out / "converted.mrg")] == [
        each.words for each in SOURCE[:20] + other
    ]
    assert list(results["iterations"][0]["weights"]) == ["source", "source 2"]
    assert results["iterations"][0]["trees"] == {"source": 20, "source 2": 15}
    assert neuraltb.load(out / "stages/retrained-parser-1").record["training"]["trees"] == 30 + 20 + 15
    first, second = (
        json.loads((out / "stages" / name / "neuraltb.json").read_text())["scheme"]["labels"]
        for name in ("reverse-model-1", "reverse-model-1-for-source-2")
    )
    assert "nsubj" in first and "nsubj" not in second and "VP" in second
    assert main(["train", "x", "--config", str(config), "--out", str(out / "m"), *flags(QUICK)]) == 2
    assert "run.yaml:3: only `run` takes several sources" in capsys.readouterr().err


def test_a_conversion_is_stale_once_a_lemma_changes_but_not_for_whole(model):
    def mark(source, **settings):
        conversion = prepare(source, Options(settings, CONVERT_PARTS), model.network.batcher.scheme)
        return digest(conversion_inputs(conversion, "learned", marked))

    marked, rows = replace(model, record={"fingerprint": "a"}), SOURCE[0].rows()
    before, after = ([from_rows([rows[0] | {"LEMMA": lemma}, *rows[1:]])] for lemma in "ab")
    assert mark(before) == mark(before, whole=True) != mark(after)


def test_a_damaged_stage_is_named(config):
    run(config, iterations=1, converted_weight=1)
    [stage] = (config.parent / "out/stages").glob("source-converted-1.*")
    stage.write_text("[{")
    with pytest.raises(InputError, match=r"source-converted-1.*damaged"):
        run(config, iterations=1, converted_weight=1)


def test_a_misleading_corpus_gets_little_weight(model):
    """A parser that was misled by a corpus with every label wrong is mended by the choice of its weight."""
    target, dev = ([Example(each.words, None, each) for each in part] for part in (TARGET, DEV))
    wrong = [
        each._replace(
            gold=replace(each.gold, brackets=tuple(b._replace(label="PP") for b in each.gold.brackets[:1]))
        )
        for each in target
    ]
    training = TrainingSettings(epochs=1, learning_rate=0.006)
    job = Job("parser", target, dev, model.network.batcher.scheme, ModelSettings(), training)
    misled = weighting.fit(replace(job, train=target + wrong, start=model), model.hardware)
    mended = weighting.reweighted(misled, job, {"wrong": wrong}, {"wrong": 1.0})
    assert mended.record["weights"]["wrong"] <= 0.1
    assert weighting.dev_f1(mended, dev) > weighting.dev_f1(misled, dev) + 5


def test_networks_are_averaged_by_their_shares(model_folder):
    mixture, one, other = (neuraltb.load(model_folder, **CPU) for _ in range(3))
    with torch.no_grad():
        one.network.tags.bias.fill_(1), other.network.tags.bias.fill_(5)
    weighting._average(mixture, [(one, 30), (other, 10)])
    assert mixture.network.tags.bias.unique().tolist() == [2]


def test_trees_are_weighted_and_pruned_by_confidence_or_agreement():
    source = tree("(s (np (a A) (a B)) (a C))")
    agrees = replace(tree("(S (NP (X A) (X B)) (X C))"), confidence=0.2)
    differs = replace(agrees, brackets=(Bracket(0, 3, "S"), Bracket(1, 3, "VP")), confidence=0.9)

    def kept(**settings):
        examples = trusted([agrees, differs], [as_brackets(source)] * 2, RetrainingSettings(**settings))
        return [(each.gold, each.weight) for each in examples]

    assert kept() == [(agrees, 0.2), (differs, 0.9)]
    assert kept(trust="agreement") == [(agrees, 1), (differs, 0.5)]
    assert kept(trust="agreement", prune=0.5) == [(agrees, 1)]
    assert kept(trust="equal", prune=0.5) == [(differs, 1)]


def test_raw_text_alone_is_self_trained_on_without_repeats_or_development_sentences(config, capsys):
    config.write_text("target: target.mrg\ndev: dev.mrg\nraw: raw.txt\niterations: 1")
    retokenised = "-".join(DEV[0].words).upper()
    (config.parent / "raw.txt").write_text(f"Cats sleep. Cats sleep.\n\n{retokenised}\n\n{'so ' * 101}")
    assert main(["run", str(config), "--out", str(config.parent / "out"), *flags(QUICK)]) == 0
    results = json.loads((config.parent / "out/results.json").read_text())
    assert results["iterations"][0]["trees"] == {"raw text": 1}
    printed, said = capsys.readouterr()
    assert "Left out 2 raw sentences" in said and "holds model/" in printed
