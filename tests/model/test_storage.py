import json
import shutil
from pathlib import Path

import pytest
from safetensors.torch import load_file, save_file

import neuraltb
from neuraltb.errors import InputError
from neuraltb.model.storage.manifest import FORMAT_VERSION
from tests.tiny import CPU, DEV, QUICK, SOURCE, TARGET, TEST, make_encoder

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def saved(tmp_path):
    return shutil.copytree(FIXTURES / f"format-{FORMAT_VERSION}" / "model", tmp_path / "model")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_each_released_format_gives_the_trees_it_gave(version):
    folder = FIXTURES / f"format-{version}"
    model, source = neuraltb.load(folder / "model", **CPU), folder / "source.conllu"
    assert model.parse(source) == neuraltb.read(folder / "parsed.mrg")
    assert neuraltb.convert(source, model=model, method="learned") == neuraltb.read(folder / "converted.mrg")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_each_released_head_finder_gives_the_heads_it_gave(version, tmp_path):
    folder = FIXTURES / f"format-{version}"
    neuraltb.export(folder / "parsed.mrg", tmp_path / "out", to="conllu", heads=folder / "heads")
    assert neuraltb.read(tmp_path / "out") == neuraltb.read(folder / "parsed.conllu")


def test_a_model_needs_nothing_outside_its_folder(tmp_path):
    encoder = make_encoder(tmp_path / "encoder")
    model = neuraltb.train(
        TARGET[:20], dev=DEV[:5], source=SOURCE[:20], rounds=1, **QUICK | {"encoder": encoder}
    )
    model.save(tmp_path / "model")
    shutil.rmtree(encoder)
    moved = (tmp_path / "model").rename(tmp_path / "moved")
    assert {file.suffix for file in moved.rglob("*") if file.is_file()} == {".json", ".md", ".safetensors"}
    before, after = (
        neuraltb.convert(SOURCE, model=m, method="learned") for m in (model, neuraltb.load(moved, **CPU))
    )
    assert before == after
    assert [tree.confidence for tree in before] == pytest.approx(
        [tree.confidence for tree in after], abs=1e-4
    )


@pytest.mark.parametrize("damage", ["removed", "cut short"])
@pytest.mark.parametrize(
    "file",
    [
        "neuraltb.json",
        "weights.safetensors",
        "encoder/config.json",
        "encoder/model.safetensors",
        "encoder/tokenizer.json",
        "converter/neuraltb.json",
        "converter/weights.safetensors",
        "converter/linear.safetensors",
    ],
)
def test_a_damaged_model_is_refused_in_one_line(saved, file, damage):
    path = saved / file
    content = path.read_bytes()
    path.unlink()
    if damage == "cut short":
        path.write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match=r"damaged|not a NeuralTB model") as refusal:
        neuraltb.load(saved)
    assert str(saved) in str(refusal.value) and "\n" not in str(refusal.value)


def test_an_encoder_that_lacks_weights_is_refused_and_one_with_a_stray_buffer_is_not(saved):
    file = saved / "encoder/model.safetensors"
    weights = {name: tensor.clone() for name, tensor in load_file(file).items()}
    expected = neuraltb.load(saved, **CPU).parse(TEST)
    stray = {"embeddings.renamed_buffer": weights["embeddings.LayerNorm.bias"].clone()}
    save_file(weights | stray, file, {"format": "pt"})
    assert neuraltb.load(saved, **CPU).parse(TEST) == expected
    del weights["encoder.layer.0.output.dense.weight"]
    save_file(weights, file, {"format": "pt"})
    with pytest.raises(InputError, match=r"lacks the weights encoder\.layer\.0"):
        neuraltb.load(saved)


def edit(file, **changes):
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


def test_a_newer_format_asks_for_an_upgrade(saved):
    edit(saved / "neuraltb.json", format_version=FORMAT_VERSION + 1)
    with pytest.raises(InputError, match="newer NeuralTB"):
        neuraltb.load(saved)


def test_code_that_a_model_names_is_not_run(saved, tmp_path):
    (saved / "encoder/own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    edit(
        saved / "encoder/config.json",
        model_type="own",
        auto_map={"AutoConfig": "own.C", "AutoModel": "own.M"},
    )
    with pytest.raises(InputError):
        neuraltb.load(saved)
    assert not (tmp_path / "ran").exists()


def test_saving_replaces_a_model_aloud_and_nothing_else(model, saved, capsys):
    model.save(saved)
    assert "Replacing the model" in capsys.readouterr().err
    assert not (saved / "encoder").exists()
    (saved / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=r"holds notes\.txt"):
        model.save(saved)
    assert (saved / "notes.txt").read_text() == "mine"
