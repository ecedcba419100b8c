"""A network that fits the training data, new or grown from a trained one."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import chain

import numpy as np
import torch

from neuraltb.chart import span_index
from neuraltb.guidance.geometry import geometry
from neuraltb.model.example import Example, truths
from neuraltb.model.network.batch import Batcher
from neuraltb.model.network.encoder import Encoder, download_encoder
from neuraltb.model.network.kinds import new_network
from neuraltb.model.network.span_network import SpanNetwork, word_size
from neuraltb.model.network.spelling import Lexicon
from neuraltb.model.network.tree_batch import TreeInputs
from neuraltb.model.network.tree_names import all_names
from neuraltb.model.network.vocabulary import Vocabulary
from neuraltb.model.scheme import Scheme
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import ModelSettings

# A network tells apart the spans that cross at most so many source nodes as this share of true nodes does.
NODES_COVERED, FEWEST_CROSSED, CROSSING_SAMPLE = 0.997, 2, 500


def build_network(
    settings: ModelSettings, target: Scheme, train: Sequence[Example], start: SpanNetwork | None
) -> SpanNetwork:
    """With `start`, the new network has its shape, vocabularies and weights, and room for what is new."""
    scheme = (start.batcher.scheme if start else target).extended(truths(train))
    settings, encoder = (start.settings, deepcopy(start.encoder)) if start else (settings, None)
    if any(example.source for example in train):
        batcher = Batcher(
            scheme, Lexicon(), None, None, _tree_inputs(train, start.batcher.tree_inputs if start else None)
        )
    else:
        if start is None and settings.encoder != "none":
            encoder = download_encoder(settings.encoder, word_size(settings))
        lexicon = (start.batcher.lexicon if start else Lexicon()).extended([each.words for each in train])
        batcher = Batcher(scheme, lexicon, encoder.subwords if encoder else None, None)
    if encoder is not None:
        _freeze_unused(encoder)
    network = new_network(settings, batcher, encoder)
    if start is not None:
        learned = dict(start.named_parameters())
        with torch.no_grad():
            for name, weights in network.named_parameters():
                if name in learned:
                    weights[: len(learned[name])].copy_(learned[name])
    return network


def _tree_inputs(pairs: Sequence[Example], start: TreeInputs | None) -> TreeInputs:
    names = (start.names if start else Vocabulary()).extended(
        chain.from_iterable(map(all_names, pairs)), at_least=2
    )
    crossed = [0]
    for pair in evenly_spaced(pairs, CROSSING_SAMPLE):
        assert pair.source is not None and pair.gold is not None
        placed = geometry(pair.source)
        spans = [span_index(start, end, len(pair.words)) for start, end in pair.gold.chains()]
        crossed += (placed.crossed_left + placed.crossed_right)[spans].tolist()
    return TreeInputs(names, max(int(np.quantile(crossed, NODES_COVERED, method="higher")), FEWEST_CROSSED))


def _freeze_unused(encoder: Encoder) -> None:
    """Many encoders have a pooler or a decoder that we never run, and DDP would wait for their gradients."""
    trained = [weights for weights in encoder.parameters() if weights.requires_grad]
    output = encoder.cpu().eval()(encoder.subwords.batch([["a"]]), 1)
    gradients = torch.autograd.grad(output.sum(), trained, allow_unused=True)
    for weights, gradient in zip(trained, gradients, strict=True):
        weights.requires_grad_(gradient is not None)
