"""Phrases as spans of words, which is how the chart and the scores see a tree."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from neuraltb.errors import InputError, Location

TOP = -1


class Bracket(NamedTuple):
    """A phrase over the words `[start, end)`."""

    start: int
    end: int
    label: str


class Nesting(NamedTuple):
    """The number of the bracket right above each bracket and each word, or `TOP` where there is none."""

    of_brackets: list[int]
    of_words: list[int]


def nesting(brackets: Sequence[Bracket], length: int) -> Nesting:
    """Nest brackets that are in the order in which they open. O(n)."""
    found, path, number = Nesting([], []), [TOP], 0
    for word in range(length):
        while path[-1] != TOP and brackets[path[-1]].end <= word:
            path.pop()
        while number < len(brackets) and brackets[number].start == word:
            found.of_brackets.append(path[-1])
            path.append(number)
            number += 1
        found.of_words.append(path[-1])
    return found


def are_nested(brackets: Iterable[Bracket], length: int) -> bool:
    """Whether they lie within the sentence, stand in the order in which they open, and do not cross."""
    ends, last_start = [length], 0
    for bracket in brackets:
        if type(bracket) is not Bracket:
            return False
        start, end, _ = bracket
        if type(start) is not int or type(end) is not int or not last_start <= start < end <= length:
            return False
        while ends[-1] <= start:
            ends.pop()
        if end > ends[-1]:
            return False
        ends.append(end)
        last_start = start
    return True


def opening_order(brackets: Sequence[Bracket], length: int, location: Location | None) -> list[int]:
    """The numbers of the brackets in the order in which they open. Those that make no tree are refused."""
    order = sorted(range(len(brackets)), key=lambda number: (brackets[number].start, -brackets[number].end))
    path: list[Bracket] = []
    for bracket in (brackets[number] for number in order):
        if not 0 <= bracket.start < bracket.end <= length:
            raise InputError(f"{bracket} is no span of a sentence of {length} words", location)
        while path and path[-1].end <= bracket.start:
            path.pop()
        if path and bracket.end > path[-1].end:
            raise InputError(f"{bracket} crosses {path[-1]}, so the brackets make no tree", location)
        path.append(bracket)
    return order
