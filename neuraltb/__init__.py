"""Convert a treebank into another annotation scheme, and train a better parser on both.

The names in `__all__` are the public interface; every other module and name is internal.
"""

from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from neuraltb.api import convert, evaluate, export, harvest, heads, inspect, load, parse, run, train
from neuraltb.errors import InputError
from neuraltb.evaluation import Score
from neuraltb.treebank import Bracket, DependencyTree, Tree, Treebank, read

if TYPE_CHECKING:
    from neuraltb.model.heads import HeadFinder
    from neuraltb.model.parser import Parser

__version__ = version("neuraltb")
__all__ = [
    "Bracket",
    "DependencyTree",
    "HeadFinder",
    "InputError",
    "Parser",
    "Score",
    "Tree",
    "Treebank",
    "convert",
    "evaluate",
    "export",
    "harvest",
    "heads",
    "inspect",
    "load",
    "parse",
    "read",
    "run",
    "train",
]


def __getattr__(name: str) -> Any:
    """The model classes load torch or Numba, so they are imported only when asked for."""
    if name == "Parser":
        from neuraltb.model.parser import Parser

        return Parser
    if name == "HeadFinder":
        from neuraltb.model.heads import HeadFinder

        return HeadFinder
    raise AttributeError(f"module 'neuraltb' has no attribute {name!r}")
