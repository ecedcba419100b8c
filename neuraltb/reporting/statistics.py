"""What the report counts over all cases."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from neuraltb.evaluation import Counts
from neuraltb.reporting.cases import BaseCase

BANDS = (0.0, 0.6, 0.7, 0.8, 0.9, 0.95)  # Where each band of trust begins


class Band(NamedTuple):
    low: float
    high: float
    trees: int
    counts: Counts


class Mistake(NamedTuple):
    what: str
    times: int
    sentence: int
    words: str
    """Of the shortest example."""


def label_fates(cases: Sequence[BaseCase]) -> dict[str, Counter[str]]:
    """For each source label, commonest first, the target's labels on the very same words."""
    fates: dict[str, Counter[str]] = defaultdict(Counter)
    for case in cases:
        for label, became in case.fates():
            fates[label][became] += 1
    return dict(sorted(fates.items(), key=lambda row: -row[1].total()))


def bands(cases: Sequence[BaseCase], counts: Sequence[Counts]) -> list[Band]:
    """The trees by how far they are trusted, with their brackets' `counts` where those are known."""
    members: list[list[int]] = [[] for _ in BANDS]
    for number, case in enumerate(cases):
        members[sum(case.trust >= low for low in BANDS[1:])].append(number)
    return [
        Band(low, high, len(own), Counts.total(counts[number] for number in own if counts))
        for low, high, own in zip(BANDS, (*BANDS[1:], 1.0), members, strict=True)
    ]


def commonest_mistakes(cases: Sequence[BaseCase], count: int) -> list[Mistake]:
    examples = defaultdict(list)
    for case in cases:
        for what, (start, end, _) in case.mistakes:
            examples[what].append(
                (end - start < 2, end - start, case.number, " ".join(case.tree.words[start:end]))
            )
    ranked = sorted(examples.items(), key=lambda row: -len(row[1]))[:count]
    return [Mistake(what, len(own), *min(own)[2:]) for what, own in ranked]
