"""Two tokenisations of one text, aligned by their letters."""

import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from neuraltb.treebank.spelling import plain
from neuraltb.treebank.tree import Bracket, Tree

MOST_CONTRACTED_WORDS, MOST_CONTRACTED_LETTERS = 3, 8
CONTRACTION_SHARE = 0.9  # Of its letters, what counts as shared if the words on both sides of it agree.


class Group(NamedTuple):
    """The places of words that correspond. One side is empty where only the other has the words."""

    first: range
    second: range


@dataclass(frozen=True)
class Alignment:
    """The smallest groups of words that spell the same stretch of text in two tokenisations.

    Case, accents and the spelling of quotes and brackets make no difference. Where letters differ, as in a
    contraction, the words between the matching stretches form a group.

    >>> alignment = Alignment.of(["du", "pain", "."], ["de", "le", "pain"])
    >>> [(list(first), list(second)) for first, second in alignment.groups]
    [([0], [0, 1]), ([1], [2]), ([2], [])]

    Attributes:
        groups: In the order of the text. Each word of each side is in exactly one.
    """

    first: tuple[str, ...]
    second: tuple[str, ...]
    groups: tuple[Group, ...]

    @classmethod
    def of(cls, first: Sequence[str], second: Sequence[str]) -> "Alignment":
        """O(n) if the two have the same characters, and else at worst O(n²) in them."""
        cuts = sorted({(0, 0), *_shared_cuts(first, second), (len(first), len(second))})
        groups = [Group(range(a[0], b[0]), range(a[1], b[1])) for a, b in pairwise(cuts)]
        return cls(tuple(first), tuple(second), tuple(groups))._with_contractions()

    def reversed(self) -> "Alignment":
        return Alignment(self.second, self.first, tuple(Group(b, a) for a, b in self.groups))

    @property
    def similarity(self) -> float:
        """The share of letters that the sides have in common, from 0 to 1. A contraction has most."""
        spelled = [self._letters(group) for group in self.groups]
        same = [True, *(first == second for first, second in spelled), True]
        shared = 0.0
        for at, (first, second) in enumerate(spelled):
            if first == second:
                shared += len(first) + len(second)
            elif same[at] and same[at + 2] and self._is_contraction(self.groups[at]):
                shared += CONTRACTION_SHARE * (len(first) + len(second))
            else:
                blocks = SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks()
                shared += 2 * sum(block.size for block in blocks)
        total = sum(len(first) + len(second) for first, second in spelled)
        return shared / total if total else 1.0

    def counterparts(self) -> list[int | None]:
        """For each word of `second`, the word of `first` in which it begins, or None if `first` lacks it."""
        found: list[int | None] = []
        for first, second in self.groups:
            ends = list(accumulate(len(letters(self.first[at])) for at in first))
            offset = 0
            for at in second:
                found.append(first[min(bisect_right(ends, offset), len(first) - 1)] if first else None)
                offset += len(letters(self.second[at]))
        return found

    def carried(self, tree: Tree, other_tag: str = "_") -> Tree:
        """Move `tree`, which is over the words of `first`, onto those of `second`.

        Each word takes the tag and the phrases of its counterpart, and a phrase that gets no word is gone.
        A word with no counterpart is tagged `other_tag`, and attached as high as its neighbours allow.
        """
        counterparts = self.counterparts()
        places = [at for at, word in enumerate(counterparts) if word is not None]
        origins = [word for word in counterparts if word is not None]
        brackets = []
        for start, end, label in tree.brackets:
            low, high = bisect_left(origins, start), bisect_left(origins, end)
            if (start, end) == (0, len(self.first)):
                brackets.append(Bracket(0, len(self.second), label))
            elif low < high:
                brackets.append(Bracket(places[low], places[high - 1] + 1, label))
        tags = tuple(other_tag if word is None else tree.tags[word] for word in counterparts)
        moved = Tree(self.second, tags, tuple(brackets), root=tree.root, escapes=tree.escapes)
        return replace(moved, id=tree.id, comments=tree.comments, location=tree.location)

    def _letters(self, group: Group) -> tuple[str, str]:
        first, second = (self.first[at] for at in group.first), (self.second[at] for at in group.second)
        return "".join(map(letters, first)), "".join(map(letters, second))

    def _is_contraction(self, group: Group) -> bool:
        (one, short), (several, long) = sorted(
            zip(map(len, group), map(len, self._letters(group)), strict=True)
        )
        return one == 1 < several <= MOST_CONTRACTED_WORDS and 0 < short <= long <= MOST_CONTRACTED_LETTERS

    def _with_contractions(self) -> "Alignment":
        """Join a word that only one side has to a neighbour whose letters differ: `du` is not just `de`."""
        groups: list[Group] = []
        for group in self.groups:
            if groups and any(
                not all(lone) and any(self._letters(lone)) and all(host) and len(set(self._letters(host))) > 1
                for lone, host in ((group, groups[-1]), (groups[-1], group))
            ):
                group = Group(*(range(a.start, b.stop) for a, b in zip(groups.pop(), group, strict=True)))
            groups.append(group)
        return replace(self, groups=tuple(groups))


@lru_cache(maxsize=2**16)
def letters(word: str) -> str:
    """The letters and digits of a word, with no case and no accents.

    >>> letters("L'été"), letters("-LRB-")
    ('lete', '')
    """
    return "".join(each for each in _characters(word) if unicodedata.category(each)[0] in "LMN")


@lru_cache(maxsize=2**16)
def _characters(word: str) -> str:
    """Never empty, so that each word has its own place in the text."""
    text = unicodedata.normalize("NFKD", plain(word)).casefold()
    return "".join(each for each in text if not unicodedata.combining(each) and not each.isspace()) or " "


def _shared_cuts(first: Sequence[str], second: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Pairs of word boundaries that stand at the same place in the text."""
    texts = ["".join(map(_characters, words)) for words in (first, second)]
    ours, theirs = ([0, *accumulate(len(_characters(word)) for word in words)] for words in (first, second))
    blocks: Sequence[tuple[str, int, int, int, int]] = [("equal", 0, len(texts[0]), 0, len(texts[1]))]
    if texts[0] != texts[1]:
        blocks = SequenceMatcher(None, texts[0], texts[1], autojunk=False).get_opcodes()
    last = (0, 0)
    for kind, start, end, other_start, other_end in blocks:
        here = range(bisect_left(ours, start), bisect_right(ours, end))
        there = range(bisect_left(theirs, other_start), bisect_right(theirs, other_end))
        if kind == "equal":
            by_offset = {theirs[cut] - other_start: cut for cut in there}
            cuts = [(cut, by_offset[ours[cut] - start]) for cut in here if ours[cut] - start in by_offset]
        elif len(here) == len(there):
            cuts = list(zip(here, there, strict=True))
        else:
            cuts = [(here[0], there[0]), (here[-1], there[-1])] if here and there else []
        for cut in cuts:
            if cut[0] >= last[0] and cut[1] >= last[1]:
                yield (last := cut)
