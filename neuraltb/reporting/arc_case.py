"""A conversion into dependencies, and what is doubtful or wrong in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from neuraltb.drawing import WRONG, Layer
from neuraltb.evaluation.attachment import ArcComparison, compare_arcs
from neuraltb.reporting.base_case import MOST_ALTERNATIVES, BaseCase, Doubt
from neuraltb.treebank import Bracket, DependencyTree, Tree


@dataclass(frozen=True)
class ArcCase(BaseCase):
    tree: DependencyTree
    gold: DependencyTree | None = None

    @property
    def confidences(self) -> Sequence[float]:
        return self.tree.arc_confidences

    @property
    def labels(self) -> set[str]:
        return set(self.tree.relations)

    def described_doubts(self) -> Iterator[Doubt]:
        for word in self.doubts:
            arc = self._described(word, self.tree.heads[word], self.tree.relations[word])
            rivals = sorted((each for each in self.tree.alternatives if each[0] == word), key=lambda e: -e[3])
            instead = [(self._described(*each[:3]), each[3]) for each in rivals[:MOST_ALTERNATIVES]]
            yield Doubt(arc, self.confidences[word], instead)

    def _described(self, word: int, head: int, relation: str) -> str:
        own = f"{word + 1} {self.tree.words[word]} as {relation}"
        return f"{own} of {head} {self.tree.words[head - 1]}" if head else own

    def fates(self) -> Iterator[tuple[str, str]]:
        """A phrase became the relation of its head, if it has just one, and an arc that of the same word."""
        if isinstance(self.source, Tree):
            spans = [range(start, end) for start, end, _ in self.source_brackets]
        else:
            spans = [first for first, second in self.groups for _ in second]
        for span, bracket in zip(spans, self.source_brackets, strict=True):
            tops = [word for word in span if self.tree.heads[word] - 1 not in span]
            tops = [word for word in tops if any(map(str.isalnum, self.tree.words[word]))] or tops
            yield bracket.label, self.tree.relations[tops[0]] if len(tops) == 1 else ""

    @cached_property
    def _comparison(self) -> ArcComparison:
        return ArcComparison([], [], []) if self.gold is None else compare_arcs(self.gold, self.tree)

    @cached_property
    def errors(self) -> tuple[list[int], list[int]]:
        """The words whose arcs are wrong as `evaluate` sees them, and the gold words of those missed."""
        right = {arc.place for arc in self._comparison.right}
        wrong = [arc.word for arc in self._comparison.predicted if arc.place not in right]
        return wrong, [arc.word for arc in self._comparison.gold if arc.place not in right]

    @cached_property
    def mistakes(self) -> list[tuple[str, Bracket]]:
        """Each with the words from the dependent to its head."""
        pairs, found = {own.word: (wanted, own) for wanted, own in self._comparison.pairs}, []
        for word in self.errors[0]:
            what = "another tokenisation"
            if word in pairs:
                wanted, own = (arc.relation for arc in pairs[word])
                what = f"wrong head of {own}" if own == wanted else f"{own} in place of {wanted}"
            first, last = sorted((word, (self.tree.heads[word] or word + 1) - 1))
            found.append((what, Bracket(first, last + 1, self.tree.relations[word])))
        return found

    def _layer(self, marks: dict[int, str]) -> Layer:
        return Layer.of(self.tree, marks | {word: marks.get(word, "") + WRONG for word in self.errors[0]})

    def _gold_layer(self) -> Layer:
        assert self.gold is not None
        return Layer.of(self.gold, dict.fromkeys(self.errors[1], WRONG))
