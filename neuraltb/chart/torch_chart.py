"""The best tree and inside-outside on any device: one step for each width, over the whole batch at once.

With n the longest length, `item` is stored [batch, start, width] and `tail` [batch, end, n - width]. The two
halves of all the splits of all the spans of one width are then two plain slices.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import torch
from torch import Tensor

from neuraltb.chart.spans import span_offsets


class Layout(NamedTuple):
    """Where packed spans sit in a chart.

    Attributes:
        n: The longest length.
        cells: The sentence, the start and the width of each packed span.
        roots: The same for each whole sentence.
    """

    n: int
    cells: tuple[Tensor, Tensor, Tensor]
    roots: tuple[Tensor, Tensor, Tensor]

    @classmethod
    def of(cls, lengths: Sequence[int], device: torch.device) -> "Layout":
        n, spans = int(max(lengths)), int(span_offsets(lengths)[-1])
        sizes = torch.tensor(lengths, device=device)
        # Each (sentence, start) owns a run of spans. With the total given, nothing waits on the device.
        runs = (sizes[:, None] - torch.arange(n, device=device)).clamp(min=0).flatten()
        run = torch.repeat_interleave(runs, output_size=spans)
        widths = torch.arange(spans, device=device) - (runs.cumsum(0) - runs)[run] + 1
        sentences = torch.arange(len(lengths), device=device)
        return cls(n, (run // n, run % n, widths), (sentences, torch.zeros_like(sizes), sizes))

    def unpack(self, packed: Tensor) -> Tensor:
        """[spans, ...] → [batch, start, width, ...], with zeros past the end of each sentence."""
        chart = packed.new_zeros(len(self.roots[0]), self.n + 1, self.n + 1, *packed.shape[1:])
        chart[self.cells] = packed
        return chart


def halves(item: Tensor, tail: Tensor, width: int) -> tuple[Tensor, Tensor]:
    """Views [batch, start, split, ...] of the first item and the rest, for each row of this width."""
    n = item.shape[1] - 1
    return item[:, : n - width + 1, 1:width], tail[:, width:, n - width + 1 : n]


def best_tree(scores: Tensor, lengths: Sequence[int]) -> Tensor:
    """[spans] → bool [spans], true where the best tree has a node."""
    return _inside_outside(scores, lengths, torch.amax, _first_largest)[1] > 0


def marginals(scores: Tensor, lengths: Sequence[int]) -> tuple[Tensor, Tensor]:
    """[spans] → the log partition [batch] and each span's probability of a node [spans]."""
    return _inside_outside(scores, lengths, torch.logsumexp, torch.softmax)


def _first_largest(options: Tensor, dim: int) -> Tensor:
    return torch.zeros_like(options).scatter_(dim, options.argmax(dim, keepdim=True), 1.0)


def _inside_outside(
    packed: Tensor,
    lengths: Sequence[int],
    add: Callable[[Tensor, int], Tensor],
    shares: Callable[[Tensor, int], Tensor],
) -> tuple[Tensor, Tensor]:
    """Each sentence's total, and its derivative by each score.

    Args:
        add: The semiring's ⊕ along a dimension.
        shares: The derivative of `add`: how much of the sum each term is to be credited with.
    """
    layout = Layout.of(lengths, packed.device)
    n, scores = layout.n, layout.unpack(packed)
    bare_or_node = torch.stack([torch.zeros_like(packed), packed], dim=-1)
    free, node_given_free = layout.unpack(add(bare_or_node, -1)), shares(bare_or_node, -1)[:, 1]

    item, tail = torch.zeros_like(scores), torch.zeros_like(scores)
    item[:, :n, 1] = tail[:, 1:, n - 1] = free[:, :n, 1]
    for width in range(2, n + 1):
        row = add(torch.add(*halves(item, tail, width)), -1)
        item[:, : n - width + 1, width] = row + scores[:, : n - width + 1, width]
        tail[:, width:, n - width] = row + free[:, : n - width + 1, width]

    # The outside pass hands down how much each cell is used. It works the splits out again to stay O(n²).
    item_used, tail_used = torch.zeros_like(scores), torch.zeros_like(scores)
    item_used[layout.roots] = packed.new_ones(())
    for width in range(n, 1, -1):
        row_used = item_used[:, : n - width + 1, width] + tail_used[:, width:, n - width]
        split_used = row_used[..., None] * shares(torch.add(*halves(item, tail, width)), -1)
        for half in halves(item_used, tail_used, width):
            half += split_used

    sentences, starts, widths = layout.cells
    sizes = layout.roots[2]
    needs_node = (widths > 1) | (sizes[sentences] == 1)
    as_item = item_used[layout.cells] * torch.where(needs_node, 1.0, node_given_free)
    as_tail = tail_used[sentences, starts + widths, n - widths] * node_given_free
    return torch.where(sizes == 1, scores[layout.roots], item[layout.roots]), as_item + as_tail
