"""What a drawing needs of a sentence. Trees draw themselves, so this package must not import them."""

from collections.abc import Sequence
from typing import Protocol, TypeAlias, runtime_checkable


class Tagged(Protocol):
    @property
    def words(self) -> Sequence[str]: ...
    @property
    def tags(self) -> Sequence[str]: ...


class Phrases(Tagged, Protocol):
    @property
    def brackets(self) -> Sequence[tuple[int, int, str]]: ...
    @property
    def bracket_confidences(self) -> Sequence[float]: ...
    def nesting(self) -> tuple[Sequence[int], Sequence[int]]:
        """The number of the bracket right above each bracket and each word, or -1."""


@runtime_checkable
class Dependencies(Tagged, Protocol):
    @property
    def heads(self) -> Sequence[int]: ...
    @property
    def relations(self) -> Sequence[str]: ...


Sentence: TypeAlias = Phrases | Dependencies
