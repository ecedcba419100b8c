"""What is known of each word of an analysis, as hashes. Saved models hold them, so none may change."""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from neuraltb.arcs.analysis import EMPTIES, FINE_TAG, LEVEL, PARENT, PART, SPINE, TIE, Analysis
from neuraltb.chart.compiling import compiled
from neuraltb.treebank import category, plain
from neuraltb.treebank.node import Pairs

_MARKS = (PARENT, LEVEL, SPINE, EMPTIES, TIE, PART)
MOST_FEATURES = 5
OF_FORM = ("word", "lemma", "shape", "prefix", "end1", "end2", "end3", "end4")
OF_TAG = (
    *(
        "tag",
        "stem",
        "fine",
        "rest",
        "label",
        "cat",
        "parentcat",
        "parent",
        "level",
        "spine",
        "empties",
        "tie",
    ),
    *("part", "feats", *(f"feat{number}" for number in range(MOST_FEATURES))),
)
OF_TREE = ("side", "kids", "kidcount", "firstlemma", "firstcat", "lastcat", "size", "nth", "before", "after")
SLOTS = (*OF_FORM, *OF_TAG, *OF_TREE)
LEMMA, STEM, LABEL, CAT, LEVEL_SLOT, SHAPE, SIDE = map(
    SLOTS.index, ("lemma", "stem", "label", "cat", "level", "shape", "side")
)


@lru_cache(maxsize=2**17)
def hashed(text: str) -> int:
    digest = hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


@compiled
def mixed(first: int, second: int) -> int:
    """One hash of two, which depends on their order."""
    value = (np.uint64(first) ^ (np.uint64(first) >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.int64((value + np.uint64(second)) * np.uint64(0x94D049BB133111EB) + np.uint64(1))  # type: ignore[return-value]


def attributes(analysis: Analysis) -> np.ndarray:
    """int64 [2 + words, slot]. Row 0 is the root's, and the last row stands for no word."""
    table = np.zeros((len(analysis.words) + 2, len(SLOTS)), np.int64)
    table[0], table[-1] = 1, 2
    table[1:-1, : len(OF_FORM)] = list(map(_of_form, analysis.words, analysis.lemmas))
    table[1:-1, len(OF_FORM) : SIDE] = list(map(_of_tag, analysis.tags, analysis.labels, analysis.features))
    _add_tree(table, with_root(analysis.heads))
    return table


def with_root(heads: Sequence[int]) -> np.ndarray:
    """So that a word's number is its place in the array."""
    return np.array((0, *heads), np.int64)


@lru_cache(maxsize=2**16)
def _of_form(word: str, lemma: str) -> np.ndarray:
    form = plain(word)
    lower = form.lower()
    kinds = ("A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else "." for c in form[:20])
    shape = "".join(kind for kind, _ in groupby(kinds))[:4]
    values = lower, lemma.lower() or lower, shape, lower[:3], *(lower[-size:] for size in (1, 2, 3, 4))
    return np.array([hashed(value) for value in values], np.int64)


@lru_cache(maxsize=2**16)
def _of_tag(tag: str, label: str, features: Pairs) -> np.ndarray:
    marks = dict(features)
    own = [f"{name}={value}" for name, value in features if not name.startswith(" ")]
    stem, _, rest = tag.partition("-")
    fine = marks.get(FINE_TAG)
    values = (
        *(tag, (stem or tag)[: None if fine or rest else 4], fine or tag, rest or (fine or "")[-2:]),
        *(label, category(label).partition(":")[0], category(marks.get(PARENT, ""))),
        *(marks.get(name, "") for name in _MARKS),
        "|".join(own),
        *(own + [""] * MOST_FEATURES)[:MOST_FEATURES],
    )
    return np.array([hashed(value) for value in values], np.int64)


@compiled
def _add_tree(table: np.ndarray, heads: np.ndarray) -> None:
    """Fill in `OF_TREE`: what a word's children and siblings are."""
    side, kids, count, first_lemma, first_cat, last_cat, size, nth, before, after = table.T[SIDE:]
    previous = np.zeros(len(heads), np.int64)  # Each word's child before the one at hand
    for word in range(1, len(heads)):
        head, is_new = heads[word], True
        side[word] = 3 if head == 0 else 4 + (head < word)
        for other in range(1, len(heads)):
            if heads[other] == head and other != word and table[other, CAT] == table[word, CAT]:
                nth[word] |= 4 if other < word else 8
                is_new &= other > word
        if previous[head]:
            before[word], after[previous[head]] = table[previous[head], CAT], table[word, CAT]
        previous[head] = word
        if head and table[word, SHAPE] != PUNCTUATION:
            if not count[head]:
                first_lemma[head], first_cat[head] = table[word, LEMMA] * (word < head), table[word, CAT]
            count[head], last_cat[head] = min(count[head] + 1, 4), table[word, CAT]
            kids[head] += table[word, CAT] * is_new
        while head:
            size[head] += 1
            head = heads[head]
    for word in range(1, len(heads)):
        size[word] = 3 + int(np.log2(1 + size[word]))


PUNCTUATION = hashed(".")
"""The shape of a word that has no letter or digit."""
