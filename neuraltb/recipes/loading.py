"""A model from whatever names it. Torch is imported only here, once the other input has been checked."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

from neuraltb.model.storage.hub import model_folder
from neuraltb.settings import HardwareSettings

if TYPE_CHECKING:
    from neuraltb.model.heads import Heads
    from neuraltb.model.parser import Parser


def load_parser(model: Any, settings: HardwareSettings) -> Parser:
    """`model` is a folder, a name on the hub, or a parser already."""
    if not isinstance(model, str | PathLike):
        return model

    from neuraltb.model.parser import Parser
    from neuraltb.model.runtime.hardware import choose_hardware

    hardware = choose_hardware(settings)
    return Parser.load(model_folder(model), hardware)


def load_head_finder(heads: Any, encoding: str | None) -> Heads:
    from neuraltb.model.heads import load_heads

    return load_heads(heads, encoding) if isinstance(heads, str | PathLike) else heads
