"""The features of an arc and of a word, as hashes of what one or two analyses of the sentence say.

A template such as `d.label h.tag up` joins the label of the dependent, the tag of the head, and a measure of
the path between them. A `2` after a role or a measure takes it from the second analysis, which is the
tree that is being tagged. Saved models hold the hashes, so no template may change.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neuraltb.arcs.analysis import Analysis, depths
from neuraltb.arcs.attributes import (
    CAT,
    LABEL,
    LEVEL_SLOT,
    PUNCTUATION,
    SHAPE,
    SLOTS,
    STEM,
    attributes,
    hashed,
    mixed,
    with_root,
)
from neuraltb.chart.compiling import compiled

# The dependent and the head, and their neighbours; their heads; their lowest common ancestor, and its
# children on the way to each.
ROLES = ("d", "h", "d-", "d+", "h-", "h+", "dp", "hp", "top", "dc", "hc")
MEASURES = (
    "way",
    "dir",
    "far",
    "labels",
    "cats",
    "stems",
    "level",
    "between",
    "rivals",
    "marks",
    "tied",
    "edge",
)
LONGEST_PATH, NEAR, MOST_CANDIDATES = 4, 2, 24


class View(NamedTuple):
    """One or two analyses of a sentence, as arrays."""

    table: np.ndarray  # [analysis, 2 + words, slot]
    links: np.ndarray  # [analysis, 5, 1 + words]: each word's head, tie and depth, and its subtree's edges

    @classmethod
    def of(cls, analysis: Analysis) -> "View":
        links = [with_root(each) for each in (analysis.heads, analysis.ties, depths(analysis.heads))]
        table = attributes(analysis)
        return cls(table[None], np.array([[*links, *_edges(table, links[0])]]))

    def beside(self, draft: Analysis) -> "View":
        return View._make(map(np.concatenate, zip(self, View.of(draft), strict=True)))


def compile_templates(text: str) -> np.ndarray:
    """int64 [template, 1 + part, 3]: its own hash, and then each part's analysis, role and slot."""
    names = [each.strip() for each in text.replace("\n", ";").split(";") if each.strip()]
    found = np.full((len(names), 1 + max(len(name.split()) for name in names), 3), -1, np.int64)
    for row, name in zip(found, names, strict=True):
        row[0] = hashed(name)
        for at, part in enumerate(name.split(), 1):
            role, _, slot = part.partition(".")
            layer, role = int(role.endswith("2")), role.removesuffix("2")
            row[at] = (
                (layer, ROLES.index(role), SLOTS.index(slot)) if slot else (layer, -1, MEASURES.index(role))
            )
    return found


def _each(roles: str, slots: str) -> str:
    return "".join(f"{role}.{slot};" for role in roles.split() for slot in slots.split())


