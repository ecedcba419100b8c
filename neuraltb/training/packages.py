"""Our two modules for each of Lightning's packages, whose Trainers refuse each other's."""

from functools import cache
from importlib import import_module
from typing import Any

from neuraltb.errors import InputError
from neuraltb.training.data import TreebankDataModule, TreebankLoaders
from neuraltb.training.module import ParserModule, ParserSteps

_OTHER = {"lightning": "pytorch_lightning", "pytorch_lightning": "lightning"}
# A Trainer refuses a module before it calls any hook, and quotes only its class's qualified name.
_QUALIFIED_NAMES = {
    package: f"ParserModule for the Trainer of {package}; for this Trainer, make it with package='{other}'"
    for package, other in _OTHER.items()
}


def check_package(package: str) -> str:
    name = {"lightning.pytorch": "lightning", "pytorch-lightning": "pytorch_lightning"}.get(package, package)
    if name not in _OTHER:
        raise InputError(f"package is 'lightning' or 'pytorch_lightning', and {package!r} is neither")
    return name


@cache
def classes_for(package: str) -> tuple[type[ParserModule], type[TreebankDataModule]]:
    bases: tuple[Any, ...] = (ParserModule,)
    data: Any = TreebankDataModule
    if package == "pytorch_lightning":
        library = import_module(package)
        bases = (ParserSteps, library.LightningModule)
        data = type(
            "TreebankDataModule",
            (TreebankLoaders, library.LightningDataModule),
            {"__module__": __name__, "__qualname__": "OtherDataModule"},
        )
    names = {
        "__module__": __name__,
        "__qualname__": _QUALIFIED_NAMES[package],
        "__doc__": ParserModule.__doc__,
    }
    return type("ParserModule", bases, names), data


def __getattr__(name: str) -> Any:
    """A strategy that spawns processes has them look the classes up here, by their qualified names."""
    if name == "OtherDataModule":
        return classes_for("pytorch_lightning")[1]
    for package, qualified in _QUALIFIED_NAMES.items():
        if name == qualified:
            return classes_for(package)[0]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
