"""JSON Lines: one object on each line."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from neuraltb.errors import InputError, Location
from neuraltb.files.reading import display_name, read_text


def read_records(path: str | os.PathLike[str], encoding: str | None) -> Iterator[tuple[Any, Location]]:
    """Blank lines, and lines that begin with `#`, are passed over."""
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        where = Location(display_name(path), number)
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                yield json.loads(line), where
            except json.JSONDecodeError as error:
                raise InputError(
                    f"not one line of JSON: {error.msg} at column {error.colno}", where
                ) from None
            except (RecursionError, ValueError):
                raise InputError("this JSON is nested too deeply, or has too long a number", where) from None


def check_keys(record: Any, known: Sequence[str], where: Location) -> None:
    if not isinstance(record, Mapping):
        raise InputError(f"expected an object, whose keys may be {', '.join(known)}", where)
    if unknown := [key for key in record if key not in known]:
        raise InputError(f"unknown key {unknown[0]!r}: the keys are {', '.join(known)}", where)
