"""Convert a treebank into another annotation scheme, and train a better parser on both.

The names in `__all__` are the public interface; every other module and name is internal.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from neuraltb.api import (
    convert,
    data,
    edit,
    evaluate,
    export,
    harvest,
    heads,
    inspect,
    lightning,
    load,
    parse,
    run,
    train,
)
from neuraltb.drawing import Drawing
from neuraltb.errors import InputError
from neuraltb.evaluation import AttachmentScore, Score
from neuraltb.reporting.jobs import report, review, show
from neuraltb.treebank import Bracket, DependencyTree, Node, Token, Tree, Treebank, read

if TYPE_CHECKING:
    from neuraltb.model.heads import HeadFinder
    from neuraltb.model.parser import Parser
    from neuraltb.training.data import TreebankDataModule
    from neuraltb.training.module import ParserModule

__version__ = version("neuraltb")
__all__ = [
    "AttachmentScore",
    "Bracket",
    "DependencyTree",
    "Drawing",
    "HeadFinder",
    "InputError",
    "Node",
    "Parser",
    "ParserModule",
    "Score",
    "Token",
    "Tree",
    "Treebank",
    "TreebankDataModule",
    "convert",
    "data",
    "edit",
    "evaluate",
    "export",
    "harvest",
    "heads",
    "inspect",
    "lightning",
    "load",
    "parse",
    "read",
    "report",
    "review",
    "run",
    "show",
    "train",
]


_HEAVY = {
    "HeadFinder": "model.heads",
    "Parser": "model.parser",
    "ParserModule": "training.module",
    "TreebankDataModule": "training.data",
}


def __getattr__(name: str) -> Any:
    """These classes load torch or Numba, so they are imported only when asked for."""
    if name not in _HEAVY:
        raise AttributeError(f"module 'neuraltb' has no attribute {name!r}")
    return getattr(import_module(f"neuraltb.{_HEAVY[name]}"), name)
