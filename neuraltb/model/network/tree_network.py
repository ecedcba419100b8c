"""The network that reads source trees. Units pass messages along the tree, all at once, with no LSTM."""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from neuraltb.model.network.batch import Batch, Layout
from neuraltb.model.network.span_network import SpanNetwork
from neuraltb.model.network.sums import summed_rows
from neuraltb.model.network.tree_batch import EDGES, FIXED_ROWS, NEIGHBOURS, ROLES, UNIT_SHAPES, TreeBatch
from neuraltb.model.network.vocabulary import UNKNOWN

FIRST_SCALE = 0.1  # Of the vectors that are added up


class EncodedTrees(NamedTuple):
    words: Tensor  # [words, width]
    row_vectors: Tensor  # [rows, width]
    span_rows: Tensor  # [spans]
    layout: Layout


class MessageLayer(nn.Module):
    """Each unit reads a short message from each of its neighbours, and the sum of its children's."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        size = max(width // 3, 8)
        self.norm = nn.LayerNorm(width)
        self.message = nn.Linear(width, size)
        self.read = nn.Linear(width + (len(NEIGHBOURS) + 1) * size, width)
        self.write = nn.Linear(width, width)
        self.dropout = nn.Dropout(dropout)

    def forward(self, units: Tensor, neighbours: Tensor) -> Tensor:
        own = self.norm(units)
        sent = self.message(own).float()
        messages = nn.functional.pad(sent, (0, 0, 1, 0))
        heard = summed_rows(messages, neighbours.view(-1, 1)).view(len(units), -1)
        of_children = torch.zeros_like(messages).index_add(0, neighbours[:, 0], sent)[1:]
        return units + self.write(self.dropout(self.read(torch.cat([own, heard, of_children], -1)).relu()))


class TreeNetwork(SpanNetwork[EncodedTrees]):
    """A span's vector adds up those of the units in it and around it, and of the words at its edges."""

    def _add_layers(self) -> int:
        assert self.batcher.tree_inputs is not None
        width, dropout = self.settings.width, self.settings.dropout / 2
        self.names = nn.Parameter(FIRST_SCALE * torch.randn(len(self.batcher.tree_inputs.names), width))
        self.unit_shapes = nn.Parameter(FIRST_SCALE * torch.randn(UNIT_SHAPES, width))
        self.fixed_rows = nn.Parameter(FIRST_SCALE * torch.randn(FIXED_ROWS, width))
        self.dropout = nn.Dropout(dropout)
        self.layers = nn.ModuleList(MessageLayer(width, dropout) for _ in range(self.settings.layers))
        self.norm = nn.LayerNorm(width)
        self.roles = nn.Linear(width, len(ROLES) * width, bias=False)
        self.edges = nn.Linear(width, len(EDGES) * width, bias=False)
        with torch.no_grad():
            self.names[UNKNOWN] = 0
            self.roles.weight *= 0.5
            self.edges.weight *= 0.5
        return width

    def forward(self, batch: Batch) -> EncodedTrees:
        tree, width = batch.tree, self.settings.width
        assert tree is not None
        units = self.dropout(self._units(tree))
        for layer in self.layers:
            units = layer(units, tree.neighbours)
        units = self.dropout(self.norm(units))
        words = units.index_select(0, tree.word_units)
        tables = self.fixed_rows, self.roles(units).view(-1, width), self.edges(words).view(-1, width)
        rows = summed_rows(torch.cat([table.float() for table in tables]), tree.picks).relu()
        return EncodedTrees(words, rows, tree.span_rows, batch.layout)

    def row_scores(self, encoded: EncodedTrees) -> tuple[Tensor, Tensor]:
        scores = nn.functional.linear(encoded.row_vectors, self.chain_weights(), self.chains.bias).float()
        if (empty := self.batcher.scheme.chain_numbers.get(())) is not None:
            wholes = torch.zeros_like(scores[:, 0]).index_add(
                0, encoded.span_rows, encoded.layout.whole.float()
            )
            scores[:, empty].masked_fill_(wholes == 0, -torch.inf)
        return scores, encoded.span_rows

    def chain_scores(self, encoded: EncodedTrees) -> Tensor:
        scores, span_rows = self.row_scores(encoded)
        return scores.index_select(0, span_rows)

    def _span_vectors(self, encoded: EncodedTrees, spans: Tensor) -> Tensor:
        return encoded.row_vectors.index_select(0, encoded.span_rows[spans])

    def _units(self, tree: TreeBatch) -> Tensor:
        names = torch.cat([tree.word_names, tree.unit_names])
        if self.training:
            names = names.masked_fill(torch.rand_like(names, dtype=torch.float) < self.dropout.p, UNKNOWN)
        offsets = torch.cat([tree.word_offsets, tree.unit_offsets + len(tree.word_names)])
        words, units = summed_rows(self.names, names, offsets).split(
            [len(tree.word_offsets), len(tree.unit_offsets)]
        )
        return (
            units
            + self.unit_shapes.index_select(0, tree.unit_shapes)
            + words.index_select(0, tree.unit_heads)
        )
