from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
import torch

import neuraltb
from neuraltb.errors import InputError
from neuraltb.model.decoding.forest import BRACKET_THRESHOLD, Forest
from neuraltb.model.example import Example
from neuraltb.model.network.lstm_network import LSTMNetwork
from neuraltb.treebank import category
from tests.guidance.trees import all_spans, all_trees
from tests.tiny import QUICK, TEST, tree


@pytest.fixture(scope="module")
def tiny():
    """Its chains are (), A, A A and B A, and its trees have a TOP and escape square brackets."""
    trees = [tree("(TOP (A (A (T -LSB-))) (B (A (T b))))"), tree("(TOP (A (T a) (T b)))")]
    return neuraltb.train(trees, dev=trees[:1], **QUICK)


@pytest.mark.parametrize("seed", range(5))
def test_confidence_and_the_mbr_tree_match_brute_force(tiny, seed):
    chains, spans = tiny.network.batcher.scheme.chains, all_spans(3)
    with torch.no_grad():
        forest = Forest.of(tiny.network, tiny.network.batcher([Example(["a", "b", "c"])]))
        noise = 2 * torch.randn(forest.scores.shape, generator=torch.Generator().manual_seed(seed))
        forest = replace(forest, scores=noise.masked_fill(forest.scores.isneginf(), -torch.inf))
        [found] = forest.trees(forest.mbr_decode())

    def repeats(brackets):
        return {(*bracket, n) for bracket, count in Counter(brackets).items() for n in range(count)}

    candidates, weights = [], []
    for nodes in map(sorted, all_trees(3)):
        for choice in product(range(len(chains)), repeat=len(nodes)):
            labelled = list(zip(nodes, choice, strict=True))
            candidates.append(repeats((*span, name) for span, chain in labelled for name in chains[chain]))
            weights.append(sum(float(forest.scores[spans.index(span), chain]) for span, chain in labelled))
    probability = Counter()
    for brackets, share in zip(candidates, torch.tensor(weights).double().softmax(0).tolist(), strict=True):
        probability.update(dict.fromkeys(brackets, share))
    best = max(
        candidates, key=lambda brackets: sum(probability[each] - BRACKET_THRESHOLD for each in brackets)
    )
    assert repeats(found.brackets) == best
    assert sorted(found.bracket_confidences) == pytest.approx(
        sorted(probability[each] for each in best), abs=1e-4
    )
    expected_f1 = 2 * sum(probability[each] for each in best) / (len(best) + probability.total())
    assert found.confidence == pytest.approx(expected_f1, abs=1e-4)


def test_trees_take_the_targets_root_and_escapes(tiny):
    written = str(tiny.parse([["[", "{"]])[0])
    assert written.startswith("(TOP ") and "(T -LSB-)" in written and "(T {)" in written


def test_function_tags_change_no_bracket(model):
    tagged, plain = model.parse(TEST), model.parse(TEST, function_tags=False)
    assert any(bracket.label == "NP-SBJ" for each in tagged for bracket in each.brackets)
    for one, other in zip(tagged, plain, strict=True):
        assert (
            tuple(bracket._replace(label=category(bracket.label)) for bracket in one.brackets)
            == other.brackets
        )


def test_a_batch_that_does_not_fit_is_split(model, monkeypatch, capsys):
    expected, forward = model.parse(TEST), LSTMNetwork.forward

    def small_memory(network, batch):
        if sum(batch.lengths) > 40:
            raise torch.OutOfMemoryError("CUDA out of memory")
        return forward(network, batch)

    monkeypatch.setattr(LSTMNetwork, "forward", small_memory)
    assert model.parse(TEST) == expected
    assert "splitting" in capsys.readouterr().err
    with pytest.raises(InputError, match="out of memory on one sentence of 41 words"):
        model.parse([["a"] * 41])
