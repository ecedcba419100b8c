"""Function tags, and which nodes with words are tied to another: gapping, expletives, crossing branches."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from neuraltb.treebank import Node
from neuraltb.whole.classifier import Classifier, Question
from neuraltb.whole.draft import Draft
from neuraltb.whole.lesson import Lesson, Tie
from neuraltb.whole.settled import outcome, settled

NOISE = 0.2  # The share of labels that are made wrong in training, as those around a node may be
TRUST_IN_PARSER = 4.0  # By how much the odds of the parser's own label are multiplied
WITHOUT_FUNCTIONS = 0.7  # Those of no function tag, since a tag raises expected F1 at less than even odds
TIE_THRESHOLD = 0.4


@dataclass(frozen=True, eq=False)
class Chooser:
    """Gives a node one of the values that the target gives its category.

    Attributes:
        values: For each category or tag. Those with nothing to choose or add are left out.
        usual: The value in each settled context.
    """

    values: dict[str, list[str]]
    usual: dict[str, str]
    model: Classifier

    @classmethod
    def trained(cls, drafts: Sequence[Draft], truths: Mapping[Node, str], seed: int) -> Chooser:
        seen = defaultdict[str, set[str]](set)
        for node, value in truths.items():
            seen[_key(node)].add(value)
        values = {key: sorted(own) for key, own in seen.items() if own not in ({""}, {key})}
        cases = [(draft, node) for draft in drafts for node in draft.nodes[1:] if _key(node) in values]
        places = [draft.place_of(node) for draft, node in cases]
        usual, numbers = (
            settled(zip(places, (truths[node] for _, node in cases), strict=True)),
            _numbers(values),
        )
        questions = []
        for (draft, node), place in zip(cases, places, strict=True):
            if outcome(usual, place) is None:
                classes, right = numbers[_key(node)], values[_key(node)].index(truths[node])
                questions.append(Question(draft.of_node(node), (), classes, [(0, classes[right])]))
        return cls(values, usual, Classifier.trained(questions, sum(map(len, values.values())), seed))

    def chances(self, draft: Draft, node: Node) -> dict[str, float]:
        if (values := self.values.get(key := _key(node))) is None:
            return {}
        if (usual := outcome(self.usual, draft.place_of(node))) is not None:
            return {usual: 1.0}
        [chances] = self.model.probabilities(Question(draft.of_node(node), (), self._numbers[key]))
        return dict(zip(values, chances.tolist(), strict=True))

    @cached_property
    def _numbers(self) -> dict[str, range]:
        return _numbers(self.values)


def trained_choosers(lessons: Sequence[Lesson], seed: int) -> tuple[Chooser, Chooser]:
    """One for the labels of phrases and the functions of words, and one for ties."""
    drafts = [lesson.draft for lesson in lessons]
    entries = {node: node.entry for draft in drafts for node in draft.nodes[1:]}
    labels = {node: entry.label if node.is_phrase else entry.role for node, entry in entries.items()}
    ties = dict.fromkeys(entries, "") | {
        node: " ".join(link.tie) for each in lessons for node, link in each.links.items() if node in entries
    }
    draw, phrases = random.Random(seed), defaultdict[str, list[Node]](list)
    for node in entries:
        phrases[node.category] += [node] if node.is_phrase else []
    for own in phrases.values():
        for node in draw.sample(own, int(NOISE * len(own))):
            node.entry = entries[draw.choice(own)]
    choosers = Chooser.trained(drafts, labels, seed), Chooser.trained(drafts, ties, seed)
    for node, entry in entries.items():
        node.entry = entry
    return choosers


def relabel(draft: Draft, labels: Chooser) -> None:
    """From the top down, so that each phrase sees its parent's new label."""
    for node in draft.nodes[1:]:
        if not (chances := labels.chances(draft, node)):
            continue
        if node.is_word:
            node.entry = node.entry._replace(role=max(chances, key=chances.__getitem__))
            continue
        weights = label_weights(chances, node)
        if (best := max(weights, key=weights.__getitem__)) != node.label:
            node.entry = node.entry._replace(label=best)


def label_weights(chances: Mapping[str, float], phrase: Node) -> dict[str, float]:
    """A chooser's chances, weighed for the phrase's present label and against a bare category."""
    weights = dict(chances)
    if phrase.label in weights:
        weights[phrase.label] *= TRUST_IN_PARSER
    if phrase.category in weights:
        weights[phrase.category] *= WITHOUT_FUNCTIONS
    return weights


def tied_nodes(draft: Draft, ties: Chooser) -> dict[Node, Tie]:
    tied = {}
    for node in draft.nodes[1:] if ties.values else ():
        chances = ties.chances(draft, node)
        chances.pop("", None)
        if sum(chances.values()) > TIE_THRESHOLD:
            tied[node] = Tie(*max(chances, key=chances.__getitem__).split(" "))
    return tied


def _key(node: Node) -> str:
    return node.category if node.is_phrase else f" {node.category}"


def _numbers(choices: Mapping[str, list[str]]) -> dict[str, range]:
    numbers, first = {}, 0
    for key, values in choices.items():
        numbers[key], first = range(first, first + len(values)), first + len(values)
    return numbers
