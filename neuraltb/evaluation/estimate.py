"""A conversion's score, estimated from its confidences with no gold trees."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from neuraltb.evaluation.scoring import score_sentences
from neuraltb.evaluation.significance import interval
from neuraltb.treebank import Sentence, Tree
from neuraltb.treebank.assessment import Calibration

RELIABLE_WITHIN = 2.0  # Points of F1 or LAS
FEWEST_PAIRS, CALIBRATING = 15, 400  # The least and the most sentences to measure on
ASSUMED = Calibration(1.2, 1.0, 3.0)  # With no pairs: low for a derived source, high for an independent one
UNKNOWN = Calibration(1.2, 0.8, 3.0)  # Where the confidences are not a converter's own
LAST_ROUND, DRIFT = 0.95, 0.08  # The share of errors that the last training leaves, and how far that varies
ERRORS_TOGETHER = 3.0  # Errors come in clusters, which multiplies the variance of their number.


class Estimate(NamedTuple):
    """In percent."""

    value: float
    low: float
    high: float
    expected: float
    """What the confidences say, if they are taken at their word."""
    pairs: int
    """The fewest held-out pairs on which a converter's overconfidence was measured."""
    doubt: str | None
    """Why it is unreliable, if it is."""


def expected_score(trees: Sequence[Sentence]) -> float:
    return 100 * fmean([tree.confidence or 0 for tree in trees], [*map(_size, trees)])


def measured_calibration(
    gold: Sequence[Sentence],
    held_out: Sequence[Sentence],
    early: Sequence[Sentence],
    last: Sequence[Sentence],
) -> Calibration:
    """For a converter whose last training took in the development pairs, so that they can no longer test it.

    The converter of the round before can be tested. That shows how many errors it makes in a sample of the
    source, the last makes a few less, and its confidences in that sample show how many it expects.

    Args:
        gold: The true trees of the development pairs.
        held_out: Their conversions by the earlier converter.
        early: Its conversions of the sample, which neither converter has learned from.
        last: Those by the last converter.
    """
    score = score_sentences(gold, held_out, whole=isinstance(gold[0], Tree))
    bounds, error = interval(score, len(gold)), 100 - score.f1
    on_pairs, before, after = (max(100 - expected_score(each), 0.1) for each in (held_out, early, last))
    # The interval is of the score alone. The confidences foresee about half of its variance.
    reach = ((bounds.high - bounds.low) ** 2 / 8 + (DRIFT * error) ** 2) ** 0.5
    factors = (
        LAST_ROUND * each / on_pairs * before / after for each in (error, error - reach, error + reach)
    )
    factor, low, high = (round(max(each, 0), 3) for each in factors)
    return Calibration(factor, low, high, len(gold))


def estimate(trees: Sequence[Sentence]) -> Estimate:
    """Each tree must have its confidence."""
    total, assessments = sum(map(_size, trees)), {tree.assessment for tree in trees}
    calibrations = {
        each: (each.calibration or ASSUMED) if each and each.method == "learned" else UNKNOWN
        for each in assessments
    }
    error, least, most = (
        min(sum(_errors(tree) * calibrations[tree.assessment][at] for tree in trees) / total, 1)
        for at in range(3)
    )
    chance = 2 * (ERRORS_TOGETHER * error * (1 - error) / total) ** 0.5
    below, above = ((gap**2 + chance**2) ** 0.5 for gap in (most - error, error - least))
    pairs = min(each.pairs for each in calibrations.values())
    methods = sorted({each.method for each in assessments if each} - {"learned"})
    doubt = None
    if any(each and each.warning for each in assessments):
        doubt = "the model does not suit this source"
    elif None in assessments:
        doubt = "these confidences do not say which method made them"
    elif methods:
        doubt = f"the {methods[0]} method's confidences are not checked against true trees"
    elif 100 * max(below, above) > RELIABLE_WITHIN:
        if chance > most - error:
            doubt = "there are few sentences, so chance counts for much"
        elif pairs:
            doubt = f"{pairs:,} held-out pairs are too few to tell how overconfident the model is"
        else:
            doubt = (
                "with no held-out pairs, the model cannot see where the two annotations disagree. That "
                "matters little if the source was derived by program, and much if it was made independently"
            )
    value, low, high = (100 * min(max(1 - each, 0), 1) for each in (error, error + below, error - above))
    return Estimate(value, low, high, expected_score(trees), pairs, doubt)


def _size(tree: Sentence) -> float:
    return len(tree.brackets if isinstance(tree, Tree) else tree.words) + 1e-9


def _errors(tree: Sentence) -> float:
    return _size(tree) * (1 - (tree.confidence or 0))
