"""The names of the features that a source tree gives its words and units, in a converter of format 1."""

from functools import lru_cache

from neuraltb.guidance.geometry import NO_UNIT, Geometry, first_bare_words, lowest_nodes
from neuraltb.treebank import Tree, without_indices
from neuraltb.treebank.brackets import Bracket, nesting

Names = tuple[str, ...]


def unit_features(source: Tree, placed: Geometry) -> list[Names]:
    return [
        _of_unit(unit, source.tags[head]) for unit, head in zip(placed.units, placed.head_words, strict=True)
    ]


def word_features(source: Tree) -> tuple[list[Names], list[int]]:
    """Each word's features, and its head: the first bare word of the nearest node that has another."""
    length, chains = len(source.words), source.chains()
    bounds = list(chains)
    labels = [without_indices(each[0]) for each in chains.values()] + [""]  # NO_UNIT finds the last.
    bare_words = first_bare_words(bounds, length)
    opened: list[list[int]] = [[] for _ in range(length)]
    closed: list[list[int]] = [[] for _ in range(length)]
    parents = [*nesting([Bracket(*span, "") for span in bounds], length).of_brackets, NO_UNIT]
    for node, (start, end) in enumerate(bounds):
        opened[start].append(node)
        closed[end - 1].append(node)

    features, heads, tags = [], [], source.tags
    for word, lowest in enumerate(lowest_nodes(bounds, length)):
        above = lowest
        while above != NO_UNIT and bare_words[above] in (word, -1):
            above = parents[above]
        head = word if above == NO_UNIT else bare_words[above]
        heads.append(head)
        first, last = (
            opened[word][0] if opened[word] else NO_UNIT,
            closed[word][0] if closed[word] else NO_UNIT,
        )
        features.append(
            _of_tag(tags[word])
            + _of_ancestors(labels[lowest], labels[parents[lowest]], labels[parents[parents[lowest]]])
            + _of_head(tags[head], head - word)
            + _of_edges(len(opened[word]), len(closed[word]), labels[first], labels[last])
            + _of_place(labels[lowest], lowest in opened[word], lowest in closed[word])
        )
    return features, heads


# Most of these recur, and a name that is already made and hashed costs far less.
_remembered = lru_cache(maxsize=2**15)


@_remembered
def _of_tag(tag: str) -> Names:
    return f"tag {tag}", f"tag stem {tag[:2]}"


@_remembered
def _of_ancestors(own: str, parent: str, grandparent: str) -> Names:
    return f"own {own}", f"parent {parent}", f"grandparent {grandparent}"


@_remembered
def _of_head(tag: str, offset: int) -> Names:
    return f"head tag {tag[:2]}", f"head offset {'+' if offset > 0 else '-'}{abs(offset).bit_length()}"


@_remembered
def _of_edges(opens: int, closes: int, opened: str, closed: str) -> Names:
    return f"opens {min(opens, 4)}", f"closes {min(closes, 6)}", f"opens a {opened}", f"closes a {closed}"


@_remembered
def _of_place(label: str, opens: bool, closes: bool) -> Names:
    return (f"place {label} {opens} {closes}",)


@_remembered
def _of_unit(unit: Names, head_tag: str) -> Names:
    return f"unit {unit[0]}", f"chain {' '.join(unit)}", f"headed by {head_tag}"
