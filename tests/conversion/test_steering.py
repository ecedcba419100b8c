import json
import re

import pytest
import torch

import neuraltb
from neuraltb import InputError, chart
from neuraltb.cli import main
from neuraltb.errors import Location
from neuraltb.guidance.rules import RuleGuidance, sites_in
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.scheme import category_chains
from neuraltb.treebank import as_brackets
from neuraltb.treebank.rules import Rule, rule_for
from tests.conversion.test_methods import METHODS
from tests.tiny import SAMPLE, SOURCE, tree

FEW = SOURCE[:12]


def rules_of(*lines):
    return {
        label: Rule(label, frozenset(targets) - {"!"}, "!" in targets, Location("rules"))
        for label, *targets in map(str.split, lines)
    }


def became(label, trees):
    return [
        category_chains(converted).get(bracket[:2], ())
        for source, converted in zip(FEW, trees, strict=True)
        for bracket in as_brackets(source).brackets
        if bracket.label == label
    ]


@pytest.mark.parametrize("how", METHODS[:5], ids=str)
def test_rules_and_constraints_hold_on_top_of_each_method(model, how, tmp_path, capsys):
    (rules := tmp_path / "rules").write_text("nsubj PP\ndet ADVP !\nobj\n# A slip:\nnsubjj NP\n")
    wanted = [None, {"require": [(0, 1, "VP"), (1, 3)], "forbid": [(3, 4)]}, *[None] * (len(FEW) - 2)]
    trees = neuraltb.convert(FEW, model=model, rules=rules, **how)
    said = capsys.readouterr().err
    subjects, determiners = became("nsubj", trees), became("det", trees)
    assert all("PP" in chain for chain in subjects if chain) and sum(map(bool, subjects)) > len(subjects) / 2
    assert all("ADVP" in chain for chain in determiners) and set(became("obj", trees)) == {()}
    count = len(determiners)
    assert (
        f"rules:2: the rule `det ADVP !` applied {count} times, and changed the result {count} times." in said
    )
    assert (
        "rules:5: the rule `nsubjj NP` never applied: the source has no label nsubjj (the nearest is nsubj)"
        in said
    )
    assert f"by the {how.get('method', 'informed')} method" in said

    both = neuraltb.convert(FEW, model=model, rules=rules, constraints=wanted, **how)
    chains = category_chains(both[1])
    assert "VP" in chains[0, 1] and (1, 3) in chains and (3, 4) not in chains and not both[1].unmet
    assert both[2:] == trees[2:]


def test_a_rule_leaves_the_learned_method_on(model, tmp_path):
    (rules := tmp_path / "rules").write_text("nsubj NP\n")
    ruled, plain = neuraltb.convert(SOURCE, model=model, rules=rules), neuraltb.convert(SOURCE, model=model)
    assert neuraltb.evaluate(plain, ruled).f1 > 99


def test_a_rule_renames_a_phrase_and_does_not_change_its_odds():
    chains, source = [("A",), ("B",), ("A", "B")], tree("(r (x (T a) (T b)) (T c) (T d))")
    scores = torch.randn(chart.span_count(4), 3, generator=torch.Generator().manual_seed(1))
    ruled, _ = RuleGuidance(chains)(scores, [4], list(sites_in([source], rules_of("x B"))))
    before, after = (chart.label_marginals(each, [4]) for each in (scores, ruled))
    assert (
        torch.allclose(before.sum(-1), after.sum(-1), atol=1e-5) and after[chart.span_index(0, 2, 4), 0] == 0
    )


def test_the_rule_that_names_most_of_a_label_applies():
    rules = rules_of("NP X", "NP-SBJ Y", "obl Z")
    found = [rule_for(label, rules) for label in ("NP-SBJ-TMP-1", "NP-OBJ", "obl:tmod", "PP")]
    assert [each and each.label for each in found] == ["NP-SBJ", "NP", "obl", None]


def test_a_constraint_beats_a_rule_and_a_contradiction_is_named(model, tmp_path, capsys):
    (rules := tmp_path / "rules").write_text("det ADVP !\n")
    lines = [{"sentence": 1, "forbid": [[0, 1]]}, {"sentence": 100, "require": [[0, 2], [1, 3]]}]
    (known := tmp_path / "known").write_text("".join(json.dumps(each) + "\n" for each in lines))
    line = ["convert", str(SAMPLE / "source.conllu"), f"--rules={rules}", f"--constraints={known}"]
    model.save(tmp_path / "model")
    line += [f"--model={tmp_path / 'model'}", f"--out={tmp_path / 'out'}"]
    assert main([*line, "--shard=0/2"]) == 0 and "could not hold once" in capsys.readouterr().err
    assert (0, 1) not in neuraltb.read(tmp_path / "out")[0].chains()
    assert main([*line, "--shard=1/2"]) == 0
    assert capsys.readouterr().err.count("[0, 2) crosses") == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("nsubj NP\nobj PN\n", r"rules:2: .* 'PN' \(the nearest is NP\)"), ("det !", "rules:1: ! goes after")],
)
def test_a_bad_rule_is_refused(model, tmp_path, text, message):
    (tmp_path / "rules").write_text(text)
    with pytest.raises(InputError, match=message):
        neuraltb.convert(FEW, model=model, rules=tmp_path / "rules")


def test_a_constrained_sentence_is_scored_once(model, monkeypatch):
    scored, of = [], Forest.of
    monkeypatch.setattr(
        Forest, "of", lambda network, batch: scored.extend(batch.examples) or of(network, batch)
    )
    neuraltb.parse(FEW[:3], model=model, constraints=[None, {"require": [(0, 2)]}, None])
    assert len(scored) == 3


def test_alternatives_are_the_likely_brackets_that_a_tree_lacks(model, tmp_path):
    trees = neuraltb.convert(SOURCE, model=model, method="direct")
    doubted = next(each for each in trees if each.prediction.alternatives)
    start, end, label, chance = doubted.prediction.alternatives[0]
    assert label not in category_chains(doubted).get((start, end), ()) and 0.1 <= chance < 0.9
    trees.write(tmp_path / "out")
    trees.write_confidence(tmp_path / "confidence.jsonl")
    neuraltb.review(SOURCE, tmp_path / "out", tmp_path / "fix")
    assert re.search(
        r"# doubtful \(0\.\d\d\): .*\n#   or \(0\.\d\d\): \w+ over: ", (tmp_path / "fix").read_text()
    )
