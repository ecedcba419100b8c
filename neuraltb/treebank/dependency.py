"""Dependency trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from neuraltb.drawing import Drawing
from neuraltb.errors import InputError, Location
from neuraltb.treebank.tree import preview


@dataclass(frozen=True, slots=True, repr=False)
class DependencyTree:
    """An immutable dependency tree. It may have several roots, and arcs that cross.

    Attributes:
        words: The syntactic words as written, without multiword tokens and empty nodes.
        tags: The universal or coarse tag of each word.
        heads: The head of each word, counted from 1. A root has 0.
        relations: The relation of each word to its head.
        fine_tags: The treebank's own tag of each word, or nothing if it gives none.
        id: The sentence's name in its treebank.
        comments: The other comment lines above it, without their `#`.
        location: Where it was read.
        lines: The CoNLL-U that it was read from, which keeps lemmas, features and all else for writing.
    """

    words: tuple[str, ...]
    tags: tuple[str, ...]
    heads: tuple[int, ...]
    relations: tuple[str, ...]
    fine_tags: tuple[str, ...] = ()
    id: str | None = field(default=None, compare=False)
    comments: tuple[str, ...] = field(default=(), compare=False)
    location: Location | None = field(default=None, compare=False)
    lines: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for name in ("words", "tags", "heads", "relations", "fine_tags"):
            column = tuple(getattr(self, name))
            object.__setattr__(self, name, column)
            if len(column) != len(self.words) and (column or name != "fine_tags"):
                raise InputError(f"there are {len(self.words)} words but {len(column)} {name}", self.location)
        if fault := find_fault(self.heads):
            raise InputError(fault[1], self.location)

    def __repr__(self) -> str:
        return f"<DependencyTree of {len(self.words)} words: {preview(self.words)}>"

    def _repr_html_(self) -> str:
        return Drawing.of(self)._repr_html_()

    def _repr_svg_(self) -> str:
        return Drawing.of(self).svg()


def find_fault(heads: Sequence[int]) -> tuple[int, str] | None:
    """Find a word (counted from 1) whose heads do not lead to a root, and say why. O(n)."""
    for word, head in enumerate(heads, 1):
        if not 0 <= head <= len(heads):
            return word, f"the head {head} of word {word} is out of range: there are {len(heads)} words"
    reached_from = [-1] + [0] * len(heads)
    for first in range(1, len(heads) + 1):
        word = first
        while not reached_from[word]:
            reached_from[word] = first
            word = heads[word - 1]
        if reached_from[word] == first:
            return word, f"the heads form a cycle: word {word} depends on itself"
    return None
