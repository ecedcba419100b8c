"""Contexts in which the target nearly always does the same. No classifier is asked there, to save time."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

FEWEST, LEAST_SHARE = 60, 0.997


def settled(cases: Iterable[tuple[Sequence[str], str]]) -> dict[str, str]:
    """Take the contexts of each case with its outcome, and give the outcome of each settled context."""
    outcomes = defaultdict[str, Counter[str]](Counter)
    for (contexts, outcome), count in Counter(cases).items():
        for context in contexts:
            outcomes[context][outcome] += count
    usual = ((context, *counts.most_common(1)[0], counts.total()) for context, counts in outcomes.items())
    return {
        context: outcome
        for context, outcome, count, total in usual
        if count >= max(FEWEST, LEAST_SHARE * total)
    }


def outcome(table: Mapping[str, str], contexts: Sequence[str]) -> str | None:
    for context in contexts:
        if context in table:
            return table[context]
    return None
