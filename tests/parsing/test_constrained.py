import json
import random

import pytest
import torch

import neuraltb
from neuraltb import InputError, chart
from neuraltb.cli import main
from neuraltb.guidance.constraints import bracket_terms
from neuraltb.model.decoding.forest import best_nodes
from neuraltb.treebank import category
from neuraltb.treebank.constraints import Span, holds
from tests.tiny import CPU, PAIRED, TARGET, TEST

WORDS = ["The", "dog", "found", "a", "ball", "in", "the", "garden", "."]


@pytest.fixture(scope="module")
def heads():
    return neuraltb.heads(TARGET, paired=PAIRED)


def brackets(tree):
    return {(start, end, name) for start, end, label in tree.brackets for name in (category(label), None)}


@pytest.mark.parametrize("seed", range(40))
def test_the_term_gives_the_best_of_all_trees_that_meet_the_brackets(seed):
    draw, chains = random.Random(seed), [("A",), ("B", "A"), ("C",)]
    spans = list(zip(*(each.tolist() for each in chart.span_bounds(4)), strict=True))
    required, forbidden = (
        [Span(*span, draw.choice(["A", "B", None]))] for span in draw.sample(spans[:3] + spans[4:], 2)
    )
    scores = torch.randn(10, 3, generator=torch.Generator().manual_seed(seed))

    def nodes(places, choices):
        return [(*spans[at], chains[choice]) for at, choice in zip(places, choices, strict=True)]

    def has(tree, span):
        return any(node[:2] == span[:2] and span.label in (None, *node[2]) for node in tree)

    [every] = chart.k_best(scores, [4], 60_000)
    trees = (nodes(each.spans, each.choices) for each in every)
    wanted = next(tree for tree in trees if has(tree, *required) and not has(tree, *forbidden))
    assert nodes(*best_nodes(scores + bracket_terms(4, required, forbidden, chains), [4])[:2]) == wanted


def test_what_is_returned_meets_random_brackets(model):
    draw, wanted = random.Random(1), []
    for tree in TEST:
        start = draw.randrange(len(tree.words) - 1)
        span = (start, draw.randint(start + 1, len(tree.words) - 1), draw.choice(["NP", "VP", None]))
        others = [
            (*b[:2], draw.choice([category(b.label), None])) for b in tree.brackets[1:] if b[:2] != span[:2]
        ]
        wanted.append(
            {"require": [span], "forbid": [each for each in others[:2] if each[:2] != (0, len(tree.words))]}
        )
    for tree, own in zip(neuraltb.parse(TEST, model=model, constraints=wanted), wanted, strict=True):
        assert tree.unmet is None and tree.bracket_confidences
        assert set(own["require"]) <= brackets(tree) and not set(own["forbid"]) & brackets(tree)


@pytest.mark.parametrize("function_tags", [True, False])
def test_nearly_any_relation_can_be_met_and_the_head_finder_agrees(model, heads, function_tags):
    draw = random.Random(1)
    content = [[at for at, tag in enumerate(tree.tags) if tag[0] in "NV"] for tree in TEST[:15]]
    wanted = [{"relations": [draw.sample(places, 2)]} if len(places) > 1 else None for places in content]
    trees = neuraltb.parse(
        TEST[:15], model=model, constraints=wanted, heads=heads, function_tags=function_tags
    )
    met = [
        (tree, *own["relations"]) for tree, own in zip(trees, wanted, strict=True) if own and not tree.unmet
    ]
    assert len(met) >= 0.8 * sum(map(bool, wanted))
    assert all(heads.dependencies(tree).heads[dependent] == head + 1 for tree, (head, dependent) in met)


@pytest.mark.parametrize("relation", [[4, 7], [2, 7], [2, "*", 7], [4, "*", 7], ["*", 2], [1, "*", "*"]])
def test_chains_and_open_places(model, heads, relation):
    [tree] = neuraltb.parse([WORDS], model=model, constraints=[{"relations": [relation]}], heads=heads)
    assert not tree.unmet
    assert holds(tuple(None if at == "*" else at for at in relation), heads.dependencies(tree).heads)


