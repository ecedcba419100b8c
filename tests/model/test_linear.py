from dataclasses import replace

import numpy as np
import pytest
import torch

import neuraltb
from neuraltb.chart import log_partition, span_bounds, span_count
from neuraltb.conversion.learned import Ensemble
from neuraltb.guidance.geometry import geometry
from neuraltb.model.decoding.forest import best_nodes
from neuraltb.model.example import Example
from neuraltb.model.linear import templates
from neuraltb.model.linear.runs import SETS
from neuraltb.model.linear.scorer import chain_columns
from neuraltb.model.network.batch import gold_nodes
from neuraltb.model.scheme import Scheme
from neuraltb.training import linear
from neuraltb.training.linear import fit_linear
from neuraltb.treebank import Tree, as_brackets, category
from tests.tiny import DEV, SOURCE, TARGET, tree


def children(source, start, end):
    """By brute force: the largest phrases and the bare words strictly inside a span."""
    inner = [s for s in source.chains() if start <= s[0] and s[1] <= end and s != (start, end)]
    found, at = [], start
    while at < end:
        stop = max((s[1] for s in inner if s[0] == at), default=0)
        found.append(
            (at, stop or at + 1, category(source.chains()[at, stop][0]).split(":")[0] if stop else "word")
        )
        at = found[-1][1]
    return found


@pytest.mark.parametrize("source", [*map(as_brackets, SOURCE[:15]), *TARGET[:15]], ids=range(30))
def test_each_run_knows_the_labels_inside_and_beside_it(source):
    placed, (starts, ends) = geometry(source), span_bounds(len(source.words))
    runs = np.flatnonzero(~placed.crossing & (ends - starts > 1))
    keys = [templates._word_keys(*word) for word in Example(source.words, source).source_words()]
    _, sets, labels, *_ = templates._facts(keys, placed, runs)
    for row, (start, end) in enumerate(zip(starts[runs], ends[runs], strict=True)):
        node = min((s for s in source.chains() if s[0] <= start and end <= s[1]), key=lambda s: s[1] - s[0])
        for name, (low, high) in {"left": (0, start), "inside": (start, end), "right": (end, 999)}.items():
            wanted = {templates._key(label) for at, _, label in children(source, *node) if low <= at < high}
            assert set(labels[sets[row, SETS.index(name)]].tolist()) == wanted


@pytest.mark.parametrize(
    "source",
    [tree("(X a)"), tree("( (X a) (X b))"), tree("(S (S (X a)))"), Tree(("a",) * 300, ("X",) * 300, ())],
)
def test_odd_trees_get_a_row_for_each_span_and_a_flat_one_stays_linear(source):
    found = templates.span_keys(Example(source.words, source))
    assert len(found.span_rows) == span_count(len(source.words))
    assert set(found.span_rows) == set(range(len(found.offsets) - 1)) and all(np.diff(found.offsets) > 0)
    assert len(found.offsets) < 15 * len(source.words)


def test_it_learns_to_undo_a_renaming():
    def pair(gold):
        renamed = tuple(
            each._replace(label=each.label[::-1].lower().replace("-", "")) for each in gold.brackets
        )
        return Example(gold.words, Tree(gold.words, gold.tags, renamed), gold)

    scheme, held_out = Scheme.of(TARGET + DEV), [pair(each) for each in DEV]
    scores = fit_linear([pair(each) for each in TARGET], scheme).scores(held_out, scheme)
    found = best_nodes(scores, [len(each.words) for each in DEV])
    wanted = set(zip(*gold_nodes(held_out, scheme), strict=True))
    assert len(wanted ^ set(zip(*(part.tolist() for part in found[:2]), strict=True))) < 0.08 * len(wanted)


def test_a_scorer_that_only_adds_noise_loses_its_say(model):
    sources = [as_brackets(each) for each in SOURCE[:40]]
    pairs = [
        Example(s.words, s, gold)
        for s, gold in zip(sources, neuraltb.convert(SOURCE[:40], model=model), strict=True)
    ]
    converter = model.converter
    noise = torch.randn(converter.linear.weights.shape, generator=torch.Generator().manual_seed(0))
    noisy = Ensemble(replace(converter, linear=replace(converter.linear, weights=noise)), model)
    assert noisy.fitted_weights(pairs).linear < 0.1 < Ensemble(converter, model).fitted_weights(pairs).linear
    assert noisy.fitted_weights([]) == converter.weights


def test_the_errors_that_it_learns_from_are_the_gradient_of_the_likelihood():
    pair = Example(DEV[0].words, as_brackets(DEV[0]), DEV[0])
    scheme, found = Scheme.of(DEV), templates.span_keys(pair)
    columns, (spans, chains) = chain_columns(scheme), gold_nodes([pair], scheme)
    sums = torch.randn(len(found.offsets) - 1, columns.shape[1], generator=torch.Generator().manual_seed(0))
    biases = torch.linspace(-4, -2, len(columns))
    rows = (sums @ columns.T + biases).requires_grad_()
    scores = rows[found.span_rows]
    (log_partition(scores.logsumexp(-1), [len(pair.words)]) - scores[spans, chains].sum()).sum().backward()
    lesson = linear._Lesson(found, len(pair.words), np.array(spans), np.array(chains), 1.0)
    errors = linear._errors(sums.numpy(), biases.numpy(), lesson, *columns.numpy().nonzero())
    assert np.allclose(errors, rows.grad, atol=1e-3)
