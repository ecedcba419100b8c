"""The network that reads text: word vectors, a BiLSTM, and a vector for each span from its two ends.

Converters in format 1 are of this kind too, with features of the source tree added.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from neuraltb.model.network.batch import WIDTH_CLASSES, Batch, Layout
from neuraltb.model.network.source_features import SourceFeatures
from neuraltb.model.network.span_network import SpanNetwork, word_size
from neuraltb.model.network.spelling import Spelling
from neuraltb.settings import ModelSettings

# Spans are scored in parts that stay in a CPU's cache, and that bound a long sentence's memory on a GPU.
CPU_SPANS_AT_ONCE, GPU_SPANS_AT_ONCE = 1_024, 262_144


class EncodedBatch(NamedTuple):
    """What the network made of a batch. Any span's vector can be put together from it."""

    words: Tensor  # [words, 2 * width]
    as_start: Tensor  # [places, width]
    as_end: Tensor  # [places, width]
    affinity: Tensor  # [spans]: how well the span's two ends go together
    source_table: Tensor | None  # [rows, width]
    source_rows: Tensor | None  # [spans, rows to add up]
    layout: Layout


# Autocast runs cuDNN's LSTM in fp16 even when asked for bf16, and then no loss scaling saves small gradients.
FP32_LSTM_DEVICES = ("cuda",)


class BiLSTM(nn.Module):
    """Reads padded rows, with each row reversed in place for the backward pass.

    That gives what packed sequences would, at over twice their speed on a CPU.
    """

    def __init__(self, size: int, settings: ModelSettings) -> None:
        super().__init__()
        sizes = [size] + [2 * settings.width] * (settings.layers - 1)
        self.forwards = nn.ModuleList(nn.LSTM(size, settings.width, batch_first=True) for size in sizes)
        self.backwards = nn.ModuleList(nn.LSTM(size, settings.width, batch_first=True) for size in sizes)
        self.dropout = settings.dropout

    def forward(self, rows: Tensor, reversal: Tensor) -> Tensor:
        """[sentences, place, size] → [sentences, place, 2 * width]."""
        if rows.device.type not in FP32_LSTM_DEVICES:
            return self._layers(rows, reversal)
        with torch.autocast(rows.device.type, enabled=False):
            return self._layers(rows.float(), reversal)

    def _layers(self, rows: Tensor, reversal: Tensor) -> Tensor:
        def reverse(tensor: Tensor) -> Tensor:
            return tensor.flatten(0, 1).index_select(0, reversal).view_as(tensor)

        for forward, backward in zip(self.forwards, self.backwards, strict=True):
            rows = torch.cat([forward(rows)[0], reverse(backward(reverse(rows))[0])], -1)
            if self.training:
                rows = rows * nn.functional.dropout(torch.ones_like(rows[:, :1]), self.dropout)
        return rows


def padded_rows(words: Tensor, batch: Batch) -> Tensor:
    """[words, size] → [sentences, place, size], with zeros at the places that have no word."""
    layout = batch.layout
    rows = words.new_zeros(len(layout.reversal), words.shape[1]).index_copy(0, layout.word_places, words)
    return rows.unflatten(0, (len(batch.examples), -1))


class LSTMNetwork(SpanNetwork[EncodedBatch]):
    def _add_layers(self) -> int:
        settings, batcher = self.settings, self.batcher
        width, size = settings.width, word_size(settings)
        self.spelling = Spelling(batcher.lexicon, size)
        self.source = SourceFeatures(batcher.source_names, size, width) if batcher.source_names else None
        self.dropout = nn.Dropout(settings.dropout)
        self.context = BiLSTM(size, settings)
        self.boundaries = nn.Linear(2 * width, 4 * width)
        self.widths = nn.Embedding(WIDTH_CLASSES, width)
        nn.init.zeros_(self.widths.weight)
        return 2 * width + size

    def forward(self, batch: Batch) -> EncodedBatch:
        layout = batch.layout
        words = self.spelling(batch.spelling).float()
        if self.encoder is not None:
            words = words + self.encoder(batch.subwords, len(words))
        if self.source is not None and batch.source is not None:
            words = self.source.words(batch.source, words)
        words = self.dropout(words)

        states = self.context(padded_rows(words, batch), layout.reversal)
        # A boundary is seen forwards from the word before it, and backwards from the word after it.
        forwards, backwards = states.chunk(2, -1)
        boundaries = self.boundaries(torch.cat([forwards, backwards.roll(-1, 1)], -1))
        as_start, as_end, asks, answers = boundaries.chunk(4, -1)
        row = states.shape[1]
        affinities = (asks @ answers.transpose(1, 2)).flatten() / self.settings.width**0.5
        in_context = states.flatten(0, 1).index_select(0, layout.word_places)
        return EncodedBatch(
            words=torch.cat([in_context, words], -1),
            as_start=as_start.flatten(0, 1).float().contiguous(),
            as_end=as_end.flatten(0, 1).float().contiguous(),
            affinity=affinities.index_select(0, layout.span_starts * row + layout.span_ends % row).float(),
            source_table=self.source.table(batch.source, in_context)
            if self.source and batch.source
            else None,
            source_rows=batch.source.span_rows if batch.source else None,
            layout=layout,
        )

    def chain_scores(self, encoded: EncodedBatch) -> Tensor:
        """float32 [spans, chain]."""
        return self.without_inner_blanks(
            self._chain_products(encoded).add_(encoded.affinity[:, None]), encoded.layout
        )

    def _chain_products(self, encoded: EncodedBatch) -> Tensor:
        weight = self.chain_weights()
        spans = torch.arange(len(encoded.affinity), device=weight.device)
        parts = [
            nn.functional.linear(self._span_vectors(encoded, part), weight, self.chains.bias)
            for part in spans.split(CPU_SPANS_AT_ONCE if spans.is_cpu else GPU_SPANS_AT_ONCE)
        ]
        return torch.cat(parts).float()

    def _span_vectors(self, encoded: EncodedBatch, spans: Tensor) -> Tensor:
        layout = encoded.layout
        vectors = encoded.as_start.index_select(0, layout.span_starts[spans])
        vectors += encoded.as_end.index_select(0, layout.span_ends[spans])
        vectors += self.widths.weight.index_select(0, layout.span_widths[spans])
        if encoded.source_table is not None and encoded.source_rows is not None:
            vectors += nn.functional.embedding_bag(
                encoded.source_rows[spans], encoded.source_table, mode="sum"
            )
        return vectors.relu_()
