"""Facts about each *run* of a source tree: some neighbouring children of one node, or all of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import NO_UNIT, Integers

LONGEST_RUN = 12  # A longer run from the middle of a node is not described, so that lists stay linear.
OTHER_KINDS = 45  # Of spans that are no runs: by the nodes that they cross on each side, and their tiles

# `side` is where a run lies from its node's head, and `shape` adds which of the node's edges it reaches.
# `before` and `after` are the siblings beside it. The sets hold the labels of the children inside it, left
# of it and right of it. `member` is left for the caller to fill with one of those.
SETS = ("inside", "left", "right")
FACTS = (
    *("side", "shape", "single", "label", "tag", "stem", "word", "parent", "parent_stem"),
    *("first", "last", "before", "after", "first_tag", "last_tag", "before_stem", "after_stem"),
    *("opening", "opening_tag", "word_before", "word_after", "tag_before", "tag_after", *SETS, "member"),
)
_FACT_COUNT, _FIRST_SET = len(FACTS), FACTS.index(SETS[0])


class SpanRows(NamedTuple):
    """Each run has a row of scores to itself. After those come the rows that other spans share, by kind."""

    of_spans: Integers
    """The row of each span."""
    runs: Integers
    """The span of each of the first rows."""
    other_kinds: Integers
    """The kind of each of the remaining rows."""


@compiled
def runs_and_others(table: Integers, node_count: int) -> SpanRows:
    """`table` and `node_count` are those of a `Geometry`."""
    same, _, _, tiles, _, _, _, crossed_left, crossed_right, shared_edges, _ = table
    rows, runs, count = np.empty(len(same), np.int64), np.empty(len(same), np.int64), 0
    seen = np.zeros(OTHER_KINDS, np.int64)
    for span in range(len(same)):
        crossed = min(crossed_left[span], 2) * 3 + min(crossed_right[span], 2)
        if not crossed and (0 <= same[span] < node_count or shared_edges[span] or tiles[span] <= LONGEST_RUN):
            rows[span], runs[count] = count, span
            count += 1
        else:
            kind = crossed * 5 + min(tiles[span], 4)
            rows[span], seen[kind] = -1 - kind, 1
    places = count + seen.cumsum() - 1
    for span in range(len(same)):
        if rows[span] < 0:
            rows[span] = places[-1 - rows[span]]
    return SpanRows(rows, runs[:count], seen.nonzero()[0])


@compiled
def run_facts(
    table: Integers, node_count: int, spans: Integers, of_words: Integers, of_units: Integers,
    heads: Integers, of_leaf: int,
) -> tuple[Integers, NDArray[np.bool_], Integers]:  # fmt: skip
    """The facts [runs, fact] of these `spans`, and their sets [runs, set, label] over the labels returned.

    `of_words` has the keys of each word, tag and stem, and `of_units` those of each label and its category.
    They and `heads` have one more entry, which an index of -1 or past the end finds.
    """
    same, firsts, lasts, _, enclosing, befores, afters, _, _, _, _ = table
    words, tags, stems, labels, coarse = (
        of_words[:, 0],
        of_words[:, 1],
        of_words[:, 2],
        of_units[:, 0],
        of_units[:, 1],
    )
    parents, eldest, younger = np.full((3, len(labels)), NO_UNIT)
    for span in range(len(same) - 1, -1, -1):
        unit, parent = same[span], enclosing[span]
        if unit != NO_UNIT:
            parents[unit], younger[unit] = parent, eldest[parent]
            eldest[parent] = unit
    distinct, numbers = _numbered(coarse[:-1])

    facts, sets = (
        np.zeros((len(spans), _FACT_COUNT), np.int64),
        np.zeros((len(spans), 3, len(distinct)), np.bool_),
    )
    start, offset, length = 0, 0, len(words) - 1
    for run, span in enumerate(spans):
        while span >= offset + length - start:
            start, offset = start + 1, offset + length - start
        end, is_node = start + 1 + span - offset, 0 <= same[span] < node_count
        single = end - start == 1
        node = same[span] if is_node else enclosing[span]
        before = NO_UNIT if is_node else befores[span]
        after = NO_UNIT if is_node else afters[span]
        first = same[span] if single else firsts[span]
        last = same[span] if single else lasts[span]
        head, is_leaf = heads[node], is_node and single
        side = (head < start) + 2 * (head >= end)
        first_label = of_leaf if is_leaf else coarse[first]
        last_label = of_leaf if is_leaf else coarse[last]
        found = (
            side, side * 4 + 2 * (before == NO_UNIT) + (after == NO_UNIT), np.int64(single),
            labels[node], tags[head], stems[head], words[head],
            labels[parents[node]], stems[heads[parents[node]]],
            first_label, last_label, coarse[before], coarse[after],
            tags[heads[first]], tags[heads[last]], stems[heads[before]], stems[heads[after]],
            words[start], tags[start], words[start - 1], words[end], tags[start - 1], tags[end],
        )  # fmt: skip
        for at in range(len(found)):
            facts[run, at] = found[at]

        child, kind = eldest[node], 1  # The children left of the run come first.
        while child != NO_UNIT:
            kind = 0 if child == first else kind
            if not sets[run, kind, numbers[child]]:
                sets[run, kind, numbers[child]] = True
                facts[run, _FIRST_SET + kind] += coarse[child]
            kind = 2 if child == last else kind
            child = younger[child]
    return facts, sets, distinct


@compiled
def _numbered(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys, and each key's place among them."""
    distinct, numbers, count = np.empty_like(keys), np.zeros_like(keys), 0
    for at in range(len(keys)):
        while numbers[at] < count and distinct[numbers[at]] != keys[at]:
            numbers[at] += 1
        distinct[numbers[at]], count = keys[at], max(count, numbers[at] + 1)
    return distinct[:count], numbers
