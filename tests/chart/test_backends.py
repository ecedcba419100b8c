"""Both back ends, through the public functions, against one enumeration of all trees."""

import math

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from neuraltb.chart import (
    backends,
    best_tree,
    k_best,
    log_partition,
    marginals,
    span_bounds,
    span_count,
    span_index,
)
from neuraltb.chart.torch_k_best import fill_chart
from tests.chart.enumeration import all_trees, brute_marginals, labelled_trees, tree_scores


@pytest.fixture(params=["numba", "torch"])
def back_end(request, monkeypatch):
    if request.param == "torch":
        monkeypatch.setattr(backends, "_on_host", lambda scores: False)


@st.composite
def batches(draw, longest, choices=None):
    """Packed scores and lengths: small, huge or tied, with none, some or nearly all masked."""
    lengths = draw(st.lists(st.integers(1, longest), min_size=1, max_size=3))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    scale, masked = draw(st.sampled_from([1, 30, 1e4])), draw(st.sampled_from([0, 0.3, 0.9]))
    tied, columns = draw(st.booleans()), draw(st.integers(1, choices or 1))
    sentences = []
    for n in lengths:
        scores = random.normal(size=(span_count(n), columns))
        scores = scale * (scores.round() if tied else scores)
        mask = random.random(scores.shape) < masked
        mask[span_index(0, n, n), random.integers(columns)] = False
        sentences.append(np.where(mask, -np.inf, scores))
    packed = torch.from_numpy(np.concatenate(sentences))
    return packed if choices else packed[:, 0], lengths


def by_sentence(packed, lengths):
    return [part.numpy() for part in packed.detach().split([span_count(n) for n in lengths])]


def random_scores(lengths, *choices):
    shape = (sum(map(span_count, lengths)), *choices)
    return torch.randn(shape, dtype=torch.float64, generator=torch.Generator().manual_seed(0))


def test_the_enumeration_has_the_known_number_of_trees():
    little_schroeder = [1, 3, 11, 45]
    assert [len(all_trees(n)) for n in range(2, 6)] == [c * 2**n for n, c in enumerate(little_schroeder, 2)]


@pytest.mark.parametrize("n", [1, 2, 7])
def test_span_helpers_agree(n):
    starts, ends = span_bounds(n)
    assert list(zip(starts, ends, strict=True)) == [(i, j) for i in range(n) for j in range(i + 1, n + 1)]
    assert span_index(starts, ends, n).tolist() == list(range(span_count(n)))


@given(batch=batches(5))
def test_best_tree(back_end, batch):
    scores, lengths = batch
    chosen = best_tree(scores, lengths)
    for n, own, nodes in zip(
        lengths, by_sentence(scores, lengths), by_sentence(chosen, lengths), strict=True
    ):
        assert tuple(np.flatnonzero(nodes)) in all_trees(n)
        assert own[nodes].sum() == pytest.approx(tree_scores(own, n).max())


def test_nodes_that_score_nothing_are_left_out(back_end):
    assert best_tree(torch.zeros(span_count(5)), [5]).nonzero().tolist() == [[span_index(0, 5, 5)]]


@given(batch=batches(5))
def test_marginals_and_gradient(back_end, batch):
    scores, lengths = batch
    totals, probabilities = zip(*map(brute_marginals, by_sentence(scores, lengths), lengths), strict=True)
    with torch.inference_mode():
        found = marginals(scores.clone(), lengths)
    np.testing.assert_allclose(found[0], totals, atol=1e-9)
    np.testing.assert_allclose(found[1], np.concatenate(probabilities), atol=1e-9)

    scores = scores.clone().requires_grad_()
    weights = torch.arange(len(lengths)) - 0.5
    (log_partition(scores, lengths) * weights).sum().backward()
    expected = [own * weight for own, weight in zip(probabilities, weights.tolist(), strict=True)]
    np.testing.assert_allclose(scores.grad, np.concatenate(expected), atol=1e-9)


