"""All the dependency trees of a sentence with their scores, and the choice of one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from neuraltb.arcs.conventions import ANY_HEAD, Ban, Conventions, kind_of
from neuraltb.arcs.scorer import log_softmax
from neuraltb.arcs.spanning import BARRED, best_projective_tree, best_tree, crossings, marginals

CROSSING_COST = 1.5  # In log odds. Arcs are scored one by one, so nothing else knows that few cross.
MOST_REPAIRS = 40
HEADS_AT_FIRST = 2  # Of each word. The relations to its other heads are scored only if they are needed.
_SET = -10 * BARRED  # What a person has set outweighs every convention.


@dataclass(frozen=True, eq=False)
class Labels:
    """What there is to choose from."""

    relations: Sequence[str]
    tags: Sequence[str]
    conventions: Conventions = field(default_factory=Conventions)

    @cached_property
    def by_side(self) -> np.ndarray:
        """[side, relation]: 0 where it is allowed, and else `BARRED`. A head that comes first has side -1."""
        allows = self.conventions.allows_arc
        return BARRED * ~np.array([[allows(each, side) for each in self.relations] for side in (0, 1, -1)])

    @cached_property
    def tag_fits(self) -> np.ndarray:
        """bool [relation, tag]."""
        allows = self.conventions.allows_tag
        return np.array([[allows(relation, tag) for tag in self.tags] for relation in self.relations])

    @cached_property
    def kinds(self) -> np.ndarray:
        return np.array([kind_of(each) for each in self.relations])


class Arcs(NamedTuple):
    """A chosen tree. `is_conventional` is false if no tree was found that keeps all the conventions."""

    heads: tuple[int, ...]
    relations: tuple[str, ...]
    tags: tuple[str, ...]
    confidences: tuple[float, ...]
    is_conventional: bool


@dataclass(frozen=True, eq=False)
class ArcForest:
    """One sentence's scores. Whatever else is known of it is a term added to them.

    Attributes:
        head_scores: float64 [words, 1 + words], as in `spanning`
        relation_scores: From words (counted from 0) and their heads, to the scores [arcs, relation]
        tag_scores: [words, tag]
    """

    labels: Labels
    head_scores: np.ndarray
    relation_scores: Callable[[np.ndarray, np.ndarray], np.ndarray]
    tag_scores: np.ndarray

    @cached_property
    def head_probabilities(self) -> np.ndarray:
        return marginals(self.head_scores)

    @cached_property
    def _free_search(self) -> "_Search":
        return _Search(self, {}, {})

    def times(self, weight: float) -> "ArcForest":
        return ArcForest(
            self.labels,
            weight * self.head_scores,
            lambda words, heads: weight * self.relation_scores(words, heads),
            weight * self.tag_scores,
        )

    def __add__(self, other: "ArcForest") -> "ArcForest":
        """The votes of two models over the same labels."""
        return ArcForest(
            self.labels,
            self.head_scores + other.head_scores,
            lambda words, heads: self.relation_scores(words, heads) + other.relation_scores(words, heads),
            self.tag_scores + other.tag_scores,
        )

    def noisy(self, size: float, random: np.random.Generator) -> "ArcForest":
        """Its best tree is then roughly a sample."""

        def shaken(scores: np.ndarray) -> np.ndarray:
            return scores + size * random.gumbel(size=scores.shape)

        heads, tags = shaken(self.head_scores), shaken(self.tag_scores)
        of_words = shaken(np.zeros((len(heads), len(self.labels.relations))))
        return replace(
            self,
            head_scores=heads,
            relation_scores=lambda words, heads: self.relation_scores(words, heads) + of_words[words],
            tag_scores=tags,
        )

    def alternatives(self, word: int, count: int) -> list[tuple[int, str, float]]:
        """The likeliest heads and relations of a word, which is counted from 0, with their probabilities."""
        heads = np.argsort(-self.head_probabilities[word])[:count]
        chances = np.exp(log_softmax(self._free_search.rows(np.full(len(heads), word), heads)))
        chances *= self.head_probabilities[word, heads, None]
        best = zip(*np.unravel_index(np.argsort(-chances, None)[:count], chances.shape), strict=True)
        return [
            (int(heads[at]), self.labels.relations[r], float(chances[at, r]))
            for at, r in best
            if chances[at, r]
        ]

    def decode(self, heads: Mapping[int, int] = {}, relations: Mapping[int, str] = {}) -> Arcs:
        """The best tree that keeps the conventions, and gives some words (from 0) these heads and relations.

        While the best tree breaks a convention, the arc that is cheapest to give up is banned.
        """
        search, names = _Search(self, heads, relations), self.labels.relations
        for _ in range(MOST_REPAIRS):
            found, numbers = search.best()
            named = [relations.get(word, names[number]) for word, number in enumerate(numbers.tolist())]
            breaches = [
                free
                for bans in self.labels.conventions.breaches(found, named)
                if (free := [ban for ban in bans if ban.word not in (relations if ban.kind else heads)])
            ]
            for bans in breaches:
                search.ban(min(bans, key=lambda ban: search.regret(ban, found)) if bans[1:] else bans[0])
            if not breaches:
                break
        words = np.arange(len(found))
        tags = np.where(self.labels.tag_fits[numbers], self.tag_scores, -np.inf).argmax(1)
        of_relations = np.exp(log_softmax(search.rows(words, found))[words, numbers])
        confidences = self.head_probabilities[words, found] * of_relations
        confidences[[word for word in heads if word in relations]] = 1
        tag_names = tuple(self.labels.tags[tag] for tag in tags.tolist())
        return Arcs(tuple(found.tolist()), tuple(named), tag_names, tuple(confidences.tolist()), not breaches)


class _Search:
    """Finds the best labelled tree under some bans.

    An arc's weight is at first only its head's score. Its best relation can only lower that, and so is scored
    when the arc is in a best tree.
    """

    def __init__(self, forest: ArcForest, heads: Mapping[int, int], relations: Mapping[int, str]) -> None:
        self.forest, labels, size = forest, forest.labels, len(forest.head_scores)
        self.heads = forest.head_scores.copy()
        self.heads[np.arange(size), np.arange(size) + 1] = 100 * BARRED
        for word, head in heads.items():
            self.heads[word] -= _SET
            self.heads[word, head] = 0
        fitting = np.exp(log_softmax(forest.tag_scores.astype(float))) @ labels.tag_fits.T
        self.of_tags = np.log(fitting.clip(1e-9, 1))
        self.of_words = np.zeros_like(self.of_tags)  # Bans that hold whatever the head is
        for word, relation in relations.items():
            if relation in labels.relations:
                self.of_words[word] = -_SET * (np.array(labels.relations) != relation)
        self.weights, self.places = self.heads.copy(), np.full(self.heads.shape, -1)
        self.scores = self.banned = np.empty((0, len(labels.relations)))
        first = np.argsort(-self.heads, 1)[:, :HEADS_AT_FIRST]
        self._score(np.arange(size).repeat(first.shape[1]), first.ravel())

    def rows(self, words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """[arcs, relation]: the log probabilities, less what one arc alone shows to be against convention."""
        self._score(words, heads)
        return self.scores[self.places[words, heads]]

    def best(self) -> tuple[np.ndarray, np.ndarray]:
        """The heads, and the numbers of the relations."""
        words = np.arange(len(self.heads))
        heads = self._settled(best_tree)
        if cost := CROSSING_COST * crossings(heads).sum():
            plain = self._settled(best_projective_tree)
            if self.weights[words, plain].sum() > self.weights[words, heads].sum() - cost:
                heads = plain
        return heads, self._allowed(words, heads).argmax(1)

    def regret(self, ban: Ban, heads: np.ndarray) -> float:
        """What the word would lose by the ban, if it could take any other head."""
        scored = np.flatnonzero(self.places[ban.word] >= 0)
        rows = self._allowed(np.full(len(scored), ban.word), scored) + self.heads[ban.word, scored, None]
        is_hit = ((scored == ban.head) | (ban.head == ANY_HEAD))[:, None] & self._relations(ban)
        return float(self.weights[ban.word, heads[ban.word]] - (rows + BARRED * is_hit).max())

    def ban(self, ban: Ban) -> None:
        row = (
            self.of_words[ban.word] if ban.head == ANY_HEAD else self.banned[self.places[ban.word, ban.head]]
        )
        row += BARRED * self._relations(ban)
        scored = np.flatnonzero(self.places[ban.word] >= 0)
        self._weigh(np.full(len(scored), ban.word), scored)

    def _relations(self, ban: Ban) -> np.ndarray:
        return (self.forest.labels.kinds == ban.kind) | (ban.kind is None)

    def _settled(self, decode: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        while self._score(np.arange(len(self.heads)), heads := decode(self.weights)):
            pass
        return heads

    def _allowed(self, words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        places = self.places[words, heads]
        return self.scores[places] + self.banned[places] + self.of_words[words]

    def _weigh(self, words: np.ndarray, heads: np.ndarray) -> None:
        self.weights[words, heads] = self.heads[words, heads] + self._allowed(words, heads).max(1)

    def _score(self, words: np.ndarray, heads: np.ndarray) -> bool:
        """Score the relations of those arcs that are new, and say whether any was."""
        is_new = self.places[words, heads] < 0
        if not is_new.any():
            return False
        words, heads = words[is_new], heads[is_new]
        sides = self.forest.labels.by_side[np.sign(heads - words - 1) * (heads > 0)]
        rows = log_softmax(self.forest.relation_scores(words, heads)) + self.of_tags[words] + sides
        self.places[words, heads] = len(self.scores) + np.arange(len(words))
        self.scores = np.concatenate([self.scores, rows])
        self.banned = np.concatenate([self.banned, np.zeros_like(rows)])
        self._weigh(words, heads)
        return True
