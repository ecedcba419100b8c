"""Conjunctions of facts about where a span lies in the source tree, each as a 64-bit key.

Saved models hold these keys, so a template or fact may be added but never changed.
"""

from functools import lru_cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuraltb.chart import span_bounds
from neuraltb.guidance.geometry import NO_UNIT, Geometry, Integers, geometry
from neuraltb.treebank import Tree, category, plain

Keys = NDArray[np.int64]
LONGEST_RUN = 12  # A longer run from the middle of a node is not described, so that lists stay linear.

# A *run* is some neighbouring children of one node, or all of them. `side` is where it lies from the node's
# head, and `shape` adds which of its edges it reaches. `before` and `after` are the siblings beside it.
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
_SETS = ("inside", "left", "right")


class SpanKeys(NamedTuple):
    """Spans that nothing tells apart share a row."""

    span_rows: Integers  # [spans]
    rows: Integers  # [keys]: the row that each key belongs to
    keys: Keys
    row_count: int


def span_keys(source: Tree) -> SpanKeys:
    placed = geometry(source)
    is_run = ~placed.crossing & (placed.is_node | (placed.shared_edges > 0) | (placed.tiles <= LONGEST_RUN))
    facts, sets, labels = _facts(source, placed, np.flatnonzero(is_run))
    count = len(facts["side"])
    keys = [_conjoin(_TEMPLATES, facts).ravel()]
    rows = [np.repeat(np.arange(count), len(keys[0]) // count)]
    for name, members in sets.items():
        row, member = members.nonzero()
        own = {fact: facts[fact][row] for fact in ("side", "shape", "stem", "first")}
        found = _conjoin(_MEMBER_TEMPLATES, own | {"member": labels[member] + _key(name)})
        keys.append(found.ravel())
        rows.append(np.repeat(row, found.shape[1]))

    crossed = np.minimum(placed.crossed_left, 2) * 3 + np.minimum(placed.crossed_right, 2)
    kinds, others = np.unique((crossed * 5 + np.minimum(placed.tiles, 4))[~is_run], return_inverse=True)
    keys.append(_keys([n for k in kinds.tolist() for n in ("other", f"crossed {k // 5}", f"kind {k}")]))
    rows.append(count + np.repeat(np.arange(len(kinds)), 3))
    span_rows = is_run.cumsum() - 1
    span_rows[~is_run] = count + others
    return SpanKeys(span_rows, np.concatenate(rows), np.concatenate(keys), count + len(kinds))


def _facts(
    source: Tree, placed: Geometry, spans: Integers
) -> tuple[dict[str, Keys], dict[str, NDArray[np.bool_]], Keys]:
    """Each run's facts [runs], and its sets [runs, label] over the labels that are also returned.

    Arrays over words and over units have one more entry, which an index of -1 or past the end finds.
    """
    all_starts, all_ends = span_bounds(len(source.words))
    starts, ends, is_node = all_starts[spans], all_ends[spans], placed.is_node[spans]
    words = _keys([*(plain(word).lower() for word in source.words), ""])
    tags, stems = _keys([*source.tags, ""]), _keys([*(tag[:2] for tag in source.tags), ""])
    names = [unit[0] for unit in placed.units[: placed.node_count]]
    names += ["word"] * (len(placed.units) - placed.node_count)
    labels, coarse = _keys([*names, ""]), _keys([*(category(name).split(":")[0] for name in names), ""])
    heads = np.array([*placed.head_words, -1])

    own_spans = np.flatnonzero(placed.same != NO_UNIT)
    parents = np.full(len(labels), NO_UNIT)
    parents[placed.same[own_spans]] = placed.enclosing[own_spans]
    node = np.where(is_node, placed.same[spans], placed.enclosing[spans])
    head, single = heads[node], ends - starts == 1
    before, after = (np.where(is_node, NO_UNIT, each[spans]) for each in (placed.before, placed.after))
    first, last = (np.where(single, placed.same[spans], each[spans]) for each in (placed.first, placed.last))
    side = (head < starts) + 2 * (head >= ends)

    # With the units in the order of their parents and places, any run of children is a slice.
    order = placed.same[own_spans][np.argsort(placed.enclosing[own_spans], kind="stable")]
    rank = np.argsort(order)
    distinct, numbers = np.unique(coarse[order], return_inverse=True)
    counts = np.vstack([np.zeros(len(distinct), int), np.eye(len(distinct), dtype=int)[numbers].cumsum(0)])
    low, high = (np.searchsorted(parents[order], node, edge) for edge in ("left", "right"))  # type: ignore[call-overload]
    is_leaf = is_node & single
    edges = [low, np.where(is_leaf, low, rank[first]), np.where(is_leaf, low, rank[last] + 1), high]
    left, inside, right = (counts[edges[at + 1]] > counts[edges[at]] for at in range(3))
    sets = dict(zip(_SETS, (inside, left, right), strict=True))

    facts = {
        "side": side,
        "shape": side * 4 + 2 * (before == NO_UNIT) + (after == NO_UNIT),
        "single": single.astype(np.int64),
        "label": labels[node],
        "tag": tags[head],
        "stem": stems[head],
        "word": words[head],
        "parent": labels[parents[node]],
        "parent_stem": stems[heads[parents[node]]],
        "first": np.where(is_leaf, _key("word"), coarse[first]),
        "last": np.where(is_leaf, _key("word"), coarse[last]),
        "before": coarse[before],
        "after": coarse[after],
        "first_tag": tags[heads[first]],
        "last_tag": tags[heads[last]],
        "before_stem": stems[heads[before]],
        "after_stem": stems[heads[after]],
        "opening": words[starts],
        "opening_tag": tags[starts],
        "word_before": words[starts - 1],
        "word_after": words[ends],
        "tag_before": tags[starts - 1],
        "tag_after": tags[ends],
    }
    return facts | {name: members @ distinct for name, members in sets.items()}, sets, distinct


def _conjoin(templates: str, facts: dict[str, Keys]) -> Keys:
    """[runs, template]. The sums wrap around, as hashes should."""
    salts, factors = _factors(templates, tuple(facts))
    return np.column_stack(list(facts.values())) @ factors + salts


@lru_cache
def _factors(templates: str, facts: tuple[str, ...]) -> tuple[Keys, Keys]:
    parts = [template.split() for template in templates.split(",")]
    assert {fact for part in parts for fact in part} <= set(facts)
    factors = [[(_key(f"{fact} in {part}") | 1) * (fact in part) for part in parts] for fact in facts]
    return _keys([" ".join(part) for part in parts]), np.array(factors, dtype=np.int64)


def _keys(names: list[str]) -> Keys:
    return np.array([_key(name) for name in names], dtype=np.int64)


@lru_cache(maxsize=2**16)
def _key(name: str) -> int:
    return int.from_bytes(
        blake2b(name.encode("utf-8", "replace"), digest_size=8).digest(), "big", signed=True
    )
