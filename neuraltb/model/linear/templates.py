"""Conjunctions of facts about where a span lies in the source tree, each as a 64-bit key.

Saved models hold these keys, so a template or fact may be added but never changed.
"""

from functools import lru_cache
from hashlib import blake2b
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neuraltb.chart.compiling import compiled
from neuraltb.guidance.geometry import Geometry, Integers, geometry
from neuraltb.model.example import Example, Morphology
from neuraltb.model.linear.runs import FACTS, OTHER_KINDS, SETS, RunFacts, run_facts, runs_and_others
from neuraltb.treebank import category, plain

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
    shape stem left, shape stem right,
    shape lemma, shape label lemma, shape label features, shape label parent_lemma, shape label size,
    shape label parent grandparent, shape label inside, shape label left, shape label right,
    shape label opening, shape label opening_stem, shape label stem_before, shape label word_before,
    shape label stem_after, shape label word_after, shape label closing_stem, side closing,
    side first_label stem, side last_label stem, side before_label stem, side after_label stem,
    side first_label first_lemma, side last_label last_lemma, side before_label before_lemma,
    side after_label after_lemma, side first_label first_opens, side after_label after_opens,
    side first before_label before_stem, side last after_label after_stem, side first first_stem last,
    side last last_stem first, side stem_before opening_stem, side closing_stem stem_after,
    side stem_before opening_stem stem_after, side opening_stem closing_stem size,
    shape lemma before, shape lemma after, shape lemma last, shape lemma first,
    shape stem head_before head_after, side crossed first last, side crossed before, side crossed after,
    shape label node_before, shape label node_after, shape label node_before node_after,
    shape label parent node_before, shape label parent node_after, shape label parent uncle_before,
    shape label parent uncle_after, shape label stem node_after, side first last last_opens,
    side first first_closes last, side last last_closes after, side first_ending last_opening,
    side first last last_opening, side last last_opening_word, side before before_opening first,
    side last after after_ending, shape label node_opening node_ending, side opening_tag second_tag,
    side tag_before opening_tag closing_tag, side opening_tag closing_tag tag_after,
    side closing_tag tag_after tag_after_next, side tag_before_last tag_before opening_tag,
    side label closing_tag, side tag_before tag_after single
