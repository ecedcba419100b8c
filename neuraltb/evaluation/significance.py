"""How much of a score, or of the gap between two, may be chance: a bootstrap over sentences."""

from dataclasses import asdict, dataclass
from typing import Any

from neuraltb.evaluation.attachment_score import AttachmentScore
from neuraltb.evaluation.score import Counts, Score

SAMPLES = 10_000
_DRAWS_AT_ONCE = 2_000_000
_Z = 1.96  # Standard deviations on each side of a 95% interval


@dataclass(frozen=True)
class Difference:
    """How far one output's F1 is above another's.

    Attributes:
        f1: The difference on the whole set.
        low: With `high`, its 95% interval.
        p_value: Two-sided: twice the share of resampled sets in which it is zero or has the other sign.
        other_f1: The other output's F1.
        measure: What stands in `f1`: F1 for brackets, and LAS for dependencies.
    """

    f1: float
    low: float
    high: float
    p_value: float
    other_f1: float
    measure: str = "F1"

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value != "F1"}

    def __str__(self) -> str:
        verdict = "may be chance" if self.low <= 0 <= self.high else "is unlikely to be chance"
        return (
            f"The difference, {self.f1:+.2f} {self.measure}, {verdict} "
            f"(95% interval {self.low:+.2f} to {self.high:+.2f}, p = {self.p_value:.2g})."
        )


@dataclass(frozen=True)
class Interval:
    """Where the score of a whole treebank lies, with 95% confidence, if its sample was drawn at random.

    Attributes:
        low: With `high`, its ends.
        population: How many sentences the whole treebank has.
        measure: F1 for brackets, and LAS for dependencies.
    """

    low: float
    high: float
    population: int
    measure: str = "F1"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        return (
            f"If this sample is random, the {self.measure} of all {self.population:,} sentences lies between "
            f"{self.low:.2f} and {self.high:.2f} (95% interval)."
        )


def compare(one: Score | AttachmentScore, other: Score | AttachmentScore) -> Difference:
    """Resample the sentences, the same ones for both outputs. The seed is fixed, and so is the result."""
    import numpy as np  # Here, so that importing the package stays quick.

    totals = _resampled(np.hstack([one.by_sentence, other.by_sentence]))
    differences = _f1(totals[:, :3]) - _f1(totals[:, 3:])
    low, high = np.percentile(differences, [2.5, 97.5]).tolist()
    rarer_side = int(min((differences <= 0).sum(), (differences >= 0).sum()))
    p_value = min(2 * (rarer_side + 1) / (SAMPLES + 1), 1.0)
    return Difference(one.f1 - other.f1, low, high, p_value, other.f1, one.measure)


def interval(score: Score | AttachmentScore, population: int) -> Interval:
    """The bootstrap's interval, but never narrower than if each bracket or arc had been drawn on its own.

    The bootstrap alone would be certain of a few sentences that all happen to be right.
    """
    import numpy as np

    low, high = np.percentile(_f1(_resampled(np.array(score.by_sentence))), [2.5, 97.5]).tolist()
    least, most = _wilson(Counts.total(score.by_sentence))
    return Interval(min(low, least), max(high, most), population, score.measure)


def _wilson(counts: Counts) -> tuple[float, float]:
    size, share = max((counts.gold + counts.predicted) / 2, 1), counts.f1 / 100
    middle = (share * size + _Z**2 / 2) / (size + _Z**2)
    reach = _Z * (size * share * (1 - share) + _Z**2 / 4) ** 0.5 / (size + _Z**2)
    return max(100 * (middle - reach), 0), min(100 * (middle + reach), 100)


def _resampled(by_sentence: Any) -> Any:
    """From counts `[sentences, columns]`, the totals `[SAMPLES, columns]` of sets drawn with replacement."""
    import numpy as np

    # Sentences with equal counts can stand for each other, so a large set costs little more than a small one.
    rows, repeats = np.unique(by_sentence, axis=0, return_counts=True)
    random, size = np.random.default_rng(0), repeats.sum()
    parts = np.array_split(np.arange(SAMPLES), min(SAMPLES * len(rows) // _DRAWS_AT_ONCE + 1, SAMPLES))
    return np.vstack([random.multinomial(size, repeats / size, len(part)) @ rows for part in parts])


def _f1(counts: Any) -> Any:
    matched, gold, predicted = counts.T
    return 200 * matched / (gold + predicted).clip(min=1)
