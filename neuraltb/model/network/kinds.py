"""The kind of network that suits an input."""

from typing import Any

from neuraltb.model.network.arc_network import ArcNetwork
from neuraltb.model.network.batch import Batcher
from neuraltb.model.network.encoder import Encoder
from neuraltb.model.network.lstm_network import LSTMNetwork
from neuraltb.model.network.tree_network import TreeNetwork
from neuraltb.settings import ModelSettings


def new_network(settings: ModelSettings, batcher: Batcher, encoder: Encoder | None) -> Any:
    if batcher.scheme.has_dependencies:
        return ArcNetwork(settings, batcher, encoder)
    return (TreeNetwork if batcher.tree_inputs else LSTMNetwork)(settings, batcher, encoder)
