"""The network that finds dependencies in text: a BiLSTM, and a product of two vectors for each arc.

After Dozat and Manning (2017), but a relation is scored from the sum of two vectors, which is cheaper.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, leaky_relu

from neuraltb.arcs.forest import ArcForest
from neuraltb.model.network.batch import Batch, Batcher
from neuraltb.model.network.encoder import Encoder
from neuraltb.model.network.lstm_network import BiLSTM, padded_rows
from neuraltb.model.network.span_network import word_size
from neuraltb.model.network.spelling import Spelling
from neuraltb.settings import ModelSettings

FARTHEST = 16  # Longer arcs count as this long.
NO_ARC = -1e4


class EncodedArcs(NamedTuple):
    """Place 0 of each sentence is the root's."""

    heads: Tensor  # [words, place]
    as_dependent: Tensor  # [words, width], for the relation
    as_head: Tensor  # [sentences, place, width]
    tags: Tensor  # [words, tag]


class ArcNetwork(nn.Module):
    temperature: Tensor

    def __init__(self, settings: ModelSettings, batcher: Batcher, encoder: Encoder | None) -> None:
        super().__init__()
        self.settings, self.batcher, self.encoder = settings, batcher, encoder
        width, size, scheme = settings.width, word_size(settings), batcher.scheme
        self.spelling = Spelling(batcher.lexicon, size)
        self.dropout = nn.Dropout(settings.dropout)
        self.context = BiLSTM(size, settings)
        self.roles = nn.Linear(2 * width + size, 4 * width)
        self.asks = nn.Linear(width, width + 2 * FARTHEST + 1)  # For a head's vector, and for its distance
        self.tags = nn.Linear(2 * width + size, len(scheme.tags))
        self.relation_weights = nn.Parameter(torch.randn(len(scheme.labels), width) / width**0.5)
        self.relation_biases = nn.Parameter(torch.zeros(len(scheme.labels)))
        self.register_buffer("temperature", torch.ones(()))

    def forward(self, batch: Batch) -> EncodedArcs:
        layout, width = batch.layout, self.settings.width
        words = self.spelling(batch.spelling).float()
        if self.encoder is not None:
            words = words + self.encoder(batch.subwords, len(words))
        rows = padded_rows(self.dropout(words), batch)
        states = torch.cat([self.context(rows, layout.reversal), rows], -1)
        dependents, heads, as_dependent, as_head = self.roles(states).float().chunk(4, -1)
        asks = self.asks(self.dropout(leaky_relu(dependents, 0.1))).float()
        scores = (asks[..., :width] @ self.dropout(leaky_relu(heads, 0.1)).transpose(1, 2)).float()
        places = torch.arange(rows.shape[1], device=rows.device)
        offsets = (places - places[:, None]).clamp(-FARTHEST, FARTHEST) * (places > 0)  # The root's is 0.
        scores = scores / width**0.5 + asks[..., width:].gather(2, (offsets + FARTHEST).expand_as(scores))
        is_beyond = places > torch.tensor(batch.lengths, device=rows.device)[:, None, None]
        scores = scores.masked_fill(is_beyond | (places == places[:, None]), NO_ARC)

        def of_words(padded: Tensor) -> Tensor:
            return padded.flatten(0, 1).index_select(0, layout.word_places)

        return EncodedArcs(
            of_words(scores), of_words(as_dependent), as_head, self.tags(of_words(states)).float()
        )

    def loss(self, batch: Batch) -> Tensor:
        """The negative log-likelihood of each word's head, relation and tag, by its sentence's weight."""
        gold, sentences, encoded = batch.arcs, batch.layout.word_sentences, self(batch)
        assert gold is not None
        heads = encoded.as_head.flatten(0, 1).index_select(0, sentences * encoded.heads.shape[1] + gold.heads)
        arcs = self.dropout((encoded.as_dependent + heads).relu())
        relations = nn.functional.linear(arcs, self.relation_weights, self.relation_biases).float()
        tasks = (encoded.heads, gold.heads), (relations, gold.relations), (encoded.tags, gold.tags)
        losses = torch.stack([cross_entropy(scores, truth, reduction="none") for scores, truth in tasks])
        return (losses * gold.weights[sentences]).sum()

    def forests(self, batch: Batch) -> list[ArcForest]:
        heads, as_dependent, as_head, tags = (each.detach().cpu().numpy() for each in self(batch))
        scale, found, start = 1 / float(self.temperature), [], 0
        weights, biases = (
            scale * each.detach().cpu().numpy() for each in (self.relation_weights, self.relation_biases)
        )
        for size, own_heads in zip(batch.lengths, as_head, strict=True):
            words = slice(start, start := start + size)
            relations = partial(_relation_scores, as_dependent[words], own_heads, weights, biases)
            scores = scale * heads[words, : size + 1].astype(float)
            scores -= scores.max(1, keepdims=True)
            found.append(ArcForest(self.batcher.scheme.arc_labels, scores, relations, scale * tags[words]))
        return found


def _relation_scores(
    as_dependent: np.ndarray,
    as_head: np.ndarray,
    weights: np.ndarray,
    biases: np.ndarray,
    words: np.ndarray,
    heads: np.ndarray,
) -> np.ndarray:
    return np.maximum(as_dependent[words] + as_head[heads], 0) @ weights.T + biases
