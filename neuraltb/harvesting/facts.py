"""Facts: keywords, and the relations that hold between them wherever they stand together."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from neuraltb.errors import InputError, Location
from neuraltb.files import display_name
from neuraltb.files.records import check_keys, read_records
from neuraltb.treebank import plain
from neuraltb.treebank.constraints import ANY_WORD, Relation
from neuraltb.treebank.formats import raw

Chain = tuple[str, ...]
Pattern = tuple[Chain, ...]
"""Chains of words from head to dependent, which must all hold."""


class Fact(NamedTuple):
    name: str
    keywords: tuple[tuple[str, ...], ...]
    """Each as its `folded` tokens."""
    patterns: tuple[Pattern, ...]
    """Alternatives. With none, they are to be learned."""


def folded(words: Sequence[str]) -> tuple[str, ...]:
    """One spelling, in any case, and with or without an abbreviation's full stop."""
    return tuple(word.rstrip(".") or word for word in map(str.casefold, map(plain, words)))


def places(phrase: tuple[str, ...], words: tuple[str, ...]) -> list[int]:
    return [
        at for at, word in enumerate(words) if word == phrase[0] and words[at : at + len(phrase)] == phrase
    ]


def placed(pattern: Pattern, words: tuple[str, ...]) -> tuple[Relation, ...] | None:
    """The pattern's relations in a sentence, unless one of its words is missing there or repeated."""
    if any(words.count(word) != 1 for chain in pattern for word in chain if word != ANY_WORD):
        return None
    return tuple(
        tuple(None if word == ANY_WORD else words.index(word) for word in chain) for chain in pattern
    )


def read_facts(facts: Any, language: str, encoding: str | None) -> list[Fact]:
    """From a JSON Lines file, or a list of the same objects."""
    if isinstance(facts, str | os.PathLike):
        name, records = display_name(facts), list(read_records(facts, encoding))
    else:
        name, records = (
            "the given facts",
            [(fact, Location(f"given fact {n}")) for n, fact in enumerate(facts, 1)],
        )
    if not records:
        raise InputError("there are no facts", Location(name))
    return [_fact(record, language, where) for record, where in records]


def _fact(record: Any, language: str, where: Location) -> Fact:
    check_keys(record, ("keywords", "relations", "alternatives", "id"), where)
    keywords, relations, alternatives = (record.get(key) for key in ("keywords", "relations", "alternatives"))
    if not _is_nested(keywords, 1):
        raise InputError('"keywords" must be a list of words, such as ["Ada", "born", "1815"]', where)
    if relations and not _is_nested(relations, 2) and not _is_nested(relations, 3):
        raise InputError('"relations" must be a list of chains of words, such as [["born", "Ada"]]', where)
    if alternatives and not _is_nested(alternatives, 3):
        raise InputError(
            '"alternatives" must be a list of lists of chains, such as [[["born", "Ada"]]]', where
        )
    given = [relations] if _is_nested(relations, 2) else relations or []

    def tokens(text: str) -> tuple[str, ...]:
        sentences = raw.read(text.rstrip(". ") or text, where.file, language)
        return folded([word for sentence in sentences for word in sentence.words])

    def chain(words: list[str]) -> Chain:
        if len(words) < 2 or set(words) == {ANY_WORD}:
            raise InputError(f"the relation {words} needs a head and a dependent, not both {ANY_WORD}", where)
        if several := [word for word in words if len(tokens(word)) > 1]:
            raise InputError(
                f"a relation joins single words, and {several[0]!r} is several: name its head", where
            )
        return folded([word.strip() for word in words])

    patterns = tuple(tuple(map(chain, pattern)) for pattern in [*given, *(alternatives or [])])
    if not patterns and sum(len(tokens(keyword)) for keyword in keywords) < 2:
        raise InputError("relations can be learned only between two keywords or more", where)
    phrases = map(tokens, keywords)
    return Fact(str(record.get("id") or " ".join(keywords)), tuple(dict.fromkeys(phrases)), patterns)


def _is_nested(value: Any, depth: int) -> bool:
    """Whether `value` is words inside so many levels of lists, none of them empty."""
    if depth == 0:
        return isinstance(value, str) and bool(value.strip())
    return (
        isinstance(value, list | tuple) and bool(value) and all(_is_nested(each, depth - 1) for each in value)
    )
