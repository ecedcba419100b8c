import torch

from neuraltb.guidance.scored import Scored
from neuraltb.guidance.self_set import estimate_guidance
from tests.guidance.trees import all_spans
from tests.tiny import tree

SPANS = all_spans(3)
LEFT, RIGHT = SPANS.index((0, 2)), SPANS.index((1, 3))


def guessing(source, right_span, right_label, count=150):
    """A parser that finds the true node in about four sentences of five."""
    scores = 2 * torch.randn(count, len(SPANS), 2, generator=torch.Generator().manual_seed(0)) - 4
    scores[:, right_span, right_label] += 7
    return Scored([tree(source)] * count, scores.flatten(0, 1))


def term(guidance, scored):
    return (guidance(scored) - scored.scores)[: len(SPANS)]


def test_it_learns_which_target_label_each_source_label_becomes():
    sample = [guessing("(s (n (t a) (t b)) (t c))", LEFT, 0), guessing("(s (v (t a) (t b)) (t c))", LEFT, 1)]
    guidance = estimate_guidance(sample)
    of_n, of_v = (term(guidance, scored) for scored in sample)
    assert of_n[LEFT, 0] > 1 > 0 > of_n[LEFT, 1]
    assert of_v[LEFT, 1] > 1 > 0 > of_v[LEFT, 0]
    assert of_n[RIGHT].max() < -1


def test_it_does_not_penalise_crossing_where_the_schemes_always_cross():
    scored = guessing("(s (n (t a) (t b)) (t c))", RIGHT, 0)
    found = term(estimate_guidance([scored]), scored)
    assert found[RIGHT, 0] > 0 > found[LEFT, 0]
