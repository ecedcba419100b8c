"""Conjunctions of facts about where a span lies in the source tree, each as a 64-bit key.

Saved models hold these keys, so a template or fact may be added but never changed.
"""

from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import Geometry, Integers, geometry
from neuraltb.model.linear.runs import FACTS, OTHER_KINDS, SETS, run_facts, runs_and_others
from neuraltb.treebank import Tree, category, plain

Keys = NDArray[np.int64]

_TEMPLATES = """
    side, shape, shape single, shape stem, shape tag, shape word, shape label, shape label stem,
    shape label single, shape tag single, shape word single, shape label tag, shape label parent_stem,
    shape label parent, side first, side last, side before, side after, side first before, side last after,
    side first last, side before after, side first after, side before last, side stem first, side stem last,
    side stem before, side stem after, side stem first before, side stem last after, shape stem first,
    shape stem last, shape first label, shape first last stem, shape stem before after,
    shape label first stem, side first first_tag, side last last_tag, side before before_stem,
    side after after_stem, side first opening, side first opening stem, side before word_before,
    side after word_after, side first opening_tag, side tag_before, side tag_after, shape stem inside,
    shape stem left, shape stem right
"""
# These fire once for each label in a set: of the children inside the run, left of it and right of it.
_MEMBER_TEMPLATES = "side member, shape stem member, side first member"
_MOST_FACTS = 4


class SpanKeys(NamedTuple):
    """Spans that nothing tells apart share a row."""

    span_rows: Integers  # [spans]
    rows: Integers  # [keys]: the row that each key belongs to, ascending
    keys: Keys
    row_count: int


def span_keys(source: Tree, placed: Geometry | None = None) -> SpanKeys:
    placed = placed or geometry(source)
    span_rows, runs, kinds = runs_and_others(placed.table, placed.node_count)
    facts, sets, labels = _facts(source, placed, runs)
    others = _OTHER_KEYS[kinds]
    rows, keys = _conjoin(facts, sets, labels + _SET_KEYS[:, None], others, *_OF_RUNS, *_OF_MEMBERS)
    return SpanKeys(span_rows, rows, keys, len(runs) + len(kinds))


def _facts(source: Tree, placed: Geometry, spans: Integers) -> tuple[Keys, NDArray[np.bool_], Keys]:
    of_words = [*map(_word_keys, source.words, source.tags), _word_keys("", "")]
    of_units = [_label_keys(unit[0]) for unit in placed.units[: placed.node_count]]
    of_units += [_label_keys("word")] * (len(placed.units) - placed.node_count) + [_label_keys("")]
    heads = np.array([*placed.head_words, -1])
    return run_facts(
        placed.table, placed.node_count, spans, np.array(of_words), np.array(of_units), heads, _key("word")
    )


@lru_cache(maxsize=2**16)
def _word_keys(word: str, tag: str) -> tuple[int, int, int]:
    return _key(plain(word).lower()), _key(tag), _key(tag[:2])


@lru_cache(maxsize=2**12)
def _label_keys(label: str) -> tuple[int, int]:
    return _key(label), _key(category(label).split(":")[0])


@compiled
def _conjoin(
    facts: Keys, sets: NDArray[np.bool_], members: Keys, others: Keys,
    salts: Keys, picks: Integers, factors: Keys,
    member_salts: Keys, member_picks: Integers, member_factors: Keys,
) -> tuple[Integers, Keys]:  # fmt: skip
    """Each key with its row, in the order of the rows. The sums wrap around, as hashes should."""
    size = len(facts) * len(salts) + sets.sum() * len(member_salts) + others.size
    rows, keys, at = np.empty(size, np.int64), np.empty(size, np.int64), 0
    for run in range(len(facts)):
        own, first = facts[run], at
        at = _add_keys(own, salts, picks, factors, keys, at)
        for kind in range(len(members)):
            for label in range(members.shape[1]):
                if sets[run, kind, label]:
                    own[-1] = members[kind, label]
                    at = _add_keys(own, member_salts, member_picks, member_factors, keys, at)
        rows[first:at] = run
    keys[at:] = others.ravel()
    rows[at:] = len(facts) + np.arange(others.size) // others.shape[1]
    return rows, keys


@compiled
def _add_keys(facts: Keys, salts: Keys, picks: Integers, factors: Keys, keys: Keys, at: int) -> int:
    for template in range(len(salts)):
        key = salts[template]
        for place in range(_MOST_FACTS):
            key += facts[picks[template, place]] * factors[template, place]
        keys[at + template] = key
    return at + len(salts)


def _factors(templates: str) -> tuple[Keys, Integers, Keys]:
    """Each template's salt, and its facts' numbers and factors, which are 0 past its last fact."""
    parts = [template.split() for template in templates.split(",")]
    picks, factors = np.zeros((2, len(parts), _MOST_FACTS), np.int64)
    for number, part in enumerate(parts):
        picks[number, : len(part)] = [FACTS.index(fact) for fact in part]
        factors[number, : len(part)] = [_key(f"{fact} in {part}") | 1 for fact in part]
    return _keys([" ".join(part) for part in parts]), picks, factors


def _keys(names: list[str]) -> Keys:
    return np.array([_key(name) for name in names], dtype=np.int64)


@lru_cache(maxsize=2**16)
def _key(name: str) -> int:
    return int.from_bytes(
        blake2b(name.encode("utf-8", "replace"), digest_size=8).digest(), "big", signed=True
    )


_OF_RUNS, _OF_MEMBERS, _SET_KEYS = _factors(_TEMPLATES), _factors(_MEMBER_TEMPLATES), _keys(list(SETS))
_OTHER_KEYS = np.array(
    [_keys(["other", f"crossed {kind // 5}", f"kind {kind}"]) for kind in range(OTHER_KINDS)]
)
