import random
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest
import torch

from neuraltb import InputError
from neuraltb.editing.brackets.decoding import Chart
from neuraltb.editing.brackets.families import Families
from neuraltb.editing.brackets.sheet import Limit, Sheet
from neuraltb.editing.brackets.siblings import EDGE, WORD, Units, unit_marginals
from neuraltb.model.example import Example
from neuraltb.treebank import without_indices
from tests.chart.enumeration import all_trees, labelled_trees
from tests.editing.tabs import Tab
from tests.tiny import TARGET, tree

SPANS = list(combinations(range(5), 2))


@pytest.mark.parametrize("length", [1, 2, 3, 4])
def test_the_marginals_of_families_are_those_of_all_trees(length):
    draw, spans = np.random.default_rng(length), list(combinations(range(length + 1), 2))
    nodes = [(*span, draw.integers(1, 4), parent) for span in spans for parent in range(1 + (span[1] % 2))]
    words = [(at, at + 1, symbol, WORD) for at in range(length) for symbol in (4, 5)[: 1 + (at == 1)]]
    units = sorted(nodes + words)
    scores, factors = draw.normal(0, 2, len(units)), draw.uniform(0.1, 3, (2, 6, 6))
    weights = np.zeros(len(units))
    for shape in all_trees(length):
        places = [(*spans[at], False) for at in shape] + [(at, at + 1, True) for at in range(length)]
        options = ([n for n, u in enumerate(units) if (*u[:2], u[3] == WORD) == place] for place in places)
        for chosen in product(*options):
            ordered = sorted(chosen, key=lambda n: (units[n][0], -units[n][1], units[n][3] == WORD))
            weight = np.exp(scores[ordered].sum())
            for at, (start, end, _, parent) in enumerate(units[n] for n in ordered):
                row, reached = [EDGE], start
                for child in (units[n] for n in ordered[at + 1 :] if parent != WORD):
                    if child[0] == reached < end:
                        row, reached = [*row, child[2]], child[1]
                weight *= (
                    np.prod([factors[parent, a, b] for a, b in pairwise([*row, EDGE])]) if row[1:] else 1
                )
            weights[ordered] += weight
    total = sum(weights[n] for n, unit in enumerate(units) if unit[:2] == (0, length) and unit[3] != WORD)
    found = unit_marginals(Units(*map(np.array, zip(*units, strict=True)), scores), factors, length)
    assert found == pytest.approx(weights / total, abs=1e-9)


def test_the_chances_are_those_of_the_trees_that_meet_the_constraints(model):
    forest, scheme = model.forest([Example(list("abcd"))]), model.network.batcher.scheme
    chains = [scheme.chain_numbers[each] for each in (("NP",), ("S", "VP"))]
    scores = torch.full_like(forest.scores, -torch.inf)
    scores[:, chains] = torch.tensor(np.random.default_rng(1).normal(size=(10, 2)), dtype=scores.dtype)
    chart = Chart(replace(forest, scores=scores), Families(TARGET, scheme))
    sheet = Sheet.of(tree("( (NP (X a) (VP (X b) (X c)) (X d)))"))
    sheet.phrases()[1].is_set, sheet.limits = True, [Limit(0, 3, "NP", 0), Limit(3, 4, "", 0)]
    wanted, total = np.zeros((10, scheme.membership.shape[1])), 0.0
    for (places, choices), score in labelled_trees(scores.numpy(), 4).items():
        own = {SPANS[place]: scheme.chains[chain] for place, chain in zip(places, choices, strict=True)}
        if "VP" in own.get((1, 3), ()) and "NP" not in own.get((0, 3), ()) and (3, 4) not in own:
            wanted[list(places)] += np.exp(score) * scheme.membership.numpy()[list(choices)]
            total += np.exp(score)
    assert chart.chances(chart.constrained(sheet)) == pytest.approx(wanted / total, abs=1e-3)


def test_one_fix_mends_its_neighbours(start, model):
    """A tree whose scores leave two readings, which differ in two brackets."""
    given = tree("( (S (NP (DT the) (NN dog)) (VP (VBD saw) (NP (NN it))) (. .)))")
    tab = Tab(session := start([given], [given]))
    chart, numbers = session.bench.finishing(0, given.words).chart, model.network.batcher.scheme.chain_numbers
    chart.scores[:] = -30
    readings = {
        (0, 5, "S"): 9,
        (0, 2, "NP"): 9,
        (2, 4, "VP"): 9,
        (1, 3, "NP"): 0,
        (3, 5, "PP"): 9,
        (3, 4, "NP"): 9,
    }
    for (first, end, name), score in readings.items():
        chart.scores[chart.place((first, end)), numbers[name,]] = score
    tab.edit("decode", is_on=True)
    assert (3, 5, "PP") not in tab.brackets
    tab.edit("add", start=1, end=3, label="NP")
    assert {(1, 3, "NP"), (3, 5, "PP")} <= {(a, b, label.split("-")[0]) for a, b, label in tab.brackets}
    assert not {(0, 2), (2, 4)} & {each[:2] for each in tab.brackets}


def test_an_edit_leaves_what_the_model_would_not_have_made(start):
    odd = tree("( (S (PP (DT The) (VP-TMP (VBD dog) (VBD found))) (PP (S (NP (DT a) (NN ball)))) (. .)))")
    tab = Tab(start([odd], [odd]))
    tab.edit("confirm", key=tab.key("."))
    assert tab.view["status"] == "edited" and tab.tree == odd


def random_edit(draw, view, labels):
    node, length = draw.choice(view["nodes"][1:]), len(view["words"])
    start, end = sorted(draw.sample(range(length + 1), 2))
    return draw.choice(
        [
            {"op": "add", "start": start, "end": end, "label": draw.choice(labels)},
            {"op": "move", "key": node["key"], "start": start, "end": end},
            {"op": "remove", "key": node["key"]},
            {"op": "relabel", "key": node["key"], "label": draw.choice(labels), "force": True},
            {"op": "confirm", "key": node["key"]},
        ]
    )


def test_what_is_set_never_changes_and_what_is_removed_stays_away(start):
    session, draw, made = start(), random.Random(1), 0
    for number in range(12):
        tab, held, removed = Tab(session, number), {}, set()
        for _ in range(10):
            command = random_edit(draw, tab.view, session.bench.inventory.labels)
            before = {node["key"]: node for node in tab.view["nodes"]}
            try:
                tab.ask("edit", command)
            except InputError:
                assert session.sentence(number) == tab.view
                continue
            made += 1
            now = {node["key"]: (node["span"], without_indices(node["text"])) for node in tab.view["nodes"]}
            held.pop(command.get("key"), None)
            assert held.items() <= now.items()
            held = {node["key"]: now[node["key"]] for node in tab.view["nodes"] if node["set"]}
            spans = [each[:2] for each in tab.brackets]
            if command["op"] == "remove" and (span := before[command["key"]]["span"]) not in spans:
                removed.add(span)
            assert removed & set(spans) <= {span for span, _ in held.values()}
            if command["op"] == "add":
                assert (command["start"], command["end"], command["label"]) in tab.brackets
    assert made > 60
