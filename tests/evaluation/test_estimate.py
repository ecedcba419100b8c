import random
from dataclasses import replace

import pytest

import neuraltb
from neuraltb.evaluation.estimate import estimate, measured_calibration
from neuraltb.treebank.assessment import Assessment
from neuraltb.treebank.confidence import with_assessment
from tests.tiny import tree

RIGHT, WRONG = tree("(S (NP (X a) (X b)) (X c))"), tree("(S (X a) (VP (X b) (X c)))")


def converted(count, wrong, confidence, seed):
    draw = random.Random(seed)
    return [replace(WRONG if draw.random() < wrong else RIGHT, confidence=confidence) for _ in range(count)]


def assessed(trees, *assessment):
    return estimate([with_assessment(each, Assessment(*assessment)) for each in trees])


def test_held_out_pairs_correct_an_overconfident_converter():
    """The last converter is as often wrong as the one that was tested, but three times as sure of itself."""
    early, last = converted(1500, 0.12, 0.94, 1), converted(3000, 0.12, 0.98, 2)
    calibration = measured_calibration([RIGHT] * len(early), early, early[:50], last[:50])
    found, truth = assessed(last, "learned", calibration), neuraltb.evaluate([RIGHT] * len(last), last).f1
    assert found.expected == pytest.approx(98) and found.doubt is None
    assert found.low < truth < found.high and found.value == pytest.approx(truth, abs=1)
    assert "few sentences" in assessed(last[:10], "learned", calibration).doubt


@pytest.mark.parametrize(
    ("assessment", "doubt"),
    [
        (("learned",), "no held-out pairs"),
        (("informed",), "the informed method's confidences"),
        (("learned", None, "another language"), "does not suit"),
    ],
)
def test_an_estimate_that_nothing_checked_is_unreliable(assessment, doubt):
    assert doubt in assessed(converted(3000, 0, 0.96, 1), *assessment).doubt
