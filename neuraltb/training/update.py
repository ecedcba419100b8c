"""Adapt a trained converter to a few corrected trees.

The loss is that of the summed votes, so only what the converter as a whole gets wrong is changed. On other
sentences it is held to its own earlier probabilities, which stand in for the target that it no longer has.
"""

import random
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, embedding_bag

from neuraltb import chart
from neuraltb.console import progress
from neuraltb.model.converter import Converter
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.linear.scorer import LinearScorer, chain_columns
from neuraltb.model.linear.templates import span_keys
from neuraltb.model.network.batch import Batch, batches_by_length
from neuraltb.model.network.span_network import SpanNetwork

EPOCHS, BATCH_TOKENS = 6, 250
NETWORK_RATE, LINEAR_RATE = 1e-3, 0.02
DROPOUT = 0.3
REHEARSAL_WEIGHT = 0.05  # More would also stop it from taking up a convention that the corrections bring in.
LEAST_PROBABILITY = 1e-4  # Less likely spans are left as they are, unless they are true.
LEAST_ERROR = 0.05  # Only the features of a span that is so wrong get new weights.
_IMPOSSIBLE = -1e4


class _Lesson(NamedTuple):
    """A batch, with the spans that matter in it."""

    batch: Batch
    is_corrected: bool
    totals: Tensor  # [all spans]: the log of the sum of each span's weights, before the update
    spans: Tensor  # [spans]
    others: Tensor  # [spans, chain]: the scores before the update, less the network's vote
    wanted: Tensor  # [spans, chain]: the probabilities to learn
    errors: Tensor  # [spans]: how far the converter was from those
    tags: Tensor  # [words, tag]: as `wanted`
    labels: Tensor  # [brackets, label]: as `wanted`
    keys: list[np.ndarray]  # The features of each of `spans`


def updated_converter(
    converter: Converter,
    scored: Callable[[Sequence[Example]], Forest],
    corrected: Sequence[Example],
    rehearsed: Sequence[Example],
    seed: int,
    strength: float,
) -> Converter:
    """`converter` itself stays as it is.

    Args:
        scored: Gives the sum of all its votes.
        corrected: Pairs, with only the labels and tags that it knows.
        rehearsed: Other sentences, with its own trees.
        strength: Scales the learning rates.
    """
    lessons = [
        _lesson(converter, scored, [examples[number] for number in group], examples is corrected)
        for examples in (corrected, rehearsed)
        for group in batches_by_length([len(each.words) for each in examples], BATCH_TOKENS)
    ]
    network, weights = deepcopy(converter.reader.network).eval().requires_grad_(), converter.weights
    device, has_linear = converter.reader.hardware.device, converter.linear is not None and weights.linear > 0
    wrong = [
        each.keys[at] for each in lessons for at in (each.errors >= LEAST_ERROR).nonzero()[:, 0].tolist()
    ]
    keys = np.unique(np.concatenate([np.zeros(1, np.int64), *(wrong if has_linear else ())]))
    features = [_features(each, keys, device) for each in lessons]
    columns = chain_columns(network.batcher.scheme).to(device)
    changes = torch.zeros(len(keys), columns.shape[1], device=device, requires_grad=True)
    of_network = torch.optim.Adam(network.parameters(), NETWORK_RATE, betas=(0.9, 0.98))
    of_changes = torch.optim.Adagrad([changes], strength * LINEAR_RATE, initial_accumulator_value=1.0)

    draw, noise = random.Random(seed), torch.Generator().manual_seed(seed)
    order = [at for _ in range(EPOCHS) for at in draw.sample(range(len(lessons)), len(lessons))]
    with torch.enable_grad(), progress("Updating", len(order)) as advance:
        for step, at in enumerate(order):
            numbers, offsets = features[at]
            kept = (torch.rand(len(keys), generator=noise) >= DROPOUT).to(device) / (1 - DROPOUT)
            sums = embedding_bag(numbers, changes, offsets, mode="sum", per_sample_weights=kept[numbers])
            _loss(network, lessons[at], weights.network, sums @ columns.T).backward()
            share = min((step + 1) / 10, 1 - step / len(order))
            of_network.param_groups[0]["lr"] = strength * share * NETWORK_RATE
            for optimizer in (of_network, of_changes):
                optimizer.step()
                optimizer.zero_grad()
            advance(1)
    linear = converter.linear
    if linear is not None and has_linear:
        linear = _with_changes(linear, keys, changes.detach().cpu() / weights.linear)
    return replace(converter, reader=replace(converter.reader, network=network), linear=linear)


