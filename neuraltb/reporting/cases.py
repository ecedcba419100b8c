"""Each source sentence with its conversion, and what is doubtful or wrong in it."""

import os
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from neuraltb.console import say
from neuraltb.drawing import CONFLICT, DOUBTFUL, WRONG, Drawing, Layer, side_by_side
from neuraltb.errors import InputError
from neuraltb.evaluation import punctuation_tags
from neuraltb.evaluation.alignment import check_alignment, over_words_of, same_spelling
from neuraltb.evaluation.comparison import crossing, surviving
from neuraltb.evaluation.whole import EmptyErrors, empty_element_errors
from neuraltb.files import expanded
from neuraltb.files.run_folder import CONFIDENCE
from neuraltb.treebank import (
    Bracket,
    Node,
    Sentence,
    Tree,
    Treebank,
    TreebankLike,
    category,
    read,
    read_trees,
    without_indices,
)
from neuraltb.treebank.alignment import Alignment, Group
from neuraltb.treebank.choice import FormatChoice
from neuraltb.treebank.confidence import with_confidence
from neuraltb.treebank.projection import projections


@dataclass(frozen=True)
class Case:
    number: int
    """Its place in the source, from 1."""
    source: Sentence
    tree: Tree
    gold: Tree | None = None
    punctuation: Container[str] = ()
    is_whole: bool = False
    """The conversion has empty elements, so those of the gold tree count too."""

    @cached_property
    def groups(self) -> Sequence[Group]:
        """The tree's words beside the source's."""
        return _groups(self.tree, self.source)

    @cached_property
    def source_brackets(self) -> list[Bracket]:
        """Over the tree's words. Of a dependency tree, each word's projection, in the order of the words."""
        ours = [first for first, second in self.groups for _ in second]
        return [
            Bracket(ours[start].start, ours[end - 1].stop, label) for start, end, label in self._of_source
        ]

    @cached_property
    def _of_source(self) -> list[Bracket]:
        if isinstance(self.source, Tree):
            return list(self.source.brackets)
        pairs = zip(projections(self.source.heads), self.source.relations, strict=True)
        return [Bracket(*span, relation) for span, relation in pairs]

    @cached_property
    def _over_groups(self) -> tuple[list[Bracket], list[Bracket]]:
        """Both trees' brackets, without the groups that they split, so that no new token makes a conflict."""
        return (
            _within_groups(self.tree.brackets, [group.first for group in self.groups]),
            _within_groups(self._of_source, [group.second for group in self.groups]),
        )

    @cached_property
    def conflicts(self) -> list[int]:
        """The numbers of the tree's brackets that cross one of the source."""
        return crossing(*self._over_groups)

    @property
    def doubts(self) -> list[int]:
        return [number for number, belief in enumerate(self.tree.bracket_confidences) if belief < DOUBTFUL]

    @property
    def empty_doubts(self) -> list[tuple[str, Node, float]]:
        """Each doubtful empty element or link in words, with the element and the probability."""
        if not self.tree.empty_confidences:
            return []
        nodes = (node for node in self.tree.top.walk() if node.is_empty)
        return [
            (what, node, belief)
            for node, beliefs in zip(nodes, self.tree.empty_confidences, strict=False)
            for what, belief in zip((node.form, f"the antecedent of {node.form}"), beliefs, strict=True)
            if belief is not None and belief < DOUBTFUL
        ]

    @property
    def trust(self) -> float:
        """Its confidence, or without one the share of its brackets that are in no conflict."""
        if self.tree.confidence is not None:
            return self.tree.confidence
        return 1 - len(self.conflicts) / max(len(self.tree.brackets), 1)

    @cached_property
    def _gold(self) -> Tree | None:
        return self.gold and over_words_of(self.tree, self.gold)

    @cached_property
    def empty_errors(self) -> EmptyErrors:
        if self.gold is None or not self.is_whole:
            return EmptyErrors({}, {}, [])
        return empty_element_errors(self.gold, self.tree)

    @cached_property
    def errors(self) -> tuple[dict[int, Bracket], dict[int, Bracket]]:
        """The wrong brackets and the missed ones, by their numbers, as `evaluate` sees them."""
        if self._gold is None:
            return {}, {}
        kept = [tag not in self.punctuation for tag in self._gold.tags]
        found, wanted = (_scored(tree, kept) for tree in (self.tree, self._gold))
        return _unmatched(found, wanted), _unmatched(wanted, found)

    @cached_property
    def mistakes(self) -> list[tuple[str, Bracket]]:
        """Each error in words. A wrong bracket and a missed one on the same words are one mistake."""
        wrong, missed = self.errors[0], dict(self.errors[1])
        found = []
        for number, bracket in wrong.items():
            twin = next((at for at, other in missed.items() if other[:2] == bracket[:2]), None)
            what = (
                f"extra {bracket.label}"
                if twin is None
                else f"{bracket.label} in place of {missed.pop(twin).label}"
            )
            found.append((what, self.tree.brackets[number]))
        found += [
            (f"missed {each.label}", self._gold.brackets[at]) for at, each in missed.items() if self._gold
        ]
        return found + self._empty_mistakes()

    def _empty_mistakes(self) -> list[tuple[str, Bracket]]:
        """Each with the words on both sides of it."""
        extra, mislinked, missed = self.empty_errors
        placed = [("extra", node, node.start) for node in extra.values()]
        placed += [("wrong antecedent of", node, node.start) for node in mislinked.values()]
        length = len(self.tree.words)
        if self.gold is not None and missed:
            ours = [*(first.start for first, second in _groups(self.tree, self.gold) for _ in second), length]
            placed += [("missed", node, ours[node.start]) for node in missed]
        return [
            (f"{what} {without_indices(node.form)}", Bracket(max(at - 2, 0), min(at + 2, length), node.form))
            for what, node, at in placed
        ]

    def drawing(self) -> Drawing:
        marks = dict.fromkeys(self.conflicts, CONFLICT)
        marks |= {number: marks.get(number, "") + WRONG for number in self.errors[0]}
        extra, mislinked = (dict.fromkeys(numbers, WRONG) for numbers in self.empty_errors[:2])
        tree = Layer.of(self.tree, marks, extra, mislinked)
        source = Layer.of(self.source, dict.fromkeys(crossing(*reversed(self._over_groups)), CONFLICT))
        return Drawing(*side_by_side(tree, source, self.groups))


