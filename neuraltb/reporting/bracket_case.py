"""A conversion into brackets, and what is doubtful or wrong in it."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from neuraltb.drawing import DOUBTFUL, WRONG, Layer
from neuraltb.evaluation.alignment import over_words_of
from neuraltb.evaluation.comparison import surviving
from neuraltb.evaluation.whole import EmptyErrors, empty_element_errors
from neuraltb.reporting.base_case import MOST_ALTERNATIVES, BaseCase, Doubt, word_groups
from neuraltb.treebank import Bracket, Node, Tree, category, without_indices
from neuraltb.treebank.node import EMPTY


@dataclass(frozen=True)
class Case(BaseCase):
    tree: Tree
    gold: Tree | None = None
    punctuation: Container[str] = ()
    is_whole: bool = False
    """The conversion has empty elements, so those of the gold tree count too."""

    @property
    def confidences(self) -> Sequence[float]:
        return self.tree.bracket_confidences

    @property
    def labels(self) -> set[str]:
        return {category(each.label) for each in self.tree.brackets}

    @property
    def empty_elements(self) -> int:
        entries = self.tree.annotation.entries if self.tree.annotation else ()
        return sum(entry.kind == EMPTY for entry in entries)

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

    def described_doubts(self) -> Iterator[Doubt]:
        words = self.tree.words
        others, shown = sorted(self.tree.prediction.alternatives, key=lambda each: -each[3]), set()
        for number in self.doubts:
            own = self.tree.brackets[number]
            rivals = [each for each in others if _are_rivals(own, each[:2])][:MOST_ALTERNATIVES]
            shown.update(rivals)
            instead = [(self._described(*each[:3]), each[3]) for each in rivals]
            yield Doubt(self._described(*own), self.confidences[number], instead)
        for each in others:
            if each not in shown and 1 - each[3] < DOUBTFUL:
                yield Doubt(f"no {self._described(*each[:3])}", 1 - each[3])
        for what, node, chance in self.empty_doubts:
            place = f"before: {words[node.start]}" if node.start < len(words) else "at the end"
            yield Doubt(f"{what} {place}", chance)

    def _described(self, start: int, end: int, label: str) -> str:
        words = self.tree.words[start:end]
        shown = words if len(words) <= 8 else (*words[:4], "...", *words[-3:])
        return f"{label} over: {' '.join(shown)}"

    def fates(self) -> Iterator[tuple[str, str]]:
        chains = self.tree.chains()
        for start, end, label in self.source_brackets:
            yield label, " › ".join(map(category, chains.get((start, end), ())))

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
            ours = [
                *(first.start for first, second in word_groups(self.tree, self.gold) for _ in second),
                length,
            ]
            placed += [("missed", node, ours[node.start]) for node in missed]
        return [
            (f"{what} {without_indices(node.form)}", Bracket(max(at - 2, 0), min(at + 2, length), node.form))
            for what, node, at in placed
        ]

    def _layer(self, marks: dict[int, str]) -> Layer:
        marks = marks | {number: marks.get(number, "") + WRONG for number in self.errors[0]}
        extra, mislinked = (dict.fromkeys(numbers, WRONG) for numbers in self.empty_errors[:2])
        return Layer.of(self.tree, marks, extra, mislinked)

    def _gold_layer(self) -> Layer:
        assert self.gold is not None and self._gold is not None
        # On our words a gold bracket may be gone, so the numbers of the rest are found again.
        given = iter(enumerate(self.gold.brackets))
        numbers = [next((n for n, b in given if b.label == kept.label), None) for kept in self._gold.brackets]
        missed = {number: WRONG for at in self.errors[1] if (number := numbers[at]) is not None}
        empties = empty_element_errors(self.tree, self.gold).extra if self.empty_errors.missed else {}
        return Layer.of(self.gold, missed, dict.fromkeys(empties, WRONG))


def _are_rivals(bracket: Bracket, span: tuple[int, int]) -> bool:
    """They are on the same words, or they cross."""
    (start, end), (later_start, later_end) = sorted((bracket[:2], span))
    return bracket[:2] == span or start < later_start < end < later_end


def _scored(tree: Tree, kept: Sequence[bool]) -> dict[int, Bracket]:
    return surviving((each._replace(label=category(each.label)) for each in tree.brackets), kept)


def _unmatched(brackets: dict[int, Bracket], others: dict[int, Bracket]) -> dict[int, Bracket]:
    free, left = Counter(others.values()), {}
    for number, bracket in brackets.items():
        free[bracket] -= 1
        if free[bracket] < 0:
            left[number] = bracket
    return left
