"""The network's layers in 8 bits. They share all other weights with the network that they are made from."""

from collections.abc import Callable
from copy import copy
from functools import partial
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import torch
from torch import Tensor, nn

from neuraltb.model.int8 import kernels
from neuraltb.model.int8.matrix import Matrix
from neuraltb.model.network.lstm_network import EncodedBatch, LSTMNetwork
from neuraltb.model.network.spelling import Spelling, SpellingBatch

ROWS_AT_ONCE = 384  # So that rounded rows and products stay in the cache

_twins: "WeakKeyDictionary[nn.Module, tuple[list[nn.Parameter], int, nn.Module]]" = WeakKeyDictionary()
_making = Lock()


class Int8Linear(nn.Module):
    def __init__(self, weight: Tensor, bias: Tensor | None) -> None:
        super().__init__()
        self.matrix = Matrix(weight)
        self.weight = weight.detach()  # Some encoders look at its type.
        self.biases = np.zeros(len(weight), np.float32) if bias is None else bias.detach().numpy()
        self.gelu = False

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.detach().reshape(-1, inputs.shape[-1]).contiguous().numpy()
        out = self.of_rows(rows, kernels.round_rows)
        return out.view(*inputs.shape[:-1], self.matrix.outputs)

    def of_rows(
        self, rows: np.ndarray, rounding: Callable[[np.ndarray, np.ndarray, np.ndarray], None]
    ) -> Tensor:
        """`rounding` makes the rounded inputs and their grids from some of the `rows`."""
        out = torch.empty(len(rows), self.matrix.outputs)
        for first in range(0, len(rows), ROWS_AT_ONCE):
            part = slice(first, first + ROWS_AT_ONCE)
            rounded, grids = self.matrix.blank(len(rows[part]))
            rounding(rows[part], rounded, grids)
            products = self.matrix.times(rounded)
            kernels.restore(products, grids, self.matrix.columns, self.biases, self.gelu, out.numpy()[part])
        return out


class Int8LSTM(nn.Module):
    """One layer in one direction."""

    def __init__(self, lstm: Any) -> None:
        super().__init__()
        self.of_input = Int8Linear(lstm.weight_ih_l0, lstm.bias_ih_l0 + lstm.bias_hh_l0)
        self.of_state = Matrix(lstm.weight_hh_l0)

    def forward(self, rows: Tensor) -> tuple[Tensor, None]:
        inputs, matrix = self.of_input(rows).numpy(), self.of_state
        states = np.empty((*rows.shape[:2], matrix.inputs), np.float32)
        cells = np.zeros_like(states[:, 0])
        rounded, grids = matrix.blank(len(rows))  # A grid of zeros makes any row stand for zeros.
        for place in range(rows.shape[1]):
            kernels.lstm_step(
                inputs, matrix.times(rounded), matrix.columns, place, cells, states, rounded, grids
            )
        return torch.from_numpy(states), None


class TabledSpelling(nn.Module):
    """With fixed weights, a filter's response is a sum of four entries in a table."""

    def __init__(self, spelling: Spelling) -> None:
        super().__init__()
        filters = spelling.filters.weight.unflatten(1, (spelling.characters.embedding_dim, -1))
        self.tables = torch.einsum("cd,fds->scf", spelling.characters.weight, filters).contiguous().numpy()
        self.biases = spelling.filters.bias.detach().numpy()
        self.words, self.project = spelling.words, _converted(spelling.project)

    def forward(self, batch: SpellingBatch) -> Tensor:
        sizes = batch.present.sum(1).numpy()
        grams = kernels.strongest_grams(self.tables, self.biases, batch.characters.numpy(), sizes)
        forms = self.project(torch.cat([self.words(batch.words), torch.from_numpy(grams)], -1))
        return forms.index_select(0, batch.forms)


class Int8Network(LSTMNetwork):
    def __init__(self, network: LSTMNetwork) -> None:
        with torch.no_grad():
            vars(self).update(vars(_converted(network.eval())))
            self.all_chains = Int8Linear(network.chain_weights(), network.chains.bias)

    def _chain_products(self, encoded: EncodedBatch) -> Tensor:
        layout, places = encoded.layout, len(encoded.as_start)
        tables = [encoded.as_start, encoded.as_end, self.widths.weight]
        picks = [layout.span_starts, places + layout.span_ends, 2 * places + layout.span_widths]
        if encoded.source_table is not None and encoded.source_rows is not None:
            picks.append(sum(map(len, tables)) + encoded.source_rows)
            tables.append(encoded.source_table)
        table, rows = torch.cat(tables).numpy(), torch.column_stack(picks).numpy()
        return self.all_chains.of_rows(rows, partial(kernels.round_span_vectors, table))


def int8_twin(network: nn.Module) -> Any:
    """Made once, and again whenever the network's weights have changed."""
    with _making:
        weights, version, twin = _twins.get(network, ([], 0, None))
        if twin is None or _version(weights) != version:
            with torch.no_grad():
                twin = Int8Network(network) if isinstance(network, LSTMNetwork) else _converted(network)
            weights = list(network.parameters())
            _twins[network] = weights, _version(weights), twin
        return twin


def _version(weights: list[nn.Parameter]) -> int:
    return sum(each._version for each in weights)


def _converted(module: nn.Module) -> Any:
    """A shallow copy of `module`, with integer layers wherever there is one."""
    if type(module) is nn.Linear:
        return Int8Linear(module.weight, module.bias)
    if isinstance(module, nn.LSTM):
        return Int8LSTM(module)
    if isinstance(module, Spelling):
        return TabledSpelling(module)
    twin: Any = copy(module)
    twin._modules = {name: child and _converted(child) for name, child in module._modules.items()}
    # In BERT's family, the activation goes into the pass that follows the product.
    if (
        type(getattr(twin, "intermediate_act_fn", None)).__name__ == "GELUActivation"
        and len(twin._modules) == 2
    ):
        twin.dense.gelu, twin.intermediate_act_fn = True, nn.Identity()
    return twin
