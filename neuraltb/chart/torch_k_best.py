"""The k best trees on any device: the chart of `torch_chart`, with the k best scores in each cell."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from neuraltb.chart.spans import Derivation, span_index
from neuraltb.chart.torch_chart import Layout, halves

_ITEM, _TAIL = 0, 1


class Chart(NamedTuple):
    """All that is needed to read the trees off. A pair is an index into `_rank_pairs(k)`.

    Attributes:
        totals: [batch, k], each sentence's best scores.
        choices: [batch, start, width, item or tail, k], the best choices of node, -1 for none.
        cell_pairs: [batch, start, width, item or tail, k], the pair of a choice's rank and a row's.
        row_pairs: [batch, start, width, k], the split times the number of pairs, plus its halves' pair.
    """

    totals: Tensor
    choices: Tensor
    cell_pairs: Tensor
    row_pairs: Tensor


def k_best(scores: Tensor, lengths: Sequence[int], k: int) -> list[list[Derivation]]:
    """[spans, choices] → each sentence's trees, best first."""
    totals, *pointers = (table.cpu().numpy() for table in fill_chart(scores, lengths, k))
    pairs = _rank_pairs(k)
    return [
        [
            Derivation(float(total), *_read_off(rank, n, pairs, *(table[sentence] for table in pointers)))
            for rank, total in enumerate(totals[sentence])
            if total > -np.inf
        ]
        for sentence, n in enumerate(lengths)
    ]


def fill_chart(scores: Tensor, lengths: Sequence[int], k: int) -> Chart:
    layout = Layout.of(lengths, scores.device)
    n, (sentences, _, widths) = layout.n, layout.cells
    left, right = torch.tensor(_rank_pairs(k), device=scores.device).unbind(-1)

    needs_node = (widths > 1) | (layout.roots[2][sentences] == 1)
    bare = scores.new_zeros(len(scores), 1)
    as_item = _top(torch.cat([bare.masked_fill(needs_node[:, None], -torch.inf), scores], dim=1), k)
    as_tail = _top(torch.cat([bare, scores], dim=1), k)
    nodes = layout.unpack(torch.stack([as_item[0], as_tail[0]], dim=1))
    choices = layout.unpack(torch.stack([as_item[1], as_tail[1]], dim=1).int() - 1)

    item, tail = torch.zeros_like(nodes[..., _ITEM, :]), torch.zeros_like(nodes[..., _TAIL, :])
    cell_pairs, row_pairs = torch.zeros_like(choices), torch.zeros_like(item, dtype=torch.int32)
    row, _ = _top(scores.new_zeros(len(lengths), n, 1), k)  # There is one way to be a word.
    for width in range(1, n + 1):
        starts = slice(n - width + 1)
        if width > 1:
            firsts, rests = halves(item, tail, width)
            row, row_pairs[:, starts, width] = _top((firsts[..., left] + rests[..., right]).flatten(-2), k)
        cell, cell_pairs[:, starts, width] = _top(
            nodes[:, starts, width][..., left] + row[..., None, right], k
        )
        item[:, starts, width], tail[:, width:, n - width] = cell.unbind(-2)
    return Chart(item[layout.roots], choices, cell_pairs, row_pairs)


def _rank_pairs(k: int) -> list[tuple[int, int]]:
    """The O(k log k) pairs of ranks in two sorted lists whose sum can be among the k best."""
    return [(left, right) for left in range(k) for right in range(k // (left + 1))]


def _top(options: Tensor, k: int) -> tuple[Tensor, Tensor]:
    """The k best along the last dimension and their places, filled up with -inf."""
    if options.shape[-1] < k:
        options = torch.nn.functional.pad(options, (0, k - options.shape[-1]), value=-torch.inf)
    return options.topk(k)


def _read_off(
    rank: int,
    n: int,
    pairs: list[tuple[int, int]],
    choices: np.ndarray,
    cell_pairs: np.ndarray,
    row_pairs: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    nodes = []
    cells = [(0, n, _ITEM, rank)]
    while cells:
        start, width, kind, rank = cells.pop()
        choice_rank, row_rank = pairs[cell_pairs[start, width, kind, rank]]
        if (choice := int(choices[start, width, kind, choice_rank])) >= 0:
            nodes.append((span_index(start, start + width, n), choice))
        if width > 1:
            split, pair = divmod(int(row_pairs[start, width, row_rank]), len(pairs))
            first_width, (first_rank, rest_rank) = split + 1, pairs[pair]
            cells.append((start, first_width, _ITEM, first_rank))
            cells.append((start + first_width, width - first_width, _TAIL, rest_rank))
    spans, chosen = zip(*sorted(nodes), strict=True)
    return np.array(spans), np.array(chosen)
