import copy

import pytest

import neuraltb
from neuraltb.recipes.keeping import place_for_model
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
