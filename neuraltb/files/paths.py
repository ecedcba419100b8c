"""Paths as people type them."""

import os
import re
from pathlib import Path
from typing import TypeAlias

PathName: TypeAlias = str | os.PathLike[str]


def expanded(path: str | os.PathLike[str]) -> Path:
    """Expand `~`. Where `Path.expanduser` would raise, as on `~typo/x`, the path stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def uncompressed(name: str) -> str:
    """The name without the suffix that compression gave it."""
    return re.sub(r"\.(?:gz|bz2|xz)$", "", name)
