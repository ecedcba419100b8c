"""The kind of network that suits an input."""

from neuraltb.model.network.batch import Batcher
from neuraltb.model.network.encoder import Encoder
from neuraltb.model.network.lstm_network import LSTMNetwork
from neuraltb.model.network.span_network import SpanNetwork
from neuraltb.model.network.tree_network import TreeNetwork
from neuraltb.settings import ModelSettings


def new_network(settings: ModelSettings, batcher: Batcher, encoder: Encoder | None) -> SpanNetwork:
    return (TreeNetwork if batcher.tree_inputs else LSTMNetwork)(settings, batcher, encoder)
