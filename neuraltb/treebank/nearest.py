"""The known label that a misspelt one most likely stands for."""

from collections.abc import Iterable
from difflib import SequenceMatcher


def nearest(name: str, known: Iterable[str]) -> str | None:
    """Labels are short, so the same letters in another order or case count as very near.

    >>> nearest("PN", ["PP", "NP", "PRN"]), nearest("NPP", ["PP", "NP"]), nearest("X", ["PP"])
    ('NP', 'NP', None)
    """
    own = name.casefold()

    def likeness(other: str) -> tuple[bool, float, bool]:
        matcher = SequenceMatcher(None, own, other.casefold())
        return matcher.quick_ratio() == 1, matcher.ratio(), own[:1] == other[:1].casefold()

    return max((other for other in sorted(known) if any(likeness(other))), key=likeness, default=None)


def suggestion(name: str, known: Iterable[str]) -> str:
    """To end a message with."""
    match = nearest(name, known)
    return "" if match is None else f" (the nearest is {match})"
