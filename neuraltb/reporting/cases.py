"""Each source sentence with its conversion, and what is doubtful or wrong in it."""

import os
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from neuraltb.console import say
from neuraltb.drawing import CONFLICT, DOUBTFUL, WRONG, Drawing, Layer
from neuraltb.errors import InputError
from neuraltb.evaluation import punctuation_tags
from neuraltb.evaluation.alignment import check_alignment
from neuraltb.files import expanded
from neuraltb.treebank import Bracket, Sentence, Tree, Treebank, TreebankLike, category, read, read_trees
from neuraltb.treebank.confidence import CONFIDENCE, with_confidence
from neuraltb.treebank.projection import projections


@dataclass(frozen=True)
class Case:
    number: int
    """Its place in the source, from 1."""
    source: Sentence
    tree: Tree
    gold: Tree | None = None
    punctuation: Container[str] = ()

    @cached_property
    def source_brackets(self) -> list[Bracket]:
        """Of a dependency tree, each word's projection, in the order of the words."""
        if isinstance(self.source, Tree):
            return list(self.source.brackets)
        pairs = zip(projections(self.source.heads), self.source.relations, strict=True)
        return [Bracket(*span, relation) for span, relation in pairs]

    @cached_property
    def conflicts(self) -> list[int]:
        """The numbers of the tree's brackets that cross one of the source."""
        return crossing(self.tree.brackets, self.source_brackets, len(self.tree.words))

    @property
    def doubts(self) -> list[int]:
        return [number for number, belief in enumerate(self.tree.bracket_confidences) if belief < DOUBTFUL]

    @property
    def trust(self) -> float:
        """Its confidence, or without one the share of its brackets that are in no conflict."""
        if self.tree.confidence is not None:
            return self.tree.confidence
        return 1 - len(self.conflicts) / max(len(self.tree.brackets), 1)

    @cached_property
    def errors(self) -> tuple[dict[int, Bracket], dict[int, Bracket]]:
        """The wrong brackets and the missed ones, by their numbers, as `evaluate` sees them."""
        if self.gold is None:
            return {}, {}
        places = [0, *accumulate(tag not in self.punctuation for tag in self.gold.tags)]
        found, wanted = (_scored(tree, places) for tree in (self.tree, self.gold))
        return _unmatched(found, wanted), _unmatched(wanted, found)

    def drawing(self) -> Drawing:
        marks = dict.fromkeys(self.conflicts, CONFLICT)
        marks |= {number: marks.get(number, "") + WRONG for number in self.errors[0]}
        crossed = crossing(self.source_brackets, self.tree.brackets, len(self.tree.words))
        return Drawing(
            self.tree.words,
            Layer.of(self.tree, marks),
            Layer.of(self.source, dict.fromkeys(crossed, CONFLICT)),
        )


def crossing(brackets: Sequence[Bracket], others: Sequence[Bracket], length: int) -> list[int]:
    """The numbers of the `brackets` that overlap one of the `others`, which nest, with neither inside."""
    around = [(0, length)] * (length + 1)  # The smallest of the others over each gap between words
    for start, end, _ in sorted(others, key=lambda each: each.start - each.end):
        around[start + 1 : end] = [(start, end)] * (end - start - 1)
    return [
        at for at, (start, end, _) in enumerate(brackets) if around[start][1] < end or around[end][0] > start
    ]


def _scored(tree: Tree, places: Sequence[int]) -> dict[int, Bracket]:
    moved = (Bracket(places[start], places[end], category(label)) for start, end, label in tree.brackets)
    return {number: bracket for number, bracket in enumerate(moved) if bracket.start < bracket.end}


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
    ) -> "Inspection":
        sources, trees = read(source, encoding=encoding), read_trees(converted, encoding=encoding)
        check_alignment(sources, trees, names=("source", "converted"))
        truths: Sequence[Tree | None] = [None] * len(trees)
        punctuation = frozenset[str]()
        if gold is not None:
            truths = gold_trees = read_trees(gold, encoding=encoding)
            check_alignment(gold_trees, trees, names=("gold", "converted"))
            punctuation = punctuation_tags(gold_trees)
        parts = enumerate(
            zip(sources, confident(trees, converted, confidence, encoding), truths, strict=True), 1
        )
        return cls([Case(number, *each, punctuation) for number, each in parts], sources.name, trees.name)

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
