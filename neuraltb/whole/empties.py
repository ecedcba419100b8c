"""Empty elements: for each phrase and each kind that it may hold, in which gap it stands, if in any."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import TypeAlias

import numpy as np

from neuraltb.treebank import Node, category
from neuraltb.treebank.node import PHRASE, Entry, empty_element
from neuraltb.whole.classifier import Classifier, Question
from neuraltb.whole.draft import Draft, overt
from neuraltb.whole.lesson import Lesson
from neuraltb.whole.settled import outcome, settled

THRESHOLD = 0.33  # An element raises expected F1 when its probability is above about half of that F1.

Template: TypeAlias = Sequence[Sequence[str]]
"""A node with no words, in the order of `Node.tour`: `("(", label)`, `("*", form)` or `(")", "")`."""


@dataclass(frozen=True, eq=False)
class Inserter:
    """Adds the empty elements that the target has, with the phrases that hold nothing else.

    Attributes:
        templates: In the order in which they stand when they share a gap.
        holders: For each category, the numbers of the templates that it may hold.
        never: The shapes of phrase that are settled to hold none.
    """

    templates: list[Template]
    holders: dict[str, list[int]]
    never: dict[str, str]
    model: Classifier

    @classmethod
    def trained(cls, lessons: Sequence[Lesson], seed: int) -> Inserter:
        phrases = [
            (lesson.draft, node) for lesson in lessons for node in lesson.draft.nodes if node.is_phrase
        ]
        held = {node: list(_held(node)) for _, node in phrases}
        turns = defaultdict[Template, list[int]](list)
        for found in held.values():
            for at, (gap, template) in enumerate(found):
                turns[template].append(
                    sum(np.sign(at - n) for n, other in enumerate(found) if other[0] == gap)
                )
        templates = sorted(turns, key=lambda template: (fmean(turns[template]), template))
        numbers = {template: number for number, template in enumerate(templates)}
        uses = Counter(
            (node.category, numbers[template]) for node, found in held.items() for _, template in found
        )
        holders = defaultdict[str, list[int]](list)
        for name, number in sorted(uses):
            holders[name].append(number)
        cases = ((draft.shape_of(node), "" if held[node] else "none") for draft, node in phrases)
        never = {shape: found for shape, found in settled(cases).items() if found}
        questions = [
            _question(draft, node, classes)._replace(
                answers=sorted({(gap, numbers[t]) for gap, t in held[node]})
            )
            for draft, node in phrases
            if (classes := holders.get(node.category)) and not outcome(never, draft.shape_of(node))
        ]
        return cls(templates, dict(holders), never, Classifier.trained(questions, len(templates), seed))

    def insert(self, draft: Draft) -> dict[Node, float]:
        """Add empty elements from the top down, and give the probability of each."""
        confidences: dict[Node, float] = {}
        for node in draft.nodes:
            classes = node.is_phrase and self.holders.get(draft.categories[node])
            if not classes or outcome(self.never, draft.shape_of(node)):
                continue
            chances = self.model.probabilities(_question(draft, node, classes))
            if chances.sum() <= THRESHOLD:
                continue
            edges = [*(child.start for child in node.children), node.end]
            for gap, number, chance in sorted(self._chosen(chances, classes), reverse=True):
                added = node.add(_built(self.templates[number], edges[gap]), gap)
                confidences |= {each: chance for each in added.walk() if each.is_empty}
        return confidences

    def _chosen(self, chances: np.ndarray, classes: list[int]) -> Iterator[tuple[int, int, float]]:
        """Templates that differ only in function tags pool their probability, and the likeliest is taken."""
        kinds = defaultdict[object, list[int]](list)
        for column in np.flatnonzero(chances.max(0) > 0.02).tolist():
            kinds[self._kinds[classes[column]]].append(column)
        found = []
        for columns in kinds.values():
            pooled = chances[:, columns].sum(1)
            for gap in np.flatnonzero(pooled > THRESHOLD).tolist():
                best = classes[columns[chances[gap, columns].argmax()]]
                found.append((min(float(pooled[gap]), 1.0), gap, best))
        labels = set()
        for chance, gap, number in sorted(found, reverse=True):
            label = self.templates[number][0][1]
            if label not in labels or chance > 0.8:  # Two with one label are mostly rival guesses.
                yield gap, number, chance
            labels.add(label)

    @cached_property
    def _kinds(self) -> list[object]:
        return [
            tuple(category(text) if sign == "(" else text for sign, text in template)
            for template in self.templates
        ]


def _question(draft: Draft, node: Node, classes: list[int]) -> Question:
    return Question(draft.of_parent(node), draft.of_gaps(node), classes)


def _held(node: Node) -> Iterator[tuple[int, Template]]:
    """Each child that has no words, with the number of the children before it that have."""
    gap = 0
    for child in node.children if len(overt(node)) < len(node.children) else ():
        if child.start < child.end:
            gap += 1
        else:
            steps = (
                (")", "") if not opens else ("*", each.form) if each.is_empty else ("(", each.label)
                for each, opens in child.tour()
            )
            yield gap, tuple(steps)


def _built(template: Template, place: int) -> Node:
    path = [outside := Node(Entry(PHRASE, ""))]
    for sign, text in template:
        if sign == ")":
            path.pop()
        elif sign == "*":
            path[-1].add(Node(empty_element(text), (), place, place))
        else:
            path.append(path[-1].add(Node(Entry(PHRASE, text), (), place, place)))
    return outside.children[0]
