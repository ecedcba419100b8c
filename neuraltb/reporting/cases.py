"""Each source sentence with its conversion, and what is doubtful or wrong in it."""

import os
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from neuraltb.console import say
from neuraltb.drawing import CONFLICT, DOUBTFUL, WRONG, Drawing, Layer
from neuraltb.errors import InputError
from neuraltb.evaluation import punctuation_tags
from neuraltb.evaluation.alignment import check_alignment
from neuraltb.evaluation.comparison import crossing, surviving
from neuraltb.files import expanded
from neuraltb.files.run_folder import CONFIDENCE
from neuraltb.treebank import Bracket, Sentence, Tree, Treebank, TreebankLike, category, read, read_trees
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
        return crossing(self.tree.brackets, self.source_brackets)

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
        kept = [tag not in self.punctuation for tag in self.gold.tags]
        found, wanted = (_scored(tree, kept) for tree in (self.tree, self.gold))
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
        return found + [
            (f"missed {each.label}", self.gold.brackets[at]) for at, each in missed.items() if self.gold
        ]

    def drawing(self) -> Drawing:
        marks = dict.fromkeys(self.conflicts, CONFLICT)
        marks |= {number: marks.get(number, "") + WRONG for number in self.errors[0]}
        crossed = crossing(self.source_brackets, self.tree.brackets)
        return Drawing(
            self.tree.words,
            Layer.of(self.tree, marks),
            Layer.of(self.source, dict.fromkeys(crossed, CONFLICT)),
        )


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
        check_alignment(sources, trees, names=("source", "converted"))
        truths: Sequence[Tree | None] = [None] * len(trees)
        punctuation = frozenset[str]()
        if gold is not None:
            truths = gold_trees = read_trees(gold, encoding=encoding, format=choice)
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
