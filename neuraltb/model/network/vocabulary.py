"""Numbering of strings."""

from collections import Counter
from collections.abc import Iterable
from itertools import repeat

UNKNOWN = 0


class Vocabulary:
    """Numbers its entries from 1; anything else is UNKNOWN."""

    def __init__(self, entries: Iterable[str] = ()) -> None:
        self.entries = tuple(dict.fromkeys(entries))
        self._numbers = {entry: number for number, entry in enumerate(self.entries, 1)}

    def __len__(self) -> int:
        return len(self.entries) + 1

    def numbers(self, entries: Iterable[str]) -> list[int]:
        return list(map(self._numbers.get, entries, repeat(UNKNOWN)))

    def extended(self, seen: Iterable[str], at_least: int = 1) -> "Vocabulary":
        """Add what was seen often enough. Old entries keep their numbers, so trained weights stay valid."""
        frequent = (entry for entry, count in Counter(seen).items() if count >= at_least)
        return Vocabulary((*self.entries, *sorted(frequent)))