def _groups(one: Sentence, other: Sentence) -> Sequence[Group]:
    if len(one.words) == len(other.words) and all(map(same_spelling, one.words, other.words)):
        return _word_for_word(len(one.words))
    return Alignment.of(one.words, other.words).groups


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


def _scored(tree: Tree, kept: Sequence[bool]) -> dict[int, Bracket]:
    return surviving((each._replace(label=category(each.label)) for each in tree.brackets), kept)


def _unmatched(brackets: dict[int, Bracket], others: dict[int, Bracket]) -> dict[int, Bracket]:
    free, left = Counter(others.values()), {}
    for number, bracket in brackets.items():
        free[bracket] -= 1
        if free[bracket] < 0:
            left[number] = bracket
    return left


@dataclass(frozen=True)
class Inspection:
    cases: list[Case]
    source_name: str
    converted_name: str

    @classmethod
    def of(
        cls,
        source: TreebankLike,
        converted: TreebankLike,
        gold: TreebankLike | None = None,
        confidence: str | os.PathLike[str] | None = None,
        encoding: str | None = None,
        format: str | None = None,
    ) -> "Inspection":
        choice = FormatChoice.of(format, is_strict=False)
        sources = read(source, encoding=encoding, format=choice)
        trees = read_trees(converted, encoding=encoding, format=choice)
        check_alignment(sources, trees, names=("source", "converted"), retokenised=True)
        truths: Sequence[Tree | None] = [None] * len(trees)
        punctuation = frozenset[str]()
        if gold is not None:
            truths = gold_trees = read_trees(gold, encoding=encoding, format=choice)
            check_alignment(gold_trees, trees, names=("gold", "converted"), retokenised=True)
            punctuation = punctuation_tags(gold_trees)
        parts = enumerate(
            zip(sources, confident(trees, converted, confidence, encoding), truths, strict=True), 1
        )
        is_whole = gold is not None and any(tree.traced for tree in trees)
        cases = [Case(number, *each, punctuation, is_whole) for number, each in parts]
        return cls(cases, sources.name, trees.name)

    @property
    def has_confidence(self) -> bool:
        return all(case.tree.confidence is not None for case in self.cases)

    def least_trusted_first(self) -> list[Case]:
        return sorted(self.cases, key=lambda case: case.trust)


def beside(converted: object, name: str) -> Path | None:
    """The file of this name in the same folder as `converted`, if there is one."""
    if not isinstance(converted, str | os.PathLike) or not expanded(converted).is_file():
        return None
    path = expanded(converted).with_name(name)
    return path if path.is_file() else None


def confident(
    trees: Treebank[Tree], path: object, confidence: str | os.PathLike[str] | None, encoding: str | None
) -> Sequence[Tree]:
    """The trees from `path`, with the confidence in the given file, or else in a fitting one beside them."""
    if confidence is not None:
        return with_confidence(trees, confidence, encoding)
    if found := beside(path, CONFIDENCE):
        try:
            return with_confidence(trees, found, encoding)
        except InputError as error:
            say(f"Passed over {error}")
    return trees
