"""Gives each word of a tree its features, such as its case and its tense."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neuraltb.arcs.analysis import NO_TIE, Analysis
from neuraltb.arcs.scorer import Choices, Scorer
from neuraltb.arcs.templates import WORD, View, feature_keys
from neuraltb.treebank.node import Pairs

MOST_VALUES = 300  # Of one feature. Rarer ones are not predicted.


@dataclass(frozen=True, eq=False)
class Tagger:
    """Reads an analysis of the sentence, and the tree whose words it tags.

    Attributes:
        values: For each feature, its values. The first is the empty one.
        sets: For each tag, the sets of features that its words had. A word gets one of these.
    """

    scorer: Scorer
    values: dict[str, list[str]]
    sets: dict[str, list[list[str]]]

    @classmethod
    def trained(cls, pairs: Sequence[tuple[View, Analysis]], epochs: float, seed: int) -> "Tagger":
        counts = defaultdict[str, dict[str, int]](lambda: defaultdict(int))
        sets = defaultdict[str, set[tuple[str, ...]]](set)
        for _, gold in pairs:
            for tag, features in zip(gold.tags, gold.features, strict=True):
                sets[tag].add(tuple(sorted({name for name, value in features if value})))
                for name, value in features:
                    counts[name][value] += 1
        values = {
            name: ["", *sorted(filter(None, seen), key=lambda value: -seen[value])[:MOST_VALUES]]
            for name, seen in sorted(counts.items())
            if any(seen)
        }
        numbers = {name: {value: at for at, value in enumerate(each)} for name, each in values.items()}

        def lesson(view: View, gold: Analysis) -> Choices:
            rows = [
                [numbers[name].get(own.get(name, ""), 0) for name in values]
                for own in map(dict, gold.features)
            ]
            classes = np.array(rows, np.int64).reshape(len(rows), len(values))
            return Choices(_keys(view, gold), np.ones(len(rows), np.int64), classes)

        lessons = [lesson(*pair) for pair in (pairs if values else pairs[:1])]
        scorer = Scorer.trained(lessons, [len(each) for each in values.values()], epochs, seed)
        return cls(scorer, values, {tag: sorted(map(list, each)) for tag, each in sets.items()})

    def __call__(self, view: View, tree: Analysis) -> tuple[Pairs, ...]:
        if not self.values:
            return ((),) * len(tree.words)
        scores = self.scorer.scores(_keys(view, tree))
        groups = [self.scorer.group(scores, number) for number in range(len(self.values))]
        best = np.stack([1 + each[:, 1:].argmax(1) for each in groups], 1)
        gains = scores[np.arange(len(best))[:, None], self.scorer.groups[:-1] + best]
        gains -= scores[:, self.scorer.groups[:-1]]
        named, found = list(self.values.items()), []
        for tag, gain, numbers in zip(tree.tags, gains, best.tolist(), strict=True):
            masks = self._masks.get(tag)
            chosen = () if masks is None else np.flatnonzero(masks[(masks @ gain).argmax()]).tolist()
            found.append(tuple((named[at][0], named[at][1][numbers[at]]) for at in chosen))
        return tuple(found)

    @cached_property
    def _masks(self) -> dict[str, np.ndarray]:
        return {
            tag: np.array([[name in names for name in self.values] for names in sets], np.float32)
            for tag, sets in self.sets.items()
        }


def bare(tree: Analysis) -> Analysis:
    """Only what a parser predicts."""
    size = len(tree.words)
    return tree._replace(lemmas=("",) * size, features=((),) * size, ties=(NO_TIE,) * size)


def _keys(view: View, tree: Analysis) -> np.ndarray:
    return feature_keys(view.beside(bare(tree)), np.arange(len(tree.words)) + 1, tree.heads, WORD)
