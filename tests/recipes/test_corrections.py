import re
from dataclasses import replace

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from tests.tiny import DEV, SAMPLE, SOURCE, TARGET, tree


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


def test_a_correction_may_take_a_contraction_apart(model):
    source = [tree("(S (X Il) (X parle) (X souvent) (X du) (X grand) (X roi))"), DEV[0]]
    fix = tree("(S (NN Il) (VP (NN parle) (NN souvent) (PP (IN de) (NP (DT le) (NN grand) (NN roi)))))")
    own, _ = neuraltb.convert(source, model=model, method="direct", corrected=[fix])
    assert own.words == source[0].words and own.brackets[2:] == ((3, 6, "PP"), (4, 6, "NP"))
    with pytest.raises(InputError, match="were they changed"):
        neuraltb.convert(source, model=model, corrected=[tree(str(fix).replace("grand", "grant"))])


@pytest.mark.parametrize("whole", [False, True])
def test_a_correction_leaves_other_sentences_with_its_letters_alone(model, tmp_path, whole):
    texts = ["Yes !", "yes .", "Yes .", "Yes .", "can not !", "cannot .", "Go « !", "Go « ?"]
    source = [tree(f"(S {' '.join(f'(X {word})' for word in text.split())})") for text in texts]
    fixes = ["(FIX (UH Yes) (. .))", "(FIX (MD can) (RB not) (. .))", "(FIX (VB Go) (`` ``) (. ?))"]

    def corrected(sentences, **settings):
        trees = neuraltb.convert(sentences, model=model, method="direct", whole=whole, **settings)
        assert [each.words[-1] for each in trees] == [each.words[-1] for each in sentences]
        return [at for at, each in enumerate(trees) if "FIX" in str(each)]

    assert corrected(source, corrected=list(map(tree, fixes))) == [2, 3, 5, 7]
    (tmp_path / "fix.mrg").write_text("\n".join(fixes))
    (tmp_path / "config.yaml").write_text("corrected: fix.mrg\n")
    assert corrected([source[0], source[5]], config=tmp_path / "config.yaml") == [1]


def test_corrections_of_another_source_are_refused_unless_a_config_has_them(model, tmp_path):
    with pytest.raises(InputError, match="no source sentence has these words"):
        neuraltb.convert(SOURCE[:3], model=model, corrected=[tree("(S (X other) (X words))")])
    DEV[:1].write(tmp_path / "fix.mrg")
    (tmp_path / "config.yaml").write_text("corrected: fix.mrg\n")
    assert len(neuraltb.convert(SOURCE[:3], model=model, config=tmp_path / "config.yaml")) == 3


def test_an_update_takes_up_a_convention_and_leaves_the_old_model(model, model_folder, tmp_path, capsys):
    plain = neuraltb.convert(SOURCE, model=model)
    wanted = [tree(str(each).replace("(PP", "(ADVP")) for each in plain]
    neuraltb.Treebank(wanted[:40]).write(tmp_path / "fix")
    line = ["convert", str(SAMPLE / "source.conllu"), f"--model={model_folder}", "--update"]
    line += [f"--out={tmp_path / 'out.mrg'}"]
    assert main(line) == 2 and "give --model and --corrected" in capsys.readouterr().err
    line += [f"--corrected={tmp_path / 'fix'}"]
    assert main([*line, f"--save-model={model_folder}"]) == 2 and main(line) == 0
    trees = neuraltb.read(tmp_path / "out.mrg")
    before, after = (neuraltb.evaluate(wanted[40:], each[40:]).f1 for each in (plain, trees))
    assert 100 - after < (100 - before) / 2
    assert neuraltb.convert(SOURCE, model=tmp_path / "out.model", method="learned")[40:] == trees[40:]
    slip = tree(str(plain[0]).replace("(NP", "(NX-NEW").replace("(DT", "(NEW"))
    neuraltb.convert(SOURCE[:9], model=model, method="learned", corrected=[slip], update=True)
    assert "learns no new label or tag (NEW, NX)" in capsys.readouterr().err
    assert neuraltb.convert(SOURCE, model=model) == plain


def test_a_dependency_converter_is_updated_too(arc_model, tmp_path):
    plain = neuraltb.convert(TARGET[:60], model=arc_model)
    names = {"det": "amod", "punct": "punct:new"}
    wanted = [replace(each, relations=[names.get(name, name) for name in each.relations]) for each in plain]
    trees = neuraltb.convert(
        TARGET[:60], model=arc_model, corrected=wanted[:40], update=True, save_model=tmp_path / "new"
    )
    before, after = (neuraltb.evaluate(wanted[40:], each[40:]).las for each in (plain, trees))
    assert 100 - after < (100 - before) / 2
    assert neuraltb.convert(TARGET[:60], model=tmp_path / "new", method="learned")[40:] == trees[40:]
