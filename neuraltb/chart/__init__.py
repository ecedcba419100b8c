"""The chart: span scores in; the best tree, marginals or the k best trees out.

Scores are packed: for each sentence in turn, its n(n+1)/2 spans in the order of `span_bounds(n)`. A score is
that of putting a node on the span, and -inf forbids one. No node scores 0. The whole sentence always gets a
node, so its score must be finite. One recurrence reaches each tree exactly once, in any semiring:

    item[i, i+1] = 1 ⊕ score(i, i+1)               a word, bare or under a node
    row[i, j]    = ⊕ₖ item[i, k] ⊗ tail[k, j]      two or more items side by side
    item[i, j]   = score(i, j) ⊗ row[i, j]         a node over such a row
    tail[i, j]   = item[i, j] ⊕ row[i, j]          one or more items side by side

CPU tensors go to Numba, and all others to batched torch.
"""

from neuraltb.chart.backends import best_tree, k_best, label_marginals, log_partition, marginals
from neuraltb.chart.spans import Derivation, span_bounds, span_count, span_index

__all__ = [
    "Derivation",
    "best_tree",
    "k_best",
    "label_marginals",
    "log_partition",
    "marginals",
    "span_bounds",
    "span_count",
    "span_index",
]
