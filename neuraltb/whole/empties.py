"""Empty elements: for each phrase and each kind that it may hold, in which gap it stands, if in any."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple, TypeAlias

import numpy as np

from neuraltb.treebank import Node, category
from neuraltb.treebank.node import PHRASE, Entry, empty_element
from neuraltb.whole.classifier import Classifier, Question
from neuraltb.whole.draft import Draft, overt
from neuraltb.whole.lesson import Lesson
from neuraltb.whole.settled import outcome, settled

THRESHOLD = 0.33  # An element raises expected F1 when its probability is above about half of that F1.
FAINT = 0.01  # A less likely one is not added even for an antecedent that needs it.
SURE = 0.8

Template: TypeAlias = Sequence[Sequence[str]]
"""A node with no words, in the order of `Node.tour`: `("(", label)`, `("*", form)` or `(")", "")`."""


class Option(NamedTuple):
    """An element that a phrase could get, before its child with words number `gap`."""

    chance: float
    parent: Node
    gap: int
    template: Template

    def add(self) -> list[Node]:
        """Put it in, after any others in its gap, and give its empty elements."""
        children = self.parent.children
        following = overt(self.parent)[self.gap : self.gap + 1]
        place, word = (
            (children.index(following[0]), following[0].start)
            if following
            else (len(children), self.parent.end)
        )
        return [node for node in self.parent.add(_built(self.template, word), place).walk() if node.is_empty]


@dataclass(frozen=True, eq=False)
class Inserter:
    """Adds the empty elements that the target has, with the phrases that hold nothing else.

    Templates that differ only in function tags are one *kind*. Each kind has a class of its own, after those
    of the templates, since it has more examples than they. It decides, and they choose the function tags.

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
        phrases = [(draft, node) for draft, _ in lessons for node in draft.nodes if node.is_phrase]
        held = {node: list(_held(node)) for _, node in phrases}
        turns = defaultdict[Template, list[int]](list)
        for found in held.values():
            for at, (gap, template) in enumerate(found):
                turns[template].append(
                    sum(np.sign(at - n) for n, other in enumerate(found) if other[0] == gap)
                )
        templates = sorted(turns, key=lambda template: (fmean(turns[template]), template))
        numbers = {template: number for number, template in enumerate(templates)}
        holders = defaultdict[str, list[int]](list)
        for name, number in sorted(
            {(node.category, numbers[each]) for node in held for _, each in held[node]}
        ):
            holders[name].append(number)
        cases = ((draft.shape_of(node), "" if held[node] else "none") for draft, node in phrases)
        never = {shape: found for shape, found in settled(cases).items() if found}

        untrained = cls(templates, dict(holders), never, Classifier.trained([], 0, seed))
        questions = []
        for draft, node in phrases:
            if question := untrained._question(draft, node):
                right = [(gap, numbers[template]) for gap, template in held[node]]
                answers = {
                    (gap, each) for gap, number in right for each in (number, untrained._kinds[number])
                }
                answers = {answer for answer in answers if answer[1] in question.classes}
                questions.append(question._replace(answers=sorted(answers)))
        return replace(untrained, model=Classifier.trained(questions, 2 * len(templates), seed))

    def insert(self, draft: Draft) -> tuple[dict[Node, float], list[Option]]:
        """Add empty elements from the top down. Gives the probability of each, and the options not taken."""
        confidences: dict[Node, float] = {}
        left = []
        for node in draft.nodes:
            if not (question := self._question(draft, node)):
                continue
            taken, labels = [], set()
            for option in sorted(self._options(node, question), key=lambda each: -each.chance):
                label = option.template[0][1]  # Two with one label are mostly rival guesses.
                if option.chance > (SURE if label in labels else THRESHOLD):
                    taken.append(option)
                    labels.add(label)
                elif label not in labels:
                    left.append(option)
            for option in sorted(taken, key=lambda each: self.templates.index(each.template)):
                confidences |= dict.fromkeys(option.add(), option.chance)
        return confidences, left

    def _question(self, draft: Draft, node: Node) -> Question | None:
        kinds = self._kinds_held.get(draft.categories[node]) if node.is_phrase else None
        if not kinds or outcome(self.never, draft.shape_of(node)):
            return None
        classes = [*kinds, *(number for own in kinds.values() if len(own) > 1 for number in own)]
        return Question(draft.of_parent(node), draft.of_gaps(node), classes)

    def _options(self, node: Node, question: Question) -> Iterator[Option]:
        chances, kinds = self.model.probabilities(question), self._kinds_held[node.category]
        for gap, column in zip(*np.nonzero(chances[:, : len(kinds)] > FAINT), strict=True):
            own = kinds[question.classes[column]]
            best = (
                max(own, key=lambda each: chances[gap, question.classes.index(each)]) if own[1:] else own[0]
            )
            yield Option(float(chances[gap, column]), node, int(gap), self.templates[best])

    @cached_property
    def _kinds(self) -> list[int]:
        """The class of each template's kind."""
        kinds = [kind_of(template) for template in self.templates]
        return [len(kinds) + kinds.index(kind) for kind in kinds]

    @cached_property
    def _kinds_held(self) -> dict[str, dict[int, list[int]]]:
        """For each category, its templates by their kind."""
        return {
            name: {
                self._kinds[first]: [n for n in own if self._kinds[n] == self._kinds[first]] for first in own
            }
            for name, own in self.holders.items()
        }


def kind_of(template: Template) -> str:
    """Its categories and empty elements: `NP *T*`."""
    return " ".join(category(text) if sign == "(" else text for sign, text in template if text)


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
