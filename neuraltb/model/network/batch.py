"""Sentences as tensors. Words and spans are packed: sentence after sentence, with no padding."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart import span_bounds, span_count, span_index
from neuraltb.chart.spans import span_offsets
from neuraltb.guidance.geometry import Geometry, geometry
from neuraltb.model.example import Example
from neuraltb.model.network.source_features import SourceBatch, source_batch
from neuraltb.model.network.spelling import Lexicon, SpellingBatch
from neuraltb.model.network.subwords import SubwordBatch, Subwords
from neuraltb.model.network.tree_batch import TreeArrays, TreeBatch, TreeInputs, tree_batch
from neuraltb.model.network.vocabulary import Vocabulary
from neuraltb.model.scheme import Scheme, category_chains
from neuraltb.treebank import DependencyTree, Tree
from neuraltb.treebank.labels import plain_tag, without_indices

TOKENS_A_SPAN = 1 / 100  # What a span costs in a batch's budget, so that long sentences come in fewer.
WIDTH_CLASSES = 12


class Layout(NamedTuple):
    """Where packed words and spans stand in padded rows, which have an empty place at each end."""

    word_sentences: Tensor  # [words]
    word_places: Tensor  # [words], into the flattened rows
    reversal: Tensor  # [places]: reverses each row's own part, and leaves its padding behind it
    span_sentences: Tensor  # [spans]
    span_starts: Tensor  # [spans], the place before the span's first word
    span_ends: Tensor  # [spans], the place of its last word
    span_widths: Tensor  # [spans], the class of its width
    whole: Tensor  # bool [spans], true for a whole sentence


class Gold(NamedTuple):
    node_spans: Tensor  # [nodes]
    node_chains: Tensor  # [nodes]
    bracket_spans: Tensor  # [brackets]
    bracket_labels: Tensor  # [brackets]
    tags: Tensor  # [words]
    weights: Tensor  # [sentences]


class GoldArcs(NamedTuple):
    heads: Tensor  # [words], counted from 1 within the sentence
    relations: Tensor  # [words]
    tags: Tensor  # [words]
    weights: Tensor  # [sentences]


class Prepared(NamedTuple):
    example: Example
    gold: tuple[np.ndarray, ...]
    """Its part of each array of `Gold` or `GoldArcs` but the weights."""
    tree: TreeArrays | None


@dataclass(frozen=True)
class Batch:
    examples: Sequence[Example]
    layout: Layout
    spelling: SpellingBatch | None = None
    subwords: SubwordBatch | None = None
    source: SourceBatch | None = None
    tree: TreeBatch | None = None
    gold: Gold | None = None
    arcs: GoldArcs | None = None
    placements: Sequence[Geometry] = ()
    """Of the source trees, so that the linear scorer need not work them out again."""

    @property
    def lengths(self) -> list[int]:
        return [len(example.words) for example in self.examples]

    def to(self, device: torch.device, non_blocking: bool = False) -> "Batch":
        return self._with(lambda tensor: tensor.to(device, non_blocking=non_blocking))

    def pin_memory(self) -> "Batch":
        """A DataLoader calls this."""
        return self._with(Tensor.pin_memory)

    def _with(self, change: Callable[[Tensor], Tensor]) -> "Batch":
        names = "layout", "spelling", "subwords", "source", "tree", "gold", "arcs"
        parts = {name: getattr(self, name) for name in names}
        return replace(self, **{name: part._make(map(change, part)) for name, part in parts.items() if part})


@dataclass(frozen=True)
class Batcher:
    """All that a network's input and output are numbered by."""

    scheme: Scheme
    lexicon: Lexicon
    subwords: Subwords | None
    source_names: Vocabulary | None
    """Only for a converter in format 1."""
    tree_inputs: TreeInputs | None = None

    def __call__(self, examples: Sequence[Example]) -> Batch:
        sentences = [example.words for example in examples]
        lengths = [len(words) for words in sentences]
        sources = [example.source for example in examples if example.source]
        placements = [geometry(source) for source in sources] if self.source_names or self.tree_inputs else []
        if self.tree_inputs:
            trees = tree_batch(list(map(self.tree_inputs.arrays, examples, placements)))
            return Batch(examples, _layout(lengths), tree=trees, placements=placements)
        return Batch(
            examples,
            _layout(lengths),
            self.lexicon.batch(sentences),
            self.subwords.batch(sentences) if self.subwords else None,
            source_batch(sources, placements, self.source_names) if self.source_names else None,
            placements=placements,
        )

    def sizes(self, examples: Sequence[Example]) -> list[int]:
        """What batches are sorted by: subwords where there is an encoder, since its padding costs most."""
        if self.subwords is None:
            return [len(example.words) for example in examples]
        return [sum(map(len, map(self.subwords.split, example.words))) for example in examples]

    def with_gold(self, examples: Sequence[Example]) -> Batch:
        return self.of_prepared([self.prepared(example) for example in examples])

    def prepared(self, example: Example) -> Prepared:
        """What a training works out for each example once, and not in each epoch."""
        if example.arcs is not None:
            return Prepared(example, _arc_arrays(example.arcs, self.scheme), None)
        inputs, source = self.tree_inputs, example.source
        arrays = inputs.arrays(example, geometry(source)) if inputs and source else None
        return Prepared(example, _gold_arrays(example, self.scheme), arrays)

    def of_prepared(self, prepared: Sequence[Prepared]) -> Batch:
        examples = [each.example for each in prepared]
        if self.scheme.has_dependencies:
            columns = (np.concatenate(each) for each in zip(*(each.gold for each in prepared), strict=True))
            arcs = GoldArcs._make([*map(torch.from_numpy, columns), _weights(prepared)])
            return replace(self(examples), arcs=arcs)
        if trees := [each.tree for each in prepared if each.tree]:
            layout = _layout([len(example.words) for example in examples])
            return Batch(examples, layout, tree=tree_batch(trees), gold=_gold(prepared))
        return replace(self(examples), gold=_gold(prepared), placements=())


