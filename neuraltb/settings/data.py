"""The settings that name a job's treebanks."""

import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from neuraltb.errors import InputError, Location
from neuraltb.files import expanded
from neuraltb.settings.parts import Part
from neuraltb.treebank import Treebank


class TrainingData(Part):
    """The treebanks that a training reads. Each is a file or a folder."""

    data: Path | None = None
    """The folder that a config's relative paths start from. By default, the config's own."""
    target: Any = None
    """Trees in the scheme that you want."""
    dev: Any = None
    """Target-scheme trees that choose the best epoch. By default, a tenth of the target is split off."""
    source: Any = None
    """A treebank in another scheme, which the model learns to convert. `run` takes several."""
    paired: Any = None
    """Some of the target's own sentences in the (first) source's scheme, in any order."""
    corrected: Any = None
    """Target-scheme trees for some of the (first) source's sentences. They replace the model's own."""
    extra: list[tuple[Any, float]] = Field(default_factory=list)
    """PATH or PATH:WEIGHT. More target-scheme trees, whose loss counts WEIGHT times the target's."""

    @property
    def sources(self) -> list[Any]:
        """`source`, which is one treebank or a list of them, as a list."""
        is_list = isinstance(self.source, list | tuple) and len(self.source) > 0
        if is_list and all(isinstance(each, str | PathLike | Treebank) for each in self.source):
            return list(self.source)
        return [] if self.source is None else [self.source]

    @field_validator("extra", mode="before")
    @classmethod
    def _weighted(cls, extra: Any) -> list[tuple[Any, float]]:
        if isinstance(extra, Mapping):
            return [_checked(*pair) for pair in extra.items()]
        several = isinstance(extra, list | tuple) and not any(hasattr(item, "words") for item in extra)
        several = several and not _is_weighted(extra)
        return [pair for item in (extra if several else [extra]) for pair in _pairs(item)]


class RunData(Part):
    """What only `run` reads."""

    test: Any = None
    """Target-scheme trees that the parsers are only scored on."""
    raw: Any = None
    """Running text, which is parsed and added to the retraining."""
    language: str = "en"
    """The language code of running text."""


PATH_KEYS = (
    *("target", "dev", "source", "paired", "corrected", "test", "raw"),
    *("label_map", "heads", "rules", "constraints"),
)


def from_config(values: dict[str, Any], locations: Mapping[str, Location], folder: Path) -> dict[str, Any]:
    """Make a config's relative paths start from `folder`, or from the current one if only it has them."""

    def placed(key: str, path: Any) -> Any:
        if key == "source" and isinstance(path, list) and path and not any(isinstance(p, list) for p in path):
            return [placed(key, each) for each in path]
        if not isinstance(path, str | int):
            raise InputError(f"{key} takes one path, not {path!r}", locations[key])
        return str(locate(str(path), folder))

    result = values | {key: placed(key, values[key]) for key in PATH_KEYS if key in values}
    if "extra" in values:
        try:
            extra = TrainingData._weighted(values["extra"])
        except ValueError as error:
            raise InputError(f"extra: {error}", locations["extra"]) from None
        result["extra"] = [(placed("extra", path), weight) for path, weight in extra]
    return result


def locate(path: str, folder: Path) -> Path:
    given = expanded(path)
    return given if given.exists() and not (folder / given).exists() else folder / given


def _pairs(item: Any) -> Iterable[tuple[Any, float]]:
    if isinstance(item, Mapping):
        return [_checked(*pair) for pair in item.items()]
    if _is_weighted(item):
        return [_checked(*item)]
    if isinstance(item, str | PathLike) and ":" in str(item) and not Path(item).exists():
        path, _, weight = str(item).rpartition(":")
        if Path(path).exists() or weight.replace(".", "").isdigit():
            return [_checked(path, weight)]
    return [(item, 1.0)]


def _is_weighted(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and isinstance(item[1], int | float)


def _checked(treebank: Any, weight: Any) -> tuple[Any, float]:
    try:
        number = float(weight)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise ValueError(f"a weight is a number, 0 or more, and {weight!r} is not")
    return treebank, number
