"""Constituency trees."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from neuraltb.errors import Location


class Bracket(NamedTuple):
    """A phrase over the words `[start, end)`."""

    start: int
    end: int
    label: str


@dataclass(frozen=True, slots=True)
class Tree:
    """An immutable constituency tree. It is stored flat, so no depth meets the recursion limit.

    Attributes:
        words: The sentence, unescaped (`(`, not `-LRB-`) and without traces.
        tags: One for each word.
        brackets: The phrases in the order that they open, with labels as written (`NP-SBJ-1`).
        root: The label of the wrapper around the tree: `""` for `( (S ...))`, `"TOP"`, or None for none.
        escapes: The bracket characters that are written as `-LRB-` and the like.
        traced: The same tree with its traces as words, if it had any. This is what gets written.
        id: The sentence's name in its treebank.
        comments: The comment lines above it, without their `#`.
        location: Where it was read.
        confidence: From a parser, the F1 that it expects this tree to have, between 0 and 1.
        bracket_confidences: From a parser, the probability of each of `brackets`.
    """

    words: tuple[str, ...]
    tags: tuple[str, ...]
    brackets: tuple[Bracket, ...]
    root: str | None = ""
    escapes: str = field(default="()", compare=False)
    traced: Tree | None = None
    id: str | None = field(default=None, compare=False)
    comments: tuple[str, ...] = field(default=(), compare=False)
    location: Location | None = field(default=None, compare=False)
    confidence: float | None = field(default=None, compare=False)
    bracket_confidences: tuple[float, ...] = field(default=(), compare=False)