def batches_by_length(sizes: Sequence[int], budget: int) -> list[list[int]]:
    """Group sentence numbers, shortest first, into batches of about `budget` tokens with their padding."""
    batches: list[list[int]] = []
    for number in sorted(range(len(sizes)), key=sizes.__getitem__):
        cost = max(sizes[number], span_count(sizes[number]) * TOKENS_A_SPAN)
        if batches and (len(batches[-1]) + 1) * cost <= budget:
            batches[-1].append(number)
        else:
            batches.append([number])
    return batches


def _layout(lengths: list[int]) -> Layout:
    row = max(lengths) + 2
    sizes = np.array(lengths)
    places = np.arange(row)
    firsts = np.arange(len(lengths)) * row
    span_sentences = np.repeat(np.arange(len(lengths)), [span_count(length) for length in lengths])
    starts, ends = (np.concatenate(bounds) for bounds in zip(*map(span_bounds, lengths), strict=True))
    mirrored = sizes[:, None] + 1 - places
    arrays = (
        np.repeat(np.arange(len(lengths)), sizes),
        np.flatnonzero((places >= 1) & (places <= sizes[:, None])),
        (np.where(mirrored >= 0, mirrored, places) + firsts[:, None]).ravel(),
        span_sentences,
        starts + firsts[span_sentences],
        ends + firsts[span_sentences],
        np.minimum(2 * np.log2(np.arange(1, row)), WIDTH_CLASSES - 1).astype(np.int64)[ends - starts - 1],
        ends - starts == sizes[span_sentences],
    )
    return Layout(*map(torch.from_numpy, arrays))


def gold_nodes(examples: Sequence[Example], scheme: Scheme) -> tuple[list[int], list[int]]:
    """The span and the chain of each node in the examples' true trees."""
    spans, chains = [], []
    for tree, offset in _gold_trees(examples):
        for (start, end), chain in category_chains(tree).items():
            spans.append(offset + span_index(start, end, len(tree.words)))
            chains.append(scheme.chain_numbers[chain])
    return spans, chains


def _gold_arrays(example: Example, scheme: Scheme) -> tuple[np.ndarray, ...]:
    tree = example.gold
    assert tree is not None
    spans = [span_index(start, end, len(tree.words)) for start, end, _ in tree.brackets]
    labels = [scheme.label_numbers[without_indices(bracket.label)] for bracket in tree.brackets]
    tags = [scheme.tag_numbers[plain_tag(tag)] for tag in tree.tags]
    return tuple(np.array(each, np.int64) for each in (*gold_nodes([example], scheme), spans, labels, tags))


def _gold(prepared: Sequence[Prepared]) -> Gold:
    node_spans, chains, bracket_spans, labels, tags = zip(*(each.gold for each in prepared), strict=True)
    offsets = span_offsets([len(each.example.words) for each in prepared])

    def shifted(spans: Sequence[np.ndarray]) -> list[np.ndarray]:
        return [each + offset for each, offset in zip(spans, offsets, strict=False)]

    columns = shifted(node_spans), chains, shifted(bracket_spans), labels, tags
    return Gold._make([*(torch.from_numpy(np.concatenate(column)) for column in columns), _weights(prepared)])


def _weights(prepared: Sequence[Prepared]) -> Tensor:
    return torch.tensor([float(each.example.weight) for each in prepared])


def _arc_arrays(tree: DependencyTree, scheme: Scheme) -> tuple[np.ndarray, ...]:
    relations = [scheme.label_numbers[relation] for relation in tree.relations]
    tags = [scheme.tag_numbers[tag] for tag in tree.tags]
    return tuple(np.array(each, np.int64) for each in (tree.heads, relations, tags))


def _gold_trees(examples: Sequence[Example]) -> Iterator[tuple[Tree, int]]:
    """Each true tree, with the number of its sentence's first span."""
    offset = 0
    for example in examples:
        assert example.gold is not None
        yield example.gold, offset
        offset += span_count(len(example.words))
