"""What a drawing needs of a sentence. Trees draw themselves, so this package must not import them."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeAlias, runtime_checkable


class Tagged(Protocol):
    @property
    def words(self) -> Sequence[str]: ...
    @property
    def tags(self) -> Sequence[str]: ...


class Empty(NamedTuple):
    """An empty element. Its place, and the spans of its antecedents, count all leaves."""

    place: int
    antecedents: Sequence[tuple[int, int]]
    confidence: float | None
    link_confidence: float | None


class Traced(NamedTuple):
    """A tree whose leaves are its words and its empty elements."""

    leaves: Sequence[str]
    tags: Sequence[str]
    brackets: Sequence[tuple[int, int, str]]
    nesting: tuple[Sequence[int], Sequence[int]]
    """The number of the bracket right above each bracket and each leaf, or -1."""
    overt: Sequence[int]
    """The numbers of the brackets that hold a word."""
    empties: Sequence[Empty]


class Phrases(Tagged, Protocol):
    @property
    def bracket_confidences(self) -> Sequence[float]: ...
    def _drawn(self) -> Traced: ...


@runtime_checkable
class Dependencies(Tagged, Protocol):
    @property
    def heads(self) -> Sequence[int]: ...
    @property
    def relations(self) -> Sequence[str]: ...
    @property
    def arc_confidences(self) -> Sequence[float]: ...


Sentence: TypeAlias = Phrases | Dependencies
