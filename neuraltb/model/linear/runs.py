"""Facts about each *run* of a source tree: some neighbouring children of one node, or all of them.

A short span that crosses one node is described as a run too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import NO_UNIT, Integers

LONGEST_RUN = 12  # A longer run from the middle of a node is not described, so that lists stay linear.
LONGEST_CROSSING = 6  # In tiles
OTHER_KINDS = 45  # Of spans that are no runs: by the nodes that they cross on each side, and their tiles

# `side` is where a run lies from its node's head, and `shape` adds which of the node's edges it reaches.
# `before` and `after` are the siblings beside it. The sets hold the labels of the children inside it, left
# of it and right of it. `member` is left for the caller to fill with one of those.
# A `stem` is a coarse tag. A unit `opens` with its first child's label and `closes` with its last child's,
# and its `opening` and `ending` are the tags of its first and last word; the run's own are the words.
SETS = ("inside", "left", "right")
FACTS = (
    *("side", "shape", "single", "label", "tag", "stem", "word", "parent", "parent_stem"),
    *("first", "last", "before", "after", "first_tag", "last_tag", "before_stem", "after_stem"),
    *("opening", "opening_tag", "word_before", "word_after", "tag_before", "tag_after"),
    *("lemma", "features", "parent_lemma", "size", "crossed", "closing", "closing_stem", "opening_stem"),
    *("first_label", "last_label", "before_label", "after_label", "first_stem", "last_stem"),
    *("first_lemma", "last_lemma", "before_lemma", "after_lemma", "stem_before", "stem_after"),
    *("first_opens", "after_opens", "head_before", "head_after", "grandparent"),
    *("node_before", "node_after", "uncle_before", "uncle_after", "last_opens", "first_closes"),
    *("last_closes", "first_ending", "last_opening", "last_opening_word", "before_opening", "after_ending"),
    *("second_tag", "closing_tag", "node_opening", "node_ending", "tag_after_next", "tag_before_last"),
    *(*SETS, "member"),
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


class RunFacts(NamedTuple):
    facts: Integers  # [runs, fact]
    sets: NDArray[np.bool_]  # [runs, set, label]
    labels: Integers  # [label]: the keys of the labels that the sets range over
    heads: Integers  # [runs]: the head word of each run's node
    kinds: Integers  # [runs]: which kind a crossing one would be among the other spans, or -1


@compiled
def _kind(crossed_left: int, crossed_right: int, tiles: int) -> int:
    return (min(crossed_left, 2) * 3 + min(crossed_right, 2)) * 5 + min(tiles, 4)


@compiled
def runs_and_others(table: Integers, node_count: int, wanted: NDArray[np.bool_]) -> SpanRows:
    """`table` and `node_count` are those of a `Geometry`. Spans that are not `wanted` count as others."""
    same, _, _, tiles, _, _, _, crossed_left, crossed_right, shared_edges, _ = table
    rows, runs, count = np.empty(len(same), np.int64), np.empty(len(same), np.int64), 0
    seen = np.zeros(OTHER_KINDS, np.int64)
    for span in range(len(same)):
        crossed = min(crossed_left[span], 2) * 3 + min(crossed_right[span], 2)
        is_run = not crossed and (
            0 <= same[span] < node_count or shared_edges[span] or tiles[span] <= LONGEST_RUN
        )
        if wanted[span] and (is_run or (crossed in (1, 3) and tiles[span] <= LONGEST_CROSSING)):
            rows[span], runs[count] = count, span
            count += 1
        else:
            kind = _kind(crossed_left[span], crossed_right[span], tiles[span])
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
) -> RunFacts:  # fmt: skip
    """Describe these `spans`.

    `of_words` has the keys of each word, tag, stem, lemma and bundle of features, and `of_units` those of
    each label and its category.
    They and `heads` have one more entry, which an index of -1 or past the end finds.
    """
    same, firsts, lasts, tiles, enclosing, befores, afters, crossed_left, crossed_right, _, _ = table
    lemmas, features = of_words[:, 3], of_words[:, 4]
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
    initial, final, elder, next_to, opens, closes = _outlines(table, coarse, len(words) - 1)
    distinct, numbers = _numbered(coarse[:-1])

    facts, sets = (
        np.zeros((len(spans), _FACT_COUNT), np.int64),
        np.zeros((len(spans), 3, len(distinct)), np.bool_),
    )
    run_heads, kinds = np.full((2, len(spans)), -1)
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
        side = (head < start) + 2 * (head >= end) + 3 * crossed_left[span] + 6 * crossed_right[span]
        crossed = parents[first] if crossed_left[span] else parents[last] if crossed_right[span] else NO_UNIT
        first_label = of_leaf if is_leaf else coarse[first]
        last_label = of_leaf if is_leaf else coarse[last]
        found = (
            side, side * 4 + 2 * (before == NO_UNIT) + (after == NO_UNIT), np.int64(single),
            labels[node], tags[head], stems[head], words[head],
            labels[parents[node]], stems[heads[parents[node]]],
            first_label, last_label, coarse[before], coarse[after],
            tags[heads[first]], tags[heads[last]], stems[heads[before]], stems[heads[after]],
            words[start], tags[start], words[start - 1], words[end], tags[start - 1], tags[end],
            lemmas[head], features[head], lemmas[heads[parents[node]]], np.int64(np.log2(end - start)),
            coarse[crossed], words[end - 1], stems[end - 1], stems[start],
            labels[first], labels[last], labels[before], labels[after],
            stems[heads[first]], stems[heads[last]],
            lemmas[heads[first]], lemmas[heads[last]], lemmas[heads[before]], lemmas[heads[after]],
            stems[start - 1], stems[end], opens[first], opens[after],
            stems[head - 1], stems[min(head + 1, length)], labels[parents[parents[node]]],
            coarse[elder[node]], coarse[next_to[node]],
            coarse[elder[parents[node]]], coarse[next_to[parents[node]]],
            opens[last], closes[first], closes[last],
            tags[final[first]], tags[initial[last]], words[initial[last]],
            tags[initial[before]], tags[final[after]],
            tags[start + 1], tags[end - 1], tags[initial[node]], tags[final[node]],
            tags[min(end + 1, length)], tags[max(start - 2, -1)],
        )  # fmt: skip
        for at in range(len(found)):
            facts[run, at] = found[at]
        run_heads[run] = head
        if side > 2:
            kinds[run] = _kind(crossed_left[span], crossed_right[span], tiles[span])
            continue

        child, kind = eldest[node], 1  # The children left of the run come first.
        while child != NO_UNIT:
            kind = 0 if child == first else kind
            if not sets[run, kind, numbers[child]]:
                sets[run, kind, numbers[child]] = True
                facts[run, _FIRST_SET + kind] += coarse[child]
            kind = 2 if child == last else kind
            child = younger[child]
    return RunFacts(facts, sets, distinct, run_heads, kinds)


@compiled
def _outlines(table: Integers, coarse: Integers, length: int) -> Integers:
    """Each unit's first and last word, its two siblings, and the labels of its first and last child."""
    same, firsts, lasts, _, _, befores, afters, _, _, _, _ = table
    found, span = np.full((6, len(coarse)), NO_UNIT), 0
    found[4:] = coarse[NO_UNIT]
    for start in range(length):
        for end in range(start + 1, length + 1):
            if same[span] != NO_UNIT:
                own = start, end - 1, befores[span], afters[span], coarse[firsts[span]], coarse[lasts[span]]
                for at in range(len(own)):
                    found[at, same[span]] = own[at]
            span += 1
    return found


@compiled
def _numbered(keys: Integers) -> tuple[Integers, Integers]:
    """The distinct keys, and each key's place among them."""
    distinct, numbers, count = np.empty_like(keys), np.zeros_like(keys), 0
    for at in range(len(keys)):
        while numbers[at] < count and distinct[numbers[at]] != keys[at]:
            numbers[at] += 1
        distinct[numbers[at]], count = keys[at], max(count, numbers[at] + 1)
    return distinct[:count], numbers
