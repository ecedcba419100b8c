"""Turning what a user typed into settings, with one clear message if it is wrong."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from os import PathLike
from typing import Any, TypeVar

from pydantic import ValidationError

from neuraltb.errors import InputError, Location
from neuraltb.files import expanded
from neuraltb.settings.config import read_config
from neuraltb.settings.data import RunData, TrainingData, from_config, locate
from neuraltb.settings.parts import (
    ConversionSettings,
    EditorSettings,
    HardwareSettings,
    LoggingSettings,
    ModelSettings,
    Part,
    RetrainingSettings,
    TrainingSettings,
)
from neuraltb.settings.reading import ReadingSettings

# The parts that each job takes.
TRAIN_PARTS = (
    TrainingData,
    ModelSettings,
    TrainingSettings,
    LoggingSettings,
    HardwareSettings,
    ReadingSettings,
)
CONVERT_PARTS = (ConversionSettings, *TRAIN_PARTS)
ALL_PARTS = (RunData, RetrainingSettings, *CONVERT_PARTS)

P = TypeVar("P", bound=Part)


class Options:
    """Flat keys from keywords, flags or a config, checked against the parts that a job takes.

    >>> Options({"epochs": 3}, [ModelSettings, TrainingSettings])[TrainingSettings].epochs
    3
    """

    def __init__(
        self,
        values: Mapping[str, Any],
        parts: Sequence[type[Part]],
        locations: Mapping[str, Location] | None = None,
    ) -> None:
        self.locations = locations = locations or {}
        known = [key for part in parts for key in part.model_fields]
        for key in values:
            if key not in known:
                close = get_close_matches(key, known, 1)
                hint = f"did you mean {close[0]!r}?" if close else f"the settings are {', '.join(known)}"
                raise InputError(f"unknown setting {key!r}: {hint}", locations.get(key))
        self._parts: dict[type[Part], Any] = {}
        for part in parts:
            try:
                self._parts[part] = part(**{k: v for k, v in values.items() if k in part.model_fields})
            except ValidationError as error:
                fault = error.errors()[0]
                key, reason = str(fault["loc"][0]), fault["msg"].removeprefix("Value error, ")
                cause = f"{key} cannot be {values[key]!r}: {reason[0].lower()}{reason[1:]}"
                raise InputError(cause, locations.get(key)) from None

    @classmethod
    def gather(
        cls, config: str | PathLike[str] | None, given: Mapping[str, Any], parts: Sequence[type[Part]]
    ) -> "Options":
        """Lay `given`, less its Nones, over a config file. A config may hold any job's keys."""
        given = {key: value for key, value in given.items() if value is not None}
        alone = cls(given, parts)
        if config is None:
            return alone
        path = expanded(config)
        values, locations = read_config(path, given.get("encoding"))
        folder = given.get("data") or locate(str(values.get("data", ".")), path.parent)
        if ("data" in values or "data" in given) and not expanded(folder).is_dir():
            where = None if "data" in given else locations["data"]
            raise InputError(f"there is no data folder {folder}; name yours with --data", where)
        values = from_config(values, locations, expanded(folder))
        locations = {key: at for key, at in locations.items() if key not in given}
        return cls(values | given, (*ALL_PARTS, EditorSettings), locations)

    def given_for_training(self) -> list[str]:
        """The keys that only a training reads and that were given outside a config."""
        parts = (TrainingData, ModelSettings, TrainingSettings, LoggingSettings)
        keys = (key for part in parts for key in sorted(self[part].model_fields_set))
        return [key for key in keys if key not in self.locations and key not in ("data", "corrected")]

    def __getitem__(self, part: type[P]) -> P:
        return self._parts[part]
