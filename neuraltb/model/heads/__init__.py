"""Finding the head of each phrase, by a learned model or a table, to turn brackets into dependencies."""

import os
from typing import TypeAlias

from neuraltb.errors import InputError, Location
from neuraltb.files import expanded
from neuraltb.model.heads.finder import HeadFinder
from neuraltb.model.heads.learning import learn_heads
from neuraltb.model.heads.table import HeadTable

__all__ = ["HeadFinder", "HeadTable", "Heads", "learn_heads", "load_heads"]

Heads: TypeAlias = HeadFinder | HeadTable


def load_heads(path: str | os.PathLike[str], encoding: str | None = None) -> Heads:
    """Open a folder that `HeadFinder.save` wrote, or a head table in a text file."""
    place = expanded(path)
    if not place.exists():
        raise InputError("there is no such head finder or head table", Location(os.fspath(path)))
    return HeadFinder.load(place) if place.is_dir() else HeadTable.read(path, encoding)