"""
# These fire once for each label in a set: of the children inside the run, left of it and right of it.
_MEMBER_TEMPLATES = "side member, shape stem member, side first member"
# And these once for each feature of the head word, and on the whole sentence for each of its own.
_FEATURE_TEMPLATES = "shape single member, shape label member"
_MOST_FACTS, _WORD_FACTS = 4, 5


class SpanKeys(NamedTuple):
    """Spans that nothing tells apart share a row."""

    span_rows: Integers  # [spans]
    offsets: Integers  # [rows + 1]: where each row's keys begin
    keys: Keys


class _Templates(NamedTuple):
    salts: Keys  # [templates]
    picks: Integers  # [templates, _MOST_FACTS]: the numbers of its facts
    factors: Keys  # [templates, _MOST_FACTS], 0 past its last fact


class _Tables(NamedTuple):
    of_runs: _Templates
    of_members: _Templates
    of_features: _Templates
    sets: Keys  # [set]
    others: Keys  # [kind, key]


class _Members(NamedTuple):
    """The keys of each word's features, and then those of the sentence's."""

    keys: Keys
    bounds: Integers
    whole_run: int


def span_keys(
    example: Example, placed: Geometry | None = None, wanted: NDArray[np.bool_] | None = None
) -> SpanKeys:
    """`wanted` [spans] says which spans are worth describing. It must include the whole sentence."""
    assert example.source is not None
    placed = placed or geometry(example.source)
    wanted = np.ones(len(placed.same), np.bool_) if wanted is None else wanted
    span_rows, runs, kinds = runs_and_others(placed.table, placed.node_count, wanted)
    keys = [_word_keys(*word) for word in example.source_words()]
    found = _facts(keys, placed, runs)
    features = [each[_WORD_FACTS:] for each in keys] + [tuple(map(_key, example.details.context))]
    bounds = np.array([0, *accumulate(map(len, features))])
    members = _Members(np.fromiter(chain.from_iterable(features), np.int64), bounds, span_rows[len(keys) - 1])
    return SpanKeys(span_rows, *_conjoin(found, members, kinds, _TABLES))


def _facts(word_keys: list[tuple[int, ...]], placed: Geometry, spans: Integers) -> RunFacts:
    of_words = [each[:_WORD_FACTS] for each in (*word_keys, _word_keys("", "", Morphology()))]
    of_units = [_label_keys(unit[0]) for unit in placed.units[: placed.node_count]]
    of_units += [_label_keys("word")] * (len(placed.units) - placed.node_count) + [_label_keys("")]
    heads = np.array([*placed.head_words, -1])
    return run_facts(
        placed.table, placed.node_count, spans, np.array(of_words), np.array(of_units), heads, _key("word")
    )


@lru_cache(maxsize=2**16)
def _word_keys(word: str, tag: str, morphology: Morphology) -> tuple[int, ...]:
    """The first _WORD_FACTS are those of `run_facts`. Then comes one for each feature."""
    form, (coarse_tag, lemma, features) = plain(word).lower(), morphology
    names = form, tag, coarse_tag or tag[:2], lemma or form, "|".join(features), *features
    return tuple(map(_key, names))


@lru_cache(maxsize=2**12)
def _label_keys(label: str) -> tuple[int, int]:
    return _key(label), _key(category(label).split(":")[0])


@compiled
def _conjoin(found: RunFacts, members: _Members, kinds: Integers, tables: _Tables) -> tuple[Integers, Keys]:
    """Where each row's keys begin, and the keys. The sums wrap around, as hashes should."""
    facts, sets, labels = found.facts, found.sets, found.labels
    most_features = 2 * np.diff(members.bounds).max()
    a_run = len(tables.of_runs.salts) + most_features * len(tables.of_features.salts) + tables.others.shape[1]
    size = len(facts) * a_run + sets.sum() * len(tables.of_members.salts) + tables.others.size
    offsets, keys, at = np.empty(len(facts) + len(kinds) + 1, np.int64), np.empty(size, np.int64), 0
    for run in range(len(facts)):
        own, offsets[run] = facts[run], at
        at = _add_keys(own, tables.of_runs, keys, at)
        for kind in range(len(tables.sets)):
            for label in range(len(labels)):
                if sets[run, kind, label]:
                    own[-1] = labels[label] + tables.sets[kind]
                    at = _add_keys(own, tables.of_members, keys, at)
        for holder in (found.heads[run], len(members.bounds) - 2 if run == members.whole_run else -1):
            if holder >= 0:
                for member in members.keys[members.bounds[holder] : members.bounds[holder + 1]]:
                    own[-1] = member
                    at = _add_keys(own, tables.of_features, keys, at)
        if found.kinds[run] >= 0:
            at = _add_kind(tables.others[found.kinds[run]], keys, at)
    for number, kind in enumerate(kinds):
        offsets[len(facts) + number] = at
        at = _add_kind(tables.others[kind], keys, at)
    offsets[-1] = at
    return offsets, keys[:at]


@compiled
def _add_keys(facts: Keys, templates: _Templates, keys: Keys, at: int) -> int:
    salts, picks, factors = templates
    for template in range(len(salts)):
        key = salts[template]
        for place in range(_MOST_FACTS):
            key += facts[picks[template, place]] * factors[template, place]
        keys[at + template] = key
    return at + len(salts)


@compiled
def _add_kind(of_kind: Keys, keys: Keys, at: int) -> int:
    for place in range(len(of_kind)):
        keys[at + place] = of_kind[place]
    return at + len(of_kind)


def _templates(templates: str) -> _Templates:
    parts = [template.split() for template in templates.split(",")]
    picks, factors = np.zeros((2, len(parts), _MOST_FACTS), np.int64)
    for number, part in enumerate(parts):
        picks[number, : len(part)] = [FACTS.index(fact) for fact in part]
        factors[number, : len(part)] = [_key(f"{fact} in {part}") | 1 for fact in part]
    return _Templates(_keys([" ".join(part) for part in parts]), picks, factors)


def _keys(names: list[str]) -> Keys:
    return np.array([_key(name) for name in names], dtype=np.int64)


@lru_cache(maxsize=2**16)
def _key(name: str) -> int:
    return int.from_bytes(
        blake2b(name.encode("utf-8", "replace"), digest_size=8).digest(), "big", signed=True
    )


_TABLES = _Tables(
    _templates(_TEMPLATES),
    _templates(_MEMBER_TEMPLATES),
    _templates(_FEATURE_TEMPLATES),
    _keys(list(SETS)),
    np.array([_keys(["other", f"crossed {kind // 5}", f"kind {kind}"]) for kind in range(OTHER_KINDS)]),
)
