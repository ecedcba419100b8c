"""What a user says of formats: `--format negra`, or `--format target.txt=sinica` among several treebanks."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from neuraltb.files import PathName, expanded
from neuraltb.treebank.formats.table import family

TEXT = "text"


class FormatChoice(NamedTuple):
    """A format for each of some paths, where the path `""` stands for all others.

    Attributes:
        is_strict: False where a job reads several treebanks. A name with no path then holds only for files
            of its shape, so that a dialect of brackets is not forced on CoNLL-U.
    """

    names: tuple[tuple[str, str], ...] = ()
    is_strict: bool = True

    @classmethod
    def of(cls, given: str | FormatChoice | None, is_strict: bool = True) -> FormatChoice:
        if isinstance(given, FormatChoice):
            return given
        parts = [part.rpartition("=") for part in str(given).split(",")] if given else []
        names = tuple((path.strip(), name.strip().lower()) for path, _, name in parts)
        for _, name in names:
            if name != TEXT:
                family(name, [TEXT])
        return cls(names, is_strict)

    def name_for(self, path: PathName) -> str | None:
        """A named path matches by its last parts, so a name from a config holds in any `--data` folder."""
        own = self.named_path(path)
        return own or next((name for given, name in self.names if not given), None)

    def named_path(self, path: PathName) -> str | None:
        for given, name in self.names:
            parts = Path(given).parts
            is_same = given and (
                expanded(path).parts[-len(parts) :] == parts or _whole(given) == _whole(path)
            )
            if is_same:
                return name
        return None


def _whole(path: PathName) -> Path:
    return expanded(path).absolute()
