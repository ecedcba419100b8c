"""Fit the linear scorer as a tree CRF. The problem is convex, so L-BFGS needs no development trees."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.console import progress
from neuraltb.model.example import Example
from neuraltb.model.linear.scorer import (
    LinearScorer,
    Sparse,
    chain_columns,
    joined,
    key_index,
    known_features,
)
from neuraltb.model.linear.templates import span_keys
from neuraltb.model.network.batch import gold_nodes
from neuraltb.model.scheme import Scheme
from neuraltb.sampling import evenly_spaced

MOST_WORDS, LONGEST_SENTENCE = 50_000, 100
MOST_WEIGHTS = 4_000_000  # The rarest features are dropped to stay under this.
STEPS = 50
WEIGHT_PENALTY, BIAS_PENALTY, FIRST_BIAS = 0.5, 0.05, -3.0


def fit_linear(pairs: Sequence[Example], scheme: Scheme) -> LinearScorer:
    usable = [pair for pair in pairs if len(pair.words) <= LONGEST_SENTENCE] or pairs[:1]
    sample = evenly_spaced(usable, MOST_WORDS, sum(len(pair.words) for pair in usable))
    found, columns = joined([span_keys(pair.source) for pair in sample if pair.source]), chain_columns(scheme)
    keys, counts = np.unique(found.keys, return_counts=True)
    kept = np.sort(np.argsort(-counts, kind="stable")[: MOST_WEIGHTS // columns.shape[1]])
    rows, features = known_features(found, key_index(keys[kept]))
    forward, backward = Sparse.of(rows, features, found.row_count), Sparse.of(features, rows, len(kept))
    span_rows, lengths = torch.from_numpy(found.span_rows), [len(pair.words) for pair in sample]
    gold_spans, gold_chains = gold_nodes(sample, scheme)
    # Common features have steeper gradients. Scaling them down evens the problem out for the search.
    scales = torch.from_numpy(1 + 0.02 * counts[kept]).float().rsqrt()[:, None]
    scaled = torch.zeros(len(kept), columns.shape[1], requires_grad=True)
    biases = torch.zeros(len(columns), requires_grad=True)

    def loss_and_gradients() -> Tensor:
        weights = scaled.detach() * scales
        links = forward.times(weights).requires_grad_()
        scores = links @ columns.T + (biases + FIRST_BIAS)
        loss = chart.log_partition(scores.logsumexp(-1)[span_rows], lengths).sum()
        loss = loss - scores[span_rows[gold_spans], gold_chains].sum() + BIAS_PENALTY * biases.square().sum()
        of_links, biases.grad = torch.autograd.grad(loss, [links, biases])
        scaled.grad = (backward.times(of_links) + 2 * WEIGHT_PENALTY * weights) * scales
        return loss.detach() + WEIGHT_PENALTY * weights.square().sum()

    minimise([scaled, biases], loss_and_gradients, STEPS, "Fitting the linear scorer")
    return LinearScorer(torch.from_numpy(keys[kept]), scaled.detach() * scales, biases.detach() + FIRST_BIAS)


def minimise(
    values: list[Tensor], loss_and_gradients: Callable[[], Tensor], steps: int, description: str
) -> None:
    search = torch.optim.LBFGS(
        values, max_iter=steps, max_eval=steps, history_size=8, line_search_fn="strong_wolfe"
    )
    with progress(description, steps) as advance:

        def step() -> Tensor:
            advance(1)
            return loss_and_gradients()

        search.step(step)
