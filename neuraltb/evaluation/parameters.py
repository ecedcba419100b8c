"""EVALB's parameter files."""

import os
from dataclasses import dataclass

from neuraltb.errors import InputError, Location
from neuraltb.files import display_name, read_text

_NUMBERS = ("DEBUG", "MAX_ERROR", "CUTOFF_LEN", "LABELED")
_LABELS = ("DELETE_LABEL", "DELETE_LABEL_FOR_LENGTH", "QUOTE_LABEL")
_PAIRS = ("EQ_LABEL", "EQ_WORD")


@dataclass(frozen=True)
class Parameters:
    """What a `.prm` file says. An equality holds both ways, but does not chain."""

    max_errors: int
    cutoff_length: int
    labelled: bool
    deleted: frozenset[str]
    deleted_for_length: frozenset[str]
    quote_labels: frozenset[str]
    equal_labels: frozenset[frozenset[str]]
    equal_words: frozenset[frozenset[str]]

    def same_label(self, one: str, other: str) -> bool:
        return one == other or frozenset((one, other)) in self.equal_labels

    def same_word(self, one: str, other: str) -> bool:
        return one == other or frozenset((one, other)) in self.equal_words


def read_parameters(path: str | os.PathLike[str], encoding: str | None = None) -> Parameters:
    numbers = {"MAX_ERROR": 10, "CUTOFF_LEN": 40, "LABELED": 1}
    labels: dict[str, set[str]] = {keyword: set() for keyword in _LABELS}
    pairs: dict[str, set[frozenset[str]]] = {keyword: set() for keyword in _PAIRS}
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        match line.split():
            case []:
                pass
            case [first, *_] if first.startswith("#"):
                pass
            case [keyword, value] if keyword in _NUMBERS and value.isdecimal():
                numbers[keyword] = int(value)
            case [keyword, label] if keyword in _LABELS:
                labels[keyword].add(label)
            case [keyword, one, other] if keyword in _PAIRS:
                pairs[keyword].add(frozenset((one, other)))
            case [keyword, *values]:
                raise InputError(_complaint(keyword, values), Location(display_name(path), number))
    return Parameters(
        max_errors=numbers["MAX_ERROR"],
        cutoff_length=numbers["CUTOFF_LEN"],
        labelled=bool(numbers["LABELED"]),
        deleted=frozenset(labels["DELETE_LABEL"]),
        deleted_for_length=frozenset(labels["DELETE_LABEL_FOR_LENGTH"]),
        quote_labels=frozenset(labels["QUOTE_LABEL"]),
        equal_labels=frozenset(pairs["EQ_LABEL"]),
        equal_words=frozenset(pairs["EQ_WORD"]),
    )


def _complaint(keyword: str, values: list[str]) -> str:
    for keywords, wanted in ((_NUMBERS, "one whole number"), (_LABELS, "one label"), (_PAIRS, "two values")):
        if keyword in keywords:
            return f"{keyword} takes {wanted}, but has {repr(' '.join(values)) if values else 'none'}"
    return f"{keyword!r} is not an EVALB parameter; those are {', '.join(_NUMBERS + _LABELS + _PAIRS)}"