@given(batch=batches(4, choices=2), k=st.sampled_from([1, 2, 7, 60]))
def test_k_best(back_end, batch, k):
    scores, lengths = batch
    for n, own, found in zip(lengths, by_sentence(scores, lengths), k_best(scores, lengths, k), strict=True):
        trees = labelled_trees(own, n)
        keys = [(tuple(tree.spans), tuple(tree.choices)) for tree in found]
        best = pytest.approx(sorted(trees.values(), reverse=True)[:k], abs=1e-8)
        assert len(set(keys)) == len(keys)
        assert [tree.score for tree in found] == best
        assert [trees[key] for key in keys] == best


def test_k_best_can_list_every_tree(back_end):
    (found,) = k_best(random_scores([4], 1), [4], 200)
    assert sorted(tuple(tree.spans) for tree in found) == sorted(all_trees(4))


def test_back_ends_agree_on_long_sentences(monkeypatch):
    lengths = [37, 1, 60, 2]
    scores = 3 * random_scores(lengths, 12) - 5

    def results():
        trees = [tree for found in k_best(scores, lengths, 8) for tree in found]
        tensors = [best_tree(scores[:, 0], lengths), *marginals(scores[:, 0], lengths)]
        return [*tensors, *(part for tree in trees for part in tree)]

    from_numba = results()
    monkeypatch.setattr(backends, "_on_host", lambda scores: False)
    for one, other in zip(from_numba, results(), strict=True):
        np.testing.assert_allclose(one, other, atol=1e-9)


def test_a_long_sentence_has_more_trees_than_a_float_can_count():
    n, schroeder = 500, [0, 1, 1]
    for m in range(3, n + 1):
        schroeder.append(((6 * m - 9) * schroeder[-1] - (m - 3) * schroeder[-2]) // m)
    total, probabilities = marginals(torch.zeros(span_count(n), dtype=torch.float64), [n])
    assert total.item() == pytest.approx(math.log(schroeder[n] * 2**n), rel=1e-12)
    assert probabilities[span_index(np.arange(n), np.arange(n) + 1, n)].numpy() == pytest.approx(0.5)


def test_half_precision_scores_are_summed_in_full(back_end):
    scores = random_scores([9]).bfloat16().requires_grad_()
    with torch.autocast("cpu"):
        total = log_partition(scores, [9])
    total.backward()
    exact_total, exact_probabilities = marginals(scores.double(), [9])
    torch.testing.assert_close(total, exact_total.float())
    torch.testing.assert_close(scores.grad, exact_probabilities.bfloat16())


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_diverged_model_shows_in_the_loss_and_still_gets_a_tree(back_end, bad):
    scores = torch.full([span_count(5)], bad)
    assert not log_partition(scores, [5]).isfinite()
    assert tuple(np.flatnonzero(best_tree(scores, [5]))) in all_trees(5)


def test_nothing_leaves_the_device():
    lengths = [3, 1, 4]
    scores = torch.empty(17, device="meta", requires_grad=True)
    log_partition(scores, lengths).sum().backward()
    totals = fill_chart(torch.empty(17, 2, device="meta"), lengths, 5).totals
    results = [best_tree(scores, lengths), *marginals(scores, lengths), scores.grad, totals]
    assert all(result.is_meta for result in results)
    assert [result.shape for result in results] == [(17,), (3,), (17,), (17,), (3, 5)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: best_tree(torch.zeros(5), [3]), r"shape \[6\], not \[5\]"),
        (lambda: marginals(torch.zeros(6, 1), [3]), r"shape \[6\], not \[6, 1\]"),
        (lambda: log_partition(torch.zeros(6), [3, 0]), "at least 1"),
        (lambda: k_best(torch.zeros(6, 0), [3], 1), r"shape \[6, choices\]"),
        (lambda: k_best(torch.zeros(6, 1), [3], 0), "k must be"),
    ],
)
def test_wrong_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
