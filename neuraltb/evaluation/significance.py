"""Whether one output is really better than another: a paired bootstrap over sentences."""

from dataclasses import asdict, dataclass
from typing import Any

from neuraltb.evaluation.score import Score

SAMPLES = 10_000
_DRAWS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Difference:
    """How far one output's F1 is above another's.

    Attributes:
        f1: The difference on the whole set.
        low: With `high`, its 95% interval.
        p_value: Two-sided: twice the share of resampled sets in which it is zero or has the other sign.
        other_f1: The other output's F1.
    """

    f1: float
    low: float
    high: float
    p_value: float
    other_f1: float

    def to_dict(self) -> dict[str, float]:
        return asdict(self)

    def __str__(self) -> str:
        verdict = "may be chance" if self.low <= 0 <= self.high else "is unlikely to be chance"
        return (
            f"The difference, {self.f1:+.2f} F1, {verdict} "
            f"(95% interval {self.low:+.2f} to {self.high:+.2f}, p = {self.p_value:.2g})."
        )


def compare(one: Score, other: Score) -> Difference:
    """Resample the sentences, the same ones for both outputs. The seed is fixed, and so is the result."""
    import numpy as np  # Here, so that importing the package stays quick.

    # Sentences with equal counts can stand for each other, so a large set costs little more than a small one.
    rows, repeats = np.unique(np.hstack([one.by_sentence, other.by_sentence]), axis=0, return_counts=True)
    random, size = np.random.default_rng(0), repeats.sum()
    parts = np.array_split(np.arange(SAMPLES), min(SAMPLES * len(rows) // _DRAWS_AT_ONCE + 1, SAMPLES))
    totals = np.vstack([random.multinomial(size, repeats / size, len(part)) @ rows for part in parts])
    differences = _f1(totals[:, :3]) - _f1(totals[:, 3:])
    low, high = np.percentile(differences, [2.5, 97.5]).tolist()
    rarer_side = int(min((differences <= 0).sum(), (differences >= 0).sum()))
    return Difference(one.f1 - other.f1, low, high, min(2 * (rarer_side + 1) / (SAMPLES + 1), 1.0), other.f1)


def _f1(counts: Any) -> Any:
    matched, gold, predicted = counts.T
    return 200 * matched / (gold + predicted).clip(min=1)