@torch.no_grad()
def _lesson(
    converter: Converter,
    scored: Callable[[Sequence[Example]], Forest],
    examples: Sequence[Example],
    is_corrected: bool,
) -> _Lesson:
    forest, network = scored(examples), converter.reader.network
    batch = network.batcher.with_gold(examples).to(converter.reader.hardware.device)
    gold, encoded = batch.gold, network(batch)
    assert gold is not None
    matters = (forest.marginals.of_nodes >= LEAST_PROBABILITY) | batch.layout.whole
    spans = matters.index_fill_(0, gold.node_spans, True).nonzero()[:, 0]
    scores = forest.scores[spans].clamp(min=_IMPOSSIBLE)
    wanted = believed = scores.softmax(-1) * forest.marginals.of_nodes[spans, None]
    tags, labels = network.tag_scores(encoded).softmax(-1), _label_scores(network, encoded, batch).softmax(-1)
    if is_corrected:
        wanted = torch.zeros_like(scores)
        wanted[torch.searchsorted(spans, gold.node_spans), gold.node_chains] = 1
        tags, labels = gold.tags, gold.bracket_labels
    keys: list[np.ndarray] = []
    for example, own in zip(
        examples, matters.cpu().split([*map(chart.span_count, batch.lengths)]), strict=True
    ):
        rows, offsets, found = span_keys(example, wanted=own.numpy())
        keys += (found[offsets[row] : offsets[row + 1]] for row in rows[own.numpy()])
    others = scores - converter.weights.network * _chain_scores(network, encoded, spans)
    errors = (wanted - believed).abs().sum(-1)
    return _Lesson(
        batch, is_corrected, forest.marginals.totals, spans, others, wanted, errors, tags, labels, keys
    )


def _features(lesson: _Lesson, keys: np.ndarray, device: torch.device) -> tuple[Tensor, Tensor]:
    """The places in `keys` of each span's features, and where each span's begin."""
    own = np.concatenate(lesson.keys)
    places = np.searchsorted(keys, own).clip(max=len(keys) - 1)
    is_known = keys[places] == own
    offsets = np.cumsum([0, *is_known])[np.cumsum([0, *map(len, lesson.keys[:-1])])]
    return torch.tensor(places[is_known], device=device), torch.tensor(offsets, device=device)


def _loss(network: SpanNetwork, lesson: _Lesson, vote: float, changes: Tensor) -> Tensor:
    encoded = network(lesson.batch)
    scores = lesson.others + vote * _chain_scores(network, encoded, lesson.spans) + changes
    totals = lesson.totals.index_copy(0, lesson.spans, scores.logsumexp(-1))
    loss = chart.log_partition(totals, lesson.batch.lengths).sum() - (scores * lesson.wanted).sum()
    loss = loss + cross_entropy(network.tag_scores(encoded), lesson.tags, reduction="sum")
    loss = loss + cross_entropy(_label_scores(network, encoded, lesson.batch), lesson.labels, reduction="sum")
    return loss if lesson.is_corrected else REHEARSAL_WEIGHT * loss


def _chain_scores(network: SpanNetwork, encoded: object, spans: Tensor) -> Tensor:
    scores, rows = network.row_scores(encoded)
    return scores[spans if rows is None else rows[spans]].nan_to_num(neginf=0.0) / network.temperature


def _label_scores(network: SpanNetwork, encoded: object, batch: Batch) -> Tensor:
    assert batch.gold is not None
    scores = network.label_scores(encoded, batch.gold.bracket_spans)
    return scores.masked_fill(~network.same_category[batch.gold.bracket_labels], _IMPOSSIBLE)


def _with_changes(linear: LinearScorer, keys: np.ndarray, changes: Tensor) -> LinearScorer:
    merged, places = torch.cat([linear.keys, torch.from_numpy(keys)]).unique(return_inverse=True)
    weights = torch.zeros(len(merged), changes.shape[1])
    return LinearScorer(
        merged, weights.index_add_(0, places, torch.cat([linear.weights, changes])), linear.biases
    )
