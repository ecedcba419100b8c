import copy

import pytest

import neuraltb
from neuraltb.recipes.keeping import place_for_model
from neuraltb.recipes.train import Training
from tests.tiny import CPU, QUICK, SOURCE, TARGET


def test_convert_keeps_the_model_that_it_trained(tmp_path):
    trees = neuraltb.convert(SOURCE[:5], target=TARGET[:10], save_model=tmp_path / "kept", **QUICK)
    for model in (trees.model, neuraltb.load(tmp_path / "kept", **CPU)):
        assert neuraltb.convert(SOURCE[:5], model=model) == trees
    assert copy.copy(trees) == trees and copy.copy(trees).model is None


@pytest.mark.parametrize(
    ("out", "folder"), [("a/b.mrg", "a/b.model"), ("trees/", "trees.model"), ("b.model", "b.model.model")]
)
def test_the_model_lies_beside_the_output(tmp_path, out, folder):
    assert place_for_model(None, f"{tmp_path}/{out}", []) == tmp_path / folder


def test_a_folder_in_the_way_is_left_alone_and_stops_nothing(tmp_path, capsys):
    (tmp_path / "b.model").mkdir()
    (tmp_path / "b.model/mine").touch()
    assert place_for_model(None, f"{tmp_path}/b.mrg", []) is None
    assert "will not be kept" in capsys.readouterr().err


def test_the_full_parser_of_a_fallback_is_a_stage_of_its_own(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(Training, "_with_converter", lambda _, parser: parser)
    for is_first in (True, False):
        neuraltb.convert(SOURCE[:50], target=TARGET[:10], checkpoints=tmp_path, **QUICK)
        said = capsys.readouterr().err
        assert said.count("Training the") == 2 * is_first
        assert said.count("Stage 1 of 3") == said.count("Converting 50 sentences") == 1
