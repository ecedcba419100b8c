"""A source sentence with its conversion, whether that is brackets or dependencies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from neuraltb.drawing import CONFLICT, DOUBTFUL, Drawing, Layer, side_by_side
from neuraltb.evaluation.alignment import same_spelling
from neuraltb.evaluation.comparison import crossing
from neuraltb.treebank import Bracket, Sentence, Tree, without_indices
from neuraltb.treebank.alignment import Alignment, Group
from neuraltb.treebank.projection import projections

MOST_ALTERNATIVES = 3


class Doubt(NamedTuple):
    """Something that the model is not sure of, in words."""

    what: str
    confidence: float
    alternatives: Sequence[tuple[str, float]] = ()
    """What the model would have in its place, with the probabilities, the likeliest first."""


@dataclass(frozen=True)
class BaseCase(ABC):
    number: int
    """Its place in the source, from 1."""
    source: Sentence
    tree: Sentence
    gold: Sentence | None = None

    @property
    @abstractmethod
    def confidences(self) -> Sequence[float]:
        """The probability of each of `brackets`, if it is known."""

    @property
    @abstractmethod
    def labels(self) -> set[str]:
        """The tree's categories or relations."""

    @property
    @abstractmethod
    def mistakes(self) -> list[tuple[str, Bracket]]:
        """Each error in words, with the stretch of the sentence that shows it."""

    @abstractmethod
    def described_doubts(self) -> Iterator[Doubt]: ...

    @abstractmethod
    def fates(self) -> Iterator[tuple[str, str]]:
        """Each label of the source, with what stands in its place. That is empty where nothing does."""

    @abstractmethod
    def _layer(self, marks: dict[int, str]) -> Layer:
        """The tree with these marks, and with those of its errors."""

    @abstractmethod
    def _gold_layer(self) -> Layer:
        """The gold tree, marked where the conversion lacks something."""

    @cached_property
    def groups(self) -> Sequence[Group]:
        """The tree's words beside the source's."""
        return word_groups(self.tree, self.source)

    @cached_property
    def brackets(self) -> Sequence[Bracket]:
        return _brackets_of(self.tree)

    @cached_property
    def source_brackets(self) -> list[Bracket]:
        """Over the tree's words, and without indices."""
        ours = [first for first, second in self.groups for _ in second]
        name = without_indices if isinstance(self.source, Tree) else str
        return [
            Bracket(ours[start].start, ours[end - 1].stop, name(label))
            for start, end, label in self._of_source
        ]

    @cached_property
    def _of_source(self) -> Sequence[Bracket]:
        return _brackets_of(self.source)

    @cached_property
    def _over_groups(self) -> tuple[list[Bracket], list[Bracket]]:
        """Both trees' brackets, without the groups that they split, so that no new token makes a conflict."""
        return (
            _within_groups(self.brackets, [group.first for group in self.groups]),
            _within_groups(self._of_source, [group.second for group in self.groups]),
        )

    @cached_property
    def conflicts(self) -> list[int]:
        """The numbers of the tree's brackets that cross one of the source."""
        return crossing(*self._over_groups)

    @property
    def doubts(self) -> list[int]:
        return [number for number, belief in enumerate(self.confidences) if belief < DOUBTFUL]

    @property
    def empty_elements(self) -> int:
        return 0

    @property
    def trust(self) -> float:
        """Its confidence, or without one the share of its brackets that are in no conflict."""
        if self.tree.confidence is not None:
            return self.tree.confidence
        return 1 - len(self.conflicts) / max(len(self.brackets), 1)

    def drawing(self) -> Drawing:
        tree = self._layer(dict.fromkeys(self.conflicts, CONFLICT))
        source = Layer.of(self.source, dict.fromkeys(crossing(*reversed(self._over_groups)), CONFLICT))
        return Drawing(*side_by_side(tree, source, self.groups))

    def gold_drawing(self) -> Drawing:
        """With the gold tree in place of the source."""
        assert self.gold is not None
        return Drawing(*side_by_side(self._layer({}), self._gold_layer(), word_groups(self.tree, self.gold)))


def word_groups(one: Sentence, other: Sentence) -> Sequence[Group]:
    if len(one.words) == len(other.words) and all(map(same_spelling, one.words, other.words)):
        return _word_for_word(len(one.words))
    return Alignment.of(one.words, other.words).groups


def _brackets_of(sentence: Sentence) -> Sequence[Bracket]:
    """Of a dependency tree, each word's projection, in the order of the words."""
    if isinstance(sentence, Tree):
        return sentence.brackets
    pairs = zip(projections(sentence.heads), sentence.relations, strict=True)
    return [Bracket(*span, relation) for span, relation in pairs]


@lru_cache(maxsize=256)
def _word_for_word(length: int) -> Sequence[Group]:
    return [Group(range(at, at + 1), range(at, at + 1)) for at in range(length)]


def _within_groups(brackets: Sequence[Bracket], groups: Sequence[range]) -> list[Bracket]:
    """Each bracket over the numbers of the groups that it has whole. With none, it is over the first."""
    numbers = [number for number, group in enumerate(groups) for _ in group]
    found = []
    for start, end, label in brackets:
        first, last = numbers[start], numbers[end - 1]
        low, high = first + (groups[first].start < start), last + (groups[last].stop == end)
        found.append(Bracket(low, high, label) if low < high else Bracket(0, 1, label))
    return found
