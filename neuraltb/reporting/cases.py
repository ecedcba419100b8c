"""A conversion as it is inspected: each source sentence with its tree."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.evaluation import AttachmentScore, Score, punctuation_tags, score_sentences
from neuraltb.evaluation.alignment import check_alignment, difference, same_spelling
from neuraltb.evaluation.scoring import has_dependencies
from neuraltb.files import expanded
from neuraltb.files.run_folder import CONFIDENCE
from neuraltb.reporting.arc_case import ArcCase
from neuraltb.reporting.base_case import BaseCase
from neuraltb.reporting.bracket_case import Case
from neuraltb.treebank import DependencyTree, Sentence, TreebankLike, read
from neuraltb.treebank.choice import FormatChoice
from neuraltb.treebank.confidence import with_confidence

__all__ = ["ArcCase", "BaseCase", "Case", "Inspection", "beside", "cases_of", "confident"]

S = TypeVar("S", bound=Sentence)


def cases_of(
    sources: Sequence[Sentence], trees: Sequence[Sentence], gold: Sequence[Sentence] | None = None
) -> list[BaseCase]:
    """For sentences that are known to line up. The trees may be brackets or dependencies."""
    truths: Any = gold or [None] * len(trees)
    parts: list[Any] = list(zip(range(1, len(trees) + 1), sources, trees, truths, strict=True))
    if has_dependencies(gold or trees, trees):
        return [ArcCase(*each) for each in parts]
    punctuation = punctuation_tags(truths) if gold else frozenset[str]()
    is_whole = bool(gold) and any(tree.traced for _, _, tree, _ in parts)
    return [Case(n, source, tree, truth, punctuation, is_whole) for n, source, tree, truth in parts]


@dataclass(frozen=True)
class Inspection:
    cases: Sequence[BaseCase]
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
        trees = read(converted, encoding=encoding, format=choice)
        check_alignment(sources, trees, names=("source", "converted"), retokenised=True)
        truths = None if gold is None else read(gold, encoding=encoding, format=choice)
        if truths is not None:
            check_alignment(truths, trees, names=("gold", "converted"), retokenised=True)
        cases = cases_of(sources, confident(trees, converted, confidence, encoding), truths)
        return cls(cases, sources.name, trees.name)

    @property
    def has_confidence(self) -> bool:
        return all(case.tree.confidence is not None for case in self.cases)

    @property
    def has_arcs(self) -> bool:
        return any(isinstance(case.tree, DependencyTree) for case in self.cases[:1])

    def least_trusted_first(self) -> list[BaseCase]:
        return sorted(self.cases, key=lambda case: case.trust)

    def score(self) -> Score | AttachmentScore | None:
        """Against the gold trees, if there are any."""
        gold = [case.gold for case in self.cases if case.gold is not None]
        is_whole = any(
            case.is_whole or difference(0, case.gold, case.tree, same_spelling)
            for case in self.cases
            if isinstance(case, Case) and case.gold is not None
        )
        return score_sentences(gold, [case.tree for case in self.cases], whole=is_whole) if gold else None


def beside(converted: object, name: str) -> Path | None:
    """The file of this name in the same folder as `converted`, if there is one."""
    if not isinstance(converted, str | os.PathLike) or not expanded(converted).is_file():
        return None
    path = expanded(converted).with_name(name)
    return path if path.is_file() else None


def confident(
    trees: Sequence[S], path: object, confidence: str | os.PathLike[str] | None, encoding: str | None
) -> Sequence[S]:
    """The trees from `path`, with the confidence in the given file, or else in a fitting one beside them."""
    if confidence is not None:
        return with_confidence(trees, confidence, encoding)
    if found := beside(path, CONFIDENCE):
        try:
            return with_confidence(trees, found, encoding)
        except InputError as error:
            say(f"Passed over {error}")
    return trees
