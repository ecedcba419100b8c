"""A target is brackets or dependencies. All that goes with it must be of the same kind."""

from collections.abc import Iterable
from pathlib import PurePath
from typing import Any

from neuraltb.errors import InputError, Location
from neuraltb.files.paths import uncompressed
from neuraltb.treebank import DependencyTree, Sentence, Treebank, TreebankLike, read
from neuraltb.treebank.formats.table import FORMATS

_KINDS = {False: "brackets", True: "dependencies"}
_PLAIN_SUFFIXES = (".txt", ".xml", ".tab")  # These say nothing of what a file holds.


def has_dependencies(treebank: Treebank[Any]) -> bool:
    return bool(treebank) and isinstance(treebank[0], DependencyTree)


def read_target(target: TreebankLike, **reading: Any) -> Treebank[Any]:
    treebank = read(target, **reading)
    first = has_dependencies(treebank)
    if odd := next((each for each in treebank if isinstance(each, DependencyTree) != first), None):
        cause = f"the target mixes two kinds of tree: these are {_KINDS[not first]}, after {_KINDS[first]}"
        raise InputError(cause, odd.location or Location(treebank.name))
    return treebank


def read_like(is_of_dependencies: bool, trees: TreebankLike, **reading: Any) -> Treebank[Any]:
    """Read development, test, extra or corrected trees, for a target of the given kind."""
    treebank = read(trees, **reading)
    check_kind(treebank, is_of_dependencies, treebank.name)
    return treebank


def check_kind(trees: Iterable[Sentence], is_of_dependencies: bool, name: str) -> None:
    if odd := next((each for each in trees if isinstance(each, DependencyTree) != is_of_dependencies), None):
        needed = "dependencies" if is_of_dependencies else "bracketed trees"
        cause = f"{needed} are needed here, as in the target, and these are {_KINDS[not is_of_dependencies]}"
        raise InputError(cause, odd.location or Location(name))


def check_output_kind(out: str | None, is_of_dependencies: bool) -> None:
    """Refuse a file name that promises the other kind of tree."""
    suffix = "" if out is None or out.endswith("/") else PurePath(uncompressed(out)).suffix.lower()
    kinds = {each.has_dependencies for each in FORMATS.values() if each.suffix == suffix}
    if kinds == {not is_of_dependencies} and suffix not in _PLAIN_SUFFIXES:
        fitting = ".conllu" if is_of_dependencies else ".mrg"
        promised, made = _KINDS[not is_of_dependencies], _KINDS[is_of_dependencies]
        cause = f"this name is for {promised}, and the trees will be {made}"
        raise InputError(f"{cause}, like the target's: end it in {fitting}", Location(str(out)))