_ARC = f"""
    {_each("d h", "word lemma tag fine label cat parent spine empties tie kids firstlemma feats")}
    {_each("d", "end3 shape rest part nth before after feat0 feat1 feat2")} {_each("top dc hc", "label stem")}
    d-.stem; d+.stem; dp.lemma; dp.label
    way; dir far; way dir; labels; cats dir; stems dir; tied d.tie; tied d.tie way
    way dir d.label; way dir d.stem; way d.lemma; way h.label; way dir h.stem; way h.lemma; way d.part h.part
    way dir d.label h.label; way dir d.stem h.stem; way dir d.cat h.stem; way dir d.stem h.cat
    labels dir d.stem; labels dir h.stem; labels d.lemma; labels h.lemma; labels top.lemma; cats top.stem dir
    labels d.parent; cats dir d.parentcat level; cats dir top.label; cats dir rivals; cats dir between
    cats dir marks; cats dir hc.nth; cats h.kids; cats d.kids; cats top.kids; cats dir h.spine; cats d.spine
    cats dir d.before d.after; cats dir hc.before hc.after; cats h.firstlemma; cats d.firstlemma
    way dir d.lemma h.stem; way dir d.lemma h.cat; way d.cat h.lemma; way d.firstlemma h.lemma
    dir far d.stem h.stem; dir far d.lemma; dir d.stem h.stem rivals; dir d.lemma marks way
    way d.rest h.rest d.cat; way d.fine h.fine; dir far d.stem d-.stem d+.stem; way dir d.stem h.stem h-.stem
    way dir d.stem h.stem h+.stem; d.lemma h.lemma; way d.label d.tag; way d.label d.firstlemma
    way d.label d.empties; way d.cat h.empties
    edge dir d.stem; edge dir d.lemma; edge d.stem h.label; edge d.stem h.cat h.side; edge d.stem h.stem way
    d.lemma h.side d+.stem; d.lemma dir far d+.stem
    edge d.lemma h.cat; edge d.stem h.size h.side; edge d.stem h.firstcat; edge d.stem h.side d+.stem
"""
# With nothing joined, the hidden layer has to join them. So this model errs in other places than the first.
_PARTS = f"""
    {_each("d h", "word lemma tag stem label cat parent spine empties tie kids firstlemma")}
    {_each("d", "end2 end3 shape rest part nth before after")} {_each("top dc hc", "label stem")}
    d-.stem; d+.stem; way dir; dir far; labels; cats dir; stems dir; edge dir; tied; level; rivals; between
    marks; h.side; dir far d.stem
"""
# With no words, a model that learns from a parser's trees takes over the parser's habits, and not its slips.
_STRUCTURE = f"""
    {_each("d h", "tag fine label cat")} d.parent; d.spine; way dir; labels; cats dir; stems dir
    tied d.tie way; way dir d.label; way dir d.stem; way dir h.label; way dir h.stem; way dir d.cat h.stem
    way dir d.stem h.cat
    labels dir d.stem; labels dir h.stem; cats dir d.parentcat level; edge dir d.stem; cats dir between
"""
_WORD = f"""
    {_each("d", "word lemma shape prefix end1 end2 end3 end4 tag stem fine rest label parent spine empties")}
    {_each("d", "tie part feats feat0 feat1 feat2 feat3 feat4 kids firstlemma side before after")}
    {_each("d- d+ dp", "word tag end2 label")} dp.feats; dp.rest; {_each("d2", "tag label kids firstlemma")}
    {_each("dp2", "tag word label end2")} d2.tag d.end2; d2.tag d.end3; d2.tag d.word; d2.tag d.tag
    d2.label d.label; d2.label dp2.label; d2.label dp2.tag; d2.tag d.lemma; d.tag d.end2
    d2.label d.stem d2.side
"""
ARC, PARTS, STRUCTURE, WORD = map(compile_templates, (_ARC, _PARTS, _STRUCTURE, _WORD))


