"""A source tree as input to the network. Dependencies arrive as brackets, so one path serves both."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from neuraltb.chart import span_count
from neuraltb.guidance.geometry import NO_UNIT, Integers, first_bare_words, geometry, lowest_nodes
from neuraltb.model.vocabulary import UNKNOWN, Vocabulary
from neuraltb.treebank import Tree
from neuraltb.treebank.labels import without_indices

WORD_FEATURES, SPAN_FEATURES = 12, 6
_SHAPES = (3, 3, 6, 4, 2)  # crossed left, crossed right, tiles, shared edges, holds the head
_ROLES = ("is", "first", "last", "within")
_NO_LABEL = ("",)


class SourceBatch(NamedTuple):
    word_features: Tensor  # [words, WORD_FEATURES]
    heads: Tensor  # [words]: the word that each depends on, or itself
    kinds: Tensor  # [kinds, SPAN_FEATURES]: the distinct rows of span features
    span_kinds: Tensor  # [spans]


def feature_names(source: Tree) -> Iterator[str]:
    """The features that `source` shows, for building a vocabulary."""
    yield from (name for names in _word_features(source)[0] for name in names)
    for unit in [*geometry(source).units, _NO_LABEL]:
        yield from (_unit_feature(role, unit) for role in _ROLES)


def base_vocabulary() -> Vocabulary:
    """Starts with every span shape, so that a shape's code is its number less one."""
    return Vocabulary(f"shape {code}" for code in range(np.prod(_SHAPES) + _SHAPES[2]))


def source_batch(sources: Sequence[Tree | None], lengths: Sequence[int], names: Vocabulary) -> SourceBatch:
    word_rows: list[list[int]] = []
    heads: list[int] = []
    span_rows = [np.zeros((1, SPAN_FEATURES), np.int64)]  # Kind 0 stands for no source.
    for source, length in zip(sources, lengths, strict=True):
        offset = len(word_rows)
        if source is None:
            word_rows += [[UNKNOWN] * WORD_FEATURES] * length
            heads += range(offset, offset + length)
            span_rows.append(np.zeros((span_count(length), SPAN_FEATURES), np.int64))
        else:
            features, own_heads = _word_features(source)
            word_rows += map(names.numbers, features)
            heads += (offset + head for head in own_heads)
            span_rows.append(_span_features(source, names))
    kinds, span_kinds = _distinct_rows(np.concatenate(span_rows), len(names))
    return SourceBatch(
        torch.tensor(word_rows),
        torch.tensor(heads),
        torch.from_numpy(kinds),
        torch.from_numpy(span_kinds[1:]),
    )


class SourceFeatures(nn.Module):
    """Embeds the features. They are added to word and span vectors, so no source is simply zero."""

    def __init__(self, names: Vocabulary, word_size: int, span_size: int) -> None:
        super().__init__()
        self.of_words = nn.Embedding(len(names), word_size, padding_idx=UNKNOWN)
        self.of_spans = nn.Embedding(len(names), span_size, padding_idx=UNKNOWN)
        self.of_head = nn.Linear(word_size, word_size, bias=False)
        with torch.no_grad():
            self.of_words.weight *= 0.15
            self.of_spans.weight *= 0.1
            self.of_head.weight *= 0.1

    def words(self, batch: SourceBatch, vectors: Tensor, shown: Tensor) -> Tensor:
        """What the source adds to `vectors` [words, size], where `shown` [words]."""
        heads = self.of_head(vectors).index_select(0, batch.heads)
        return (self.of_words(batch.word_features).sum(1) + heads) * shown[:, None]

    def kinds(self, batch: SourceBatch) -> Tensor:
        """Returns float [kinds, size]."""
        return self.of_spans(batch.kinds).sum(1)


def _word_features(source: Tree) -> tuple[list[list[str]], list[int]]:
    """Each word's features, and its head: the first bare word of the nearest node that has another."""
    length, chains = len(source.words), source.chains()
    bounds = list(chains)
    labels = [without_indices(chain[0]) for chain in chains.values()] + [""]  # NO_UNIT finds the last.
    bare_words = first_bare_words(bounds, length)
    opened: list[list[int]] = [[] for _ in range(length)]
    closed: list[list[int]] = [[] for _ in range(length)]
    parents, open_nodes = [], list[int]()
    for node, (start, end) in enumerate(bounds):
        while open_nodes and bounds[open_nodes[-1]][1] <= start:
            open_nodes.pop()
        parents.append(open_nodes[-1] if open_nodes else NO_UNIT)
        open_nodes.append(node)
        opened[start].append(node)
        closed[end - 1].append(node)
    parents.append(NO_UNIT)

    features, heads = [], []
    for word, lowest in enumerate(lowest_nodes(bounds, length).tolist()):
        above = lowest
        while above != NO_UNIT and bare_words[above] in (word, -1):
            above = parents[above]
        head = word if above == NO_UNIT else bare_words[above]
        heads.append(head)
        features.append(
            [
                f"tag {source.tags[word]}",
                f"tag stem {source.tags[word][:2]}",
                f"own {labels[lowest]}",
                f"parent {labels[parents[lowest]]}",
                f"grandparent {labels[parents[parents[lowest]]]}",
                f"head tag {source.tags[head][:2]}",
                f"head offset {'+' if head > word else '-'}{abs(head - word).bit_length()}",
                f"opens {min(len(opened[word]), 4)}",
                f"closes {min(len(closed[word]), 6)}",
                f"opens a {labels[opened[word][0] if opened[word] else NO_UNIT]}",
                f"closes a {labels[closed[word][0] if closed[word] else NO_UNIT]}",
                f"place {labels[lowest]} {lowest in opened[word]} {lowest in closed[word]}",
            ]
        )
    return features, heads


def _unit_feature(role: str, unit: tuple[str, ...]) -> str:
    return f"{role} {' '.join(unit) if role == 'is' else unit[0]}"


def _span_features(source: Tree, names: Vocabulary) -> Integers:
    """Returns [spans, SPAN_FEATURES]."""
    placed = geometry(source)
    units = [*placed.units, _NO_LABEL]  # NO_UNIT finds the last.
    columns = [
        np.array(names.numbers(_unit_feature(role, unit) for unit in units))[pointers]
        for role, pointers in zip(
            _ROLES, (placed.same, placed.first, placed.last, placed.enclosing), strict=True
        )
    ]
    counts = (
        placed.crossed_left,
        placed.crossed_right,
        placed.tiles - 1,
        placed.shared_edges,
        placed.holds_head,
    )
    shapes = np.ravel_multi_index(counts, _SHAPES, mode="clip")
    crossings = np.prod(_SHAPES) + np.minimum(placed.crossed_left + placed.crossed_right, _SHAPES[2] - 1)
    return np.stack([*columns, shapes + 1, crossings + 1], axis=1)


def _distinct_rows(rows: Integers, limit: int) -> tuple[Integers, Integers]:
    """`np.unique(axis=0)` for values under `limit`, by sorting integers, which is far faster."""
    numbers = np.zeros(len(rows), np.int64)
    for left, right in zip(rows.T[::2], rows.T[1::2], strict=True):
        keys = (numbers * limit + left) * limit + right
        _, examples, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return rows[examples], numbers
