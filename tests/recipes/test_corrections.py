import re
from dataclasses import replace

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from tests.tiny import DEV, SAMPLE, SOURCE, tree


def test_corrections_with_a_model_train_nothing_and_slips_are_named(model_folder, tmp_path, capsys):
    fix, out = tmp_path / "fix.mrg", tmp_path / "out.mrg"
    plain = neuraltb.convert(SOURCE, model=model_folder)
    neuraltb.review(SOURCE, plain, fix, count=8)
    fix.write_text(fix.read_text().replace("(VP", "(VPP-SJB").replace("(DT ", "(dt "))
    line = ["convert", str(SAMPLE / "source.conllu"), f"--model={model_folder}", f"--corrected={fix}"]
    assert main([*line, f"--out={out}"]) == 0
    said = capsys.readouterr().err
    for slip, meant in {"category VPP": "VP", "function tag SJB": "SBJ", "tag dt": "DT"}.items():
        assert re.search(rf"fix.mrg:\d+: the target never had the {slip} \(the nearest is {meant}\)", said)
    assert "Training" not in said and said.count("Warning") == 3
    changed = {new for old, new in zip(plain, neuraltb.read(out), strict=True) if new != old}
    assert changed == set(neuraltb.read(fix)) - set(plain) != set()


def test_each_of_two_equal_sentences_keeps_its_own_correction(model):
    source = [replace(SOURCE[0], id=name) for name in "abc"]
    [own] = neuraltb.convert(source[:1], model=model)
    fixes = [replace(own, brackets=[(0, 2, label)], id=name) for name, label in (("a", "NP"), ("b", "VP"))]
    trees = neuraltb.convert(source, model=model, corrected=fixes)
    assert [each.brackets[0].label for each in trees] == ["NP", "VP", "VP"]


def test_corrections_of_another_source_are_refused_unless_a_config_has_them(model, tmp_path):
    with pytest.raises(InputError, match="no source sentence has these words"):
        neuraltb.convert(SOURCE[:3], model=model, corrected=[tree("(S (X other) (X words))")])
    DEV[:1].write(tmp_path / "fix.mrg")
    (tmp_path / "config.yaml").write_text("corrected: fix.mrg\n")
    assert len(neuraltb.convert(SOURCE[:3], model=model, config=tmp_path / "config.yaml")) == 3