@compiled
def _edges(table: np.ndarray, heads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many words, punctuation apart, stand before each subtree's start and before its end."""
    starts, ends, seen = np.full(len(heads), len(heads)), np.zeros(len(heads), np.int64), 0
    for word in range(1, len(heads)):
        if table[word, SHAPE] == PUNCTUATION:
            starts[word], ends[word] = min(starts[word], seen), max(ends[word], seen)
            continue
        node = word
        while node:
            starts[node], ends[node], node = min(starts[node], seen), seen + 1, heads[node]
        seen += 1
    starts[0], ends[0] = 0, seen
    return starts, ends


@compiled
def _edge(links: np.ndarray, word: int, head: int) -> int:
    """Where a word's subtree lies beside a head's, and whether that is the largest subtree with this edge."""
    heads, starts, ends = links[0], links[3], links[4]
    opens, closes = starts[heads[head]] != starts[head], ends[heads[head]] != ends[head]
    if ends[word] == starts[head] or starts[word] == starts[head]:
        return 1 + 2 * opens + (starts[word] != starts[head])
    if starts[word] == ends[head] or ends[word] == ends[head]:
        return 5 + 2 * closes + (ends[word] != ends[head])
    if not starts[head] < starts[word] < ends[head]:
        return 0
    for other in range(1, len(heads)):  # It is inside. Does it cut one of the head's children?
        if heads[other] == head and starts[other] < starts[word] and ends[word] < ends[other]:
            return 9
    return 10


@compiled
def _path(links: np.ndarray, dependent: int, head: int) -> tuple[int, int, int, int, int]:
    """The steps up and down, the common ancestor, and its child on each side or else -1."""
    heads, depth = links[0], links[2]
    up = down = 0
    from_dependent = from_head = -1
    while dependent != head:
        if depth[dependent] >= depth[head]:
            up, from_dependent, dependent = up + 1, dependent, heads[dependent]
        else:
            down, from_head, head = down + 1, head, heads[head]
    return up, down, head, from_dependent, from_head


@compiled
def candidates(links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The dependents and heads of the arcs worth scoring: short ones, and those from the root word."""
    size = links.shape[2]
    dependents, heads = np.empty(size * MOST_CANDIDATES, np.int64), np.empty(size * MOST_CANDIDATES, np.int64)
    count, costs = 0, np.empty(size)
    for word in range(1, size):
        for head in range(size):
            steps = 2.0 if head and abs(head - word) <= NEAR else 3.0 if links[0, 2, head] == 1 else 99.0
            for layer in range(len(links)):
                up, down, _, _, _ = _path(links[layer], word, head)
                steps = min(steps, 1 if links[layer, 1, word] == head else up + down - 0.7 * (down == 0))
            costs[head] = 99 if head == word else steps + (head > 0) * min(abs(head - word), 99) / 100
        for head in np.argsort(costs, kind="mergesort")[:MOST_CANDIDATES]:
            if costs[head] < LONGEST_PATH:
                dependents[count], heads[count] = word, head
                count += 1
    return dependents[:count], heads[:count]


@compiled
def _describe(
    table: np.ndarray, links: np.ndarray, word: int, head: int, roles: np.ndarray, measures: np.ndarray
) -> None:
    """Fill in the word in each of `ROLES`, and the value of each of `MEASURES`."""
    heads = links[0]
    up, down, top, from_word, from_head = _path(links, word, head)
    found = (
        word,
        head,
        word - 1,
        word + 1,
        head - 1,
        head + 1,
        heads[word],
        heads[head],
        top,
        from_word,
        from_head,
    )
    for at in range(len(found)):
        roles[at] = found[at]
    way = min(up, 4) * 10 + min(down, 4) + 100 * (head == 0)
    labels = cats = stems = way
    for node in (word, head) if up + down <= LONGEST_PATH else (top, top):
        while node != top:
            labels, cats = mixed(labels, table[node, LABEL]), mixed(cats, table[node, CAT])
            stems, node = mixed(stems, table[node, STEM]), heads[node]
    between = rivals = marks = same = 0
    left, right = (from_word, from_head) if up and down else (word, head)
    for other in range(min(left, right) + 1, max(left, right)) if head else range(0):
        if heads[other] == top:
            between += table[other, SHAPE] != PUNCTUATION
            same += table[other, CAT] == table[right if down else left, CAT]
    for other in range(min(word, head) + 1, max(word, head)) if head else range(0):
        rivals += table[other, STEM] == table[head, STEM]
        marks += table[other, SHAPE] == PUNCTUATION
    is_level = table[from_word, LEVEL_SLOT] == table[from_head, LEVEL_SLOT]
    level = 1 + is_level if up and down else table[word, LEVEL_SLOT]
    far = abs(word - head) if abs(word - head) < 4 else 2 + int(np.log2(abs(word - head)))
    values = (
        way, np.int64(head < word), far * (head > 0), labels, cats, mixed(stems, table[top, STEM]), level,
        min(between, 3), min(rivals, 2) + 3 * min(same, 2), min(marks, 3), np.int64(links[1, word] == head),
        _edge(links, word, head),
    )  # fmt: skip
    for at in range(len(values)):
        measures[at] = values[at]


@compiled
def _keys(
    table: np.ndarray, links: np.ndarray, dependents: np.ndarray, heads: np.ndarray, templates: np.ndarray
) -> np.ndarray:
    keys = np.empty((len(heads), len(templates)), np.int64)
    roles, measures = (
        np.empty((len(table), len(ROLES)), np.int64),
        np.empty((len(table), len(MEASURES)), np.int64),
    )
    for arc in range(len(heads)):
        for layer in range(len(table)):
            _describe(table[layer], links[layer], dependents[arc], heads[arc], roles[layer], measures[layer])
        for number in range(len(templates)):
            key = templates[number, 0, 0]
            for part in range(1, templates.shape[1]):
                layer, role, slot = (
                    templates[number, part, 0],
                    templates[number, part, 1],
                    templates[number, part, 2],
                )
                if layer < 0:
                    break
                key = mixed(
                    key, measures[layer, slot] if role < 0 else table[layer, roles[layer, role], slot]
                )
            keys[arc, number] = key
    return keys


def feature_keys(
    view: View,
    dependents: Sequence[int] | np.ndarray,
    heads: Sequence[int] | np.ndarray,
    templates: np.ndarray,
) -> np.ndarray:
    """int64 [arcs, template]. Words are counted from 1."""
    return _keys(*view, np.asarray(dependents, np.int64), np.asarray(heads, np.int64), templates)