def test_a_chain_runs_from_head_to_dependent():
    governors = (2, 0, 2, 3)  # Ada born in 1815
    assert holds((1, 0), governors) and holds((1, None, 3), governors) and holds((None, 2, None), governors)
    assert not any(holds(each, governors) for each in [(0, 1), (1, 3), (None, 1), (0, None), (1, None, 2)])


@pytest.mark.parametrize(
    ("wanted", "reason"),
    [
        ({"require": [[0, 3], [2, 5, "VP"]]}, "a bracket over [0, 3) crosses VP over [2, 5)"),
        ({"require": [[0, 2, "NP"]], "forbid": [[0, 2]]}, "both required and forbidden"),
        ({"require": [[0, 2, "NP"], [0, 2, "PP"], [0, 2, "VP"]]}, "no label that meets"),
        ({"forbid": [[0, 9]]}, "no label that meets"),
        ({"relations": [[2, 7], [4, 7]]}, "cannot depend on both"),
        ({"relations": [[2, 7, 4], [4, 2]]}, "depend on itself"),
        ({"relations": [[0, 2], [1, 3]]}, "found no tree"),
    ],
)
def test_constraints_that_cannot_hold_are_reported_for_their_sentence(model, heads, wanted, reason, capsys):
    first, second = neuraltb.parse([WORDS] * 2, model=model, constraints=[None, wanted], heads=heads)
    assert first == second and first.unmet is None and reason in second.unmet
    assert "sentence 2 is parsed without its constraints" in capsys.readouterr().err


def test_from_a_file(model_folder, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text(f"{' '.join(WORDS)}\n\n{' '.join(WORDS)}\n")
    (tmp_path / "c.jsonl").write_text(
        '{"sentence": 3, "require": [[1, 3, "NP"]]}\n\n{"sentence": 1, "require": [[0, 2]]}\n'
        '{"sentence": 1, "forbid": [[0, 2]]}\n'
    )
    options = ["--constraints", "c.jsonl", "--confidence", "side", "--out", "out"]
    assert main(["parse", "in.txt", "--model", str(model_folder), *options]) == 0
    assert "c.jsonl:3: sentence 1 is parsed without" in capsys.readouterr().err
    assert (1, 3, "NP") in brackets(neuraltb.read("out")[1])
    assert ["unmet" in json.loads(line) for line in (tmp_path / "side").read_text().splitlines()] == [1, 0, 0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"sentence": 1, require}', "not one line of JSON"),
        ("[1]", "expected an object"),
        ('{"sentence": 2}', "from 1 to 1"),
        ('{"sentence": 1, "requires": []}', "unknown key 'requires'"),
        ('{"sentence": 1, "require": [0, 2]}', "list of lists"),
        ('{"sentence": 1, "require": [[2, 2]]}', "start < end <= 9"),
        ('{"sentence": 1, "forbid": [[0, 2.5]]}', "start < end <= 9"),
        ('{"sentence": 1, "forbid": [[0, 2, "XP"]]}', "no category XP"),
        ('{"sentence": 1, "forbid": [[0, 2, "NP-SBJ"]]}', "takes a category"),
        ('{"sentence": 1, "relations": [[0, 9]]}', "0 to 8"),
        ('{"sentence": 1, "relations": [[0, 1]]}', "give --heads"),
    ],
)
def test_a_bad_constraint_is_refused_with_its_line(model, tmp_path, line, message):
    (tmp_path / "c.jsonl").write_text(f"\n{line}\n")
    with pytest.raises(InputError, match=rf"c\.jsonl:2: .*{message}"):
        neuraltb.parse([WORDS], model=model, constraints=tmp_path / "c.jsonl", **CPU)
