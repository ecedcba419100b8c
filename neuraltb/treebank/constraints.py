"""What a user knows of a sentence's tree, from Python or from a file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

from neuraltb.errors import InputError, Location
from neuraltb.files.records import check_keys, read_records
from neuraltb.treebank.labels import category
from neuraltb.treebank.tree import Tree

ANY_WORD = "*"
Relation: TypeAlias = tuple[int | None, ...]
"""A chain of word places from head to dependent. None is any one word."""

_KEYS = ("require", "forbid", "relations")


class Span(NamedTuple):
    """A bracket over the words `[start, end)`, with this category or, if None, any."""

    start: int
    end: int
    label: str | None = None

    def __str__(self) -> str:
        return f"{self.label or 'a bracket'} over [{self.start}, {self.end})"

    def stands_in(self, tree: Tree) -> bool:
        return any(b[:2] == self[:2] and self.label in (None, category(b.label)) for b in tree.brackets)


@dataclass(frozen=True)
class Constraints:
    require: tuple[Span, ...] = ()
    forbid: tuple[Span, ...] = ()
    relations: tuple[Relation, ...] = ()
    location: Location | None = field(default=None, compare=False)

    def __bool__(self) -> bool:
        return bool(self.require or self.forbid or self.relations)

    def contradiction(self) -> str | None:
        """Say why no tree can meet these, where that shows without a parser."""
        for one, other in combinations(sorted(self.require, key=lambda span: span[:2]), 2):
            if one.start < other.start < one.end < other.end:
                return f"{one} crosses {other}"
        for wanted in self.require:
            if Span(*wanted[:2]) in self.forbid or wanted in self.forbid:
                return f"{wanted} is both required and forbidden"
        heads: dict[int, int] = {}
        for head, dependent in (arc for relation in self.relations for arc in pairwise(relation)):
            if head is not None and dependent is not None and heads.setdefault(dependent, head) != head:
                return f"word {dependent} cannot depend on both word {heads[dependent]} and word {head}"
        for word in heads:
            above = word
            for _ in heads:
                if (above := heads.get(above, -1)) == word:
                    return f"the relations make word {word} depend on itself"
        return None


def holds(relation: Relation, governors: Sequence[int]) -> bool:
    """`governors` has each word's head, counted from 1, with 0 for the root."""

    def reaches(word: int) -> bool:
        for wanted in reversed(relation):
            if word < 0 or wanted not in (None, word):
                return False
            word = governors[word] - 1
        return True

    return any(map(reaches, range(len(governors))))


def read_constraints(given: Any, lengths: Sequence[int], encoding: str | None = None) -> list[Constraints]:
    """One for each sentence, from a JSON Lines file, or from a list with a mapping or None for each."""
    if isinstance(given, str | os.PathLike):
        return _from_file(given, lengths, encoding)
    if not isinstance(given, Sequence) or len(given) != len(lengths):
        raise InputError(
            f"constraints are a file, or a list with an entry for each of {len(lengths)} sentences"
        )
    return [
        _checked(entry or {}, length, Location(f"constraints of sentence {number}"))
        for number, (entry, length) in enumerate(zip(given, lengths, strict=True), 1)
    ]


def _from_file(
    path: str | os.PathLike[str], lengths: Sequence[int], encoding: str | None
) -> list[Constraints]:
    found = [Constraints()] * len(lengths)
    for record, where in read_records(path, encoding):
        check_keys(record, ("sentence", *_KEYS), where)
        number = record.pop("sentence", None)
        if not _is_place(number, 1, len(lengths) + 1):
            cause = f'"sentence" must be a number from 1 to {len(lengths):,}, as many as the input has'
            raise InputError(cause, where)
        old, new = found[number - 1], _checked(record, lengths[number - 1], where)
        joined = old.require + new.require, old.forbid + new.forbid, old.relations + new.relations
        found[number - 1] = Constraints(*joined, location=old.location or where)
    return found


def _checked(entry: Any, length: int, where: Location) -> Constraints:
    check_keys(entry, _KEYS, where)
    for key, value in entry.items():
        if not isinstance(value, list | tuple) or not all(isinstance(each, list | tuple) for each in value):
            raise InputError(f'"{key}" is a list of lists, such as [[0, 2]]', where)
    require, forbid = (tuple(_span(each, length, where) for each in entry.get(key, ())) for key in _KEYS[:2])
    relations = tuple(_relation(each, length, where) for each in entry.get("relations", ()))
    return Constraints(require, forbid, relations, where)


def _span(given: Sequence[Any], length: int, where: Location) -> Span:
    label = given[2] if len(given) == 3 else None
    if len(given) not in (2, 3) or not (label is None or (isinstance(label, str) and label)):
        raise InputError(f'a bracket is [start, end] or [start, end, "LABEL"], not {list(given)}', where)
    if not _is_place(given[0], 0, length) or not _is_place(given[1], given[0] + 1, length + 1):
        raise InputError(
            f"the bracket {list(given)} needs 0 <= start < end <= {length}, the sentence's length", where
        )
    if label and label != category(label):
        raise InputError(f"a constraint takes a category, such as {category(label)}, and not {label}", where)
    return Span(int(given[0]), int(given[1]), label)


def _relation(given: Sequence[Any], length: int, where: Location) -> Relation:
    words = [word for word in given if word != ANY_WORD]
    if len(given) < 2 or not words or not all(_is_place(word, 0, length) for word in words):
        cause = f'a relation is a chain of word places, 0 to {length - 1}, or "*", from head to dependent'
        raise InputError(f"{cause}, not {list(given)}", where)
    return tuple(None if word == ANY_WORD else int(word) for word in given)


def _is_place(value: Any, low: int, high: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) < high
