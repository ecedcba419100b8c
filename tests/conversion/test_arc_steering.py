import pytest

import neuraltb
from neuraltb import InputError
from tests.recipes.test_dependencies import BRACKETS


def relations(trees):
    return [relation for tree in trees for relation in tree.relations]


@pytest.mark.parametrize("method", ["learned", "informed"])
def test_rules_and_constraints_hold_in_dependencies(arc_model, method, tmp_path, capsys):
    (rules := tmp_path / "rules").write_text("DT amod\nDTT det\n")
    wanted = [{"relations": [(0, 1, 2)]}, {"relations": [(0, 1), (1, 0)]}, *[None] * (len(BRACKETS) - 2)]
    trees = neuraltb.convert(BRACKETS, model=arc_model, method=method, rules=rules, constraints=wanted)
    said = capsys.readouterr().err
    tags = [tag for tree in BRACKETS[1:] for tag in tree.tags]
    assert {name for name, tag in zip(relations(trees[1:]), tags, strict=True) if tag == "DT"} == {"amod"}
    assert "`DT amod` applied" in said and "the source has no label DTT (the nearest is DT)" in said
    assert trees[0].heads[1:3] == (1, 2) and trees[0].heads.count(0) == 1
    assert "depend on itself" in trees[1].unmet and "sentence 2 is parsed without" in said


def test_what_has_no_meaning_in_dependencies_is_refused(arc_model, tmp_path):
    for text, message in {"DT\n": "needs a relation", "DT dte\n": r"'dte' \(the nearest is det\)"}.items():
        (tmp_path / "rules").write_text(text)
        with pytest.raises(InputError, match=message):
            neuraltb.convert(BRACKETS, model=arc_model, rules=tmp_path / "rules")
    for wanted, message in (
        ({"require": [(0, 2)]}, "no brackets"),
        ({"relations": [(0, "*", 2)]}, "each head"),
    ):
        with pytest.raises(InputError, match=message):
            neuraltb.convert(BRACKETS[:1], model=arc_model, constraints=[wanted])


def test_review_shows_alternatives_and_its_corrections_come_back(arc_model, tmp_path, capsys):
    out, fix = tmp_path / "out.conllu", tmp_path / "fix.conllu"
    trees = neuraltb.convert(BRACKETS, model=arc_model, method="direct")
    trees.write(out), trees.write_confidence(tmp_path / "confidence.jsonl")
    neuraltb.review(BRACKETS, out, fix, count=3)
    assert "\n#   or (0." in fix.read_text()
    fix.write_text(fix.read_text().replace("\tpunct\t", "\tpnuct\t"))
    fixed = neuraltb.convert(BRACKETS, model=arc_model, method="direct", corrected=fix)
    assert "never had the relation pnuct (the nearest is punct)" in capsys.readouterr().err
    changed = [new for old, new in zip(trees, fixed, strict=True) if new != old]
    assert set(changed) == set(neuraltb.read(fix)) and all(each.confidence == 1 for each in changed)
    assert [each.comments for each in fixed] == [each.comments for each in trees]
