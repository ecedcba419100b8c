"""A network that fits the training data, new or grown from a trained one."""

from collections.abc import Sequence
from copy import deepcopy

import torch

from neuraltb.model.example import Example
from neuraltb.model.network.batch import Batcher
from neuraltb.model.network.encoder import Encoder, download_encoder
from neuraltb.model.network.feature_names import feature_names
from neuraltb.model.network.span_network import SpanNetwork, word_size
from neuraltb.model.network.spelling import Lexicon
from neuraltb.model.network.vocabulary import Vocabulary
from neuraltb.model.scheme import Scheme
from neuraltb.settings import ModelSettings


def build_network(
    settings: ModelSettings, target: Scheme, train: Sequence[Example], start: SpanNetwork | None
) -> SpanNetwork:
    """With `start`, the new network has its shape, vocabularies and weights, and room for what is new."""
    if start is None:
        scheme, lexicon, names = target, Lexicon(), None
        encoder = (
            None if settings.encoder == "none" else download_encoder(settings.encoder, word_size(settings))
        )
    else:
        scheme, lexicon, names = start.batcher.scheme, start.batcher.lexicon, start.batcher.source_names
        settings, encoder = start.settings, deepcopy(start.encoder)
    sources = [example.source for example in train if example.source is not None]
    features = (name for source in sources for name in feature_names(source))
    batcher = Batcher(
        scheme.extended([example.gold for example in train if example.gold is not None]),
        lexicon.extended([example.words for example in train]),
        encoder.subwords if encoder else None,
        (names or Vocabulary()).extended(features, at_least=2) if sources else None,
    )
    if encoder is not None:
        _freeze_unused(encoder)
    network = SpanNetwork(settings, batcher, encoder)
    if start is not None:
        learned = dict(start.named_parameters())
        with torch.no_grad():
            for name, weights in network.named_parameters():
                if name in learned:
                    weights[: len(learned[name])].copy_(learned[name])
    return network


def _freeze_unused(encoder: Encoder) -> None:
    """Many encoders have a pooler or a decoder that we never run, and DDP would wait for their gradients."""
    trained = [weights for weights in encoder.parameters() if weights.requires_grad]
    output = encoder.cpu().eval()(encoder.subwords.batch([["a"]]), 1)
    gradients = torch.autograd.grad(output.sum(), trained, allow_unused=True)
    for weights, gradient in zip(trained, gradients, strict=True):
        weights.requires_grad_(gradient is not None)
