"""Scores the arcs of one scheme from an analysis in another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from neuraltb.arcs import templates
from neuraltb.arcs.analysis import Analysis
from neuraltb.arcs.forest import ArcForest, Labels
from neuraltb.arcs.scorer import Choices, Scorer
from neuraltb.arcs.templates import View, candidates, feature_keys

FAR_COST = 12.0  # Of an arc that is no candidate, beside the word's best
TEMPLATES = {"all": templates.ARC, "parts": templates.PARTS, "structure": templates.STRUCTURE}


@dataclass(frozen=True, eq=False)
class ArcScorer:
    """The mean of its `scorers`, each of which is named for the `TEMPLATES` that it reads."""

    scorers: Mapping[str, Scorer]

    @classmethod
    def trained(
        cls, pairs: Sequence[tuple[View, Analysis]], labels: Labels, epochs: Mapping[str, float], seed: int
    ) -> "ArcScorer":
        """`epochs` has a number for each scorer."""
        sizes = [len(labels.relations), len(labels.tags)]
        return cls({k: Scorer.trained(_lessons(pairs, labels, k), sizes, n, seed) for k, n in epochs.items()})

    def updated(
        self, pairs: Sequence[tuple[View, Analysis]], labels: Labels, epochs: int, strength: float
    ) -> "ArcScorer":
        scorers = self.scorers.items()
        return ArcScorer(
            {k: each.updated(_lessons(pairs, labels, k), epochs, 0, strength) for k, each in scorers}
        )

    def forest(self, view: View, labels: Labels) -> ArcForest:
        size, model = view.links.shape[2] - 1, next(iter(self.scorers.values()))
        words, heads = candidates(view.links)
        scores = self._scores(view, words, heads)
        places, head_scores = np.full((size, size + 1), -1), np.full((size, size + 1), -np.inf)
        places[words - 1, heads], head_scores[words - 1, heads] = np.arange(len(words)), scores[:, 0]
        head_scores -= head_scores.max(1, keepdims=True)
        likeliest = scores[places[np.arange(size), head_scores.argmax(1)]]

        def relation_scores(words: np.ndarray, heads: np.ndarray) -> np.ndarray:
            rows = places[words, heads]
            return model.group(scores[rows] if rows.min() >= 0 else self._scores(view, words + 1, heads), 0)

        head_scores[places < 0] = -FAR_COST
        return ArcForest(labels, head_scores, relation_scores, model.group(likeliest, 1))

    def _scores(self, view: View, words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        first, *others = (
            scorer.scores(feature_keys(view, words, heads, TEMPLATES[name]))
            for name, scorer in self.scorers.items()
        )
        return sum(others, first) / len(self.scorers)


def _lessons(pairs: Sequence[tuple[View, Analysis]], labels: Labels, reads: str) -> list[Choices]:
    relations, tags = ({name: at for at, name in enumerate(each)} for each in (labels.relations, labels.tags))
    return [_lesson(view, gold, TEMPLATES[reads], relations, tags) for view, gold in pairs]


def _lesson(
    view: View, gold: Analysis, reads: np.ndarray, relations: dict[str, int], tags: dict[str, int]
) -> Choices:
    """The true head is each word's first option, whether or not it is a candidate."""
    truth, (words, heads) = np.array(gold.heads), candidates(view.links)
    is_wrong = heads != truth[words - 1]
    words = np.concatenate([np.arange(len(truth)) + 1, words[is_wrong]])
    order = np.argsort(words, kind="stable")
    keys = feature_keys(view, words[order], np.concatenate([truth, heads[is_wrong]])[order], reads)
    classes = [(relations[label], tags[tag]) for label, tag in zip(gold.labels, gold.tags, strict=True)]
    return Choices(keys, np.bincount(words)[1:], np.array(classes, np.int64))
