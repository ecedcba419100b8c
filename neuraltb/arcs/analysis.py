"""One view of a sentence in any scheme: a head and a label for each word, and what else is said of it."""

from collections.abc import Sequence
from typing import NamedTuple

from neuraltb.treebank import DependencyTree
from neuraltb.treebank.alignment import Alignment, letters
from neuraltb.treebank.node import Pairs

# What an analysis says of a word beside its morphology. No treebank's feature has such a name.
FINE_TAG, PARENT, LEVEL, SPINE, EMPTIES, TIE, PART = (
    f" {name}" for name in ("fine tag", "parent", "level", "spine", "empties", "tie", "part")
)
NO_TIE = -1


class Analysis(NamedTuple):
    """What a converter reads, and what it predicts. So the same model runs in both directions.

    Attributes:
        heads: Counted from 1. A root has 0.
        labels: A word's relation, or the label of the largest phrase that it heads.
        features: A word's morphology, and those named above.
        ties: A further head, which a trace or an enhanced dependency gives, or `NO_TIE`.
    """

    words: tuple[str, ...]
    lemmas: tuple[str, ...]
    tags: tuple[str, ...]
    heads: tuple[int, ...]
    labels: tuple[str, ...]
    features: tuple[Pairs, ...]
    ties: tuple[int, ...]

    @classmethod
    def of(cls, tree: DependencyTree, with_ties: bool = True) -> "Analysis":
        tokens, features, ties = tree.tokens, [], []
        for token, head in zip(tokens, tree.heads, strict=True):
            further = (each for each in token.enhanced if each[0].isdigit() and int(each[0]) != head)
            other, relation = next(further, ("", "")) if with_ties else ("", "")
            is_tied = bool(other) and int(other) <= len(tokens)
            marks = {FINE_TAG: token.fine_tag or "", TIE: relation.partition(":")[0] * is_tied}
            features.append(with_marks(token.features, marks))
            ties.append(int(other) if is_tied else NO_TIE)
        lemmas = tuple(token.lemma or "" for token in tokens)
        return cls(tree.words, lemmas, tree.tags, tree.heads, tree.relations, tuple(features), tuple(ties))

    def over(self, words: Sequence[str], origins: Sequence[range]) -> "Analysis":
        """The same over another tokenisation, in which each word is made from the old words in `origins`.

        A word takes after the highest of its old words. Further parts of a split word, and words with no
        origin, depend on the word before.
        """
        if len(words) == len(self.words) and all(
            each == range(at, at + 1) for at, each in enumerate(origins)
        ):
            return self._replace(words=tuple(words))
        depth = depths(self.heads)
        models = [min(each, key=depth.__getitem__, default=None) for each in origins]
        places: dict[int, int] = {}
        for at, each in enumerate(origins, 1):
            places |= {old + 1: at for old in each if old + 1 not in places}

        def moved(head: int) -> int:
            while head > 0 and head not in places:
                head = self.heads[head - 1]
            return places.get(head, head)

        rows: list[tuple] = []
        for at, (word, origin, old) in enumerate(zip(words, origins, models, strict=True)):
            if old is None:
                rows.append((word, "", "", at, PART, (), NO_TIE))
                continue
            is_later = places[old + 1] != at + 1
            is_split = is_later or (at + 1 < len(words) and origins[at + 1] == origin)
            part = "later" if is_later else "first" if is_split else "joined" if len(origin) > 1 else ""
            head = places[old + 1] if is_later else moved(self.heads[old])
            features = with_marks(self.features[old], {PART: part})
            label = PART if is_later else self.labels[old]
            lemma = "" if part else self.lemmas[old]
            rows.append((word, lemma, self.tags[old], head, label, features, moved(self.ties[old])))
        return Analysis._make(zip(*rows, strict=True))

    def aligned(self, words: Sequence[str]) -> "Analysis":
        """The same over `words`, which spell the same text."""
        return self if self.words == tuple(words) else self.over(words, origins_of(words, self.words))


def origins_of(words: Sequence[str], old: Sequence[str]) -> list[range]:
    """For each of `words`, the old words that spell it."""
    if len(words) == len(old) and list(map(letters, words)) == list(map(letters, old)):
        return [range(at, at + 1) for at in range(len(words))]
    found: list[range] = []
    for before, after in Alignment.of(old, words).groups:
        found += [range(at, at + 1) for at in before] if len(before) == len(after) else [before] * len(after)
    return found


def with_marks(features: Pairs, marks: dict[str, str]) -> Pairs:
    return (*features, *(mark for mark in marks.items() if mark[1]))


def depths(heads: Sequence[int]) -> list[int]:
    """How many arcs lie between each word and the root. O(n)."""
    found = [0] + [-1] * len(heads)
    for first in range(1, len(found)):
        path = [first]
        while found[path[-1]] < 0:
            path.append(heads[path[-1] - 1])
        for steps, word in enumerate(reversed(path)):
            found[word] = found[path[-1]] + steps
    return found[1:]
