"""The files of a folder."""

import os
from pathlib import Path

from neuraltb.errors import InputError, Location
from neuraltb.files.notices import pass_over
from neuraltb.files.paths import expanded

_LEFT_BY_TOOLS = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"}
_BACKUP_ENDINGS = ("~", ".bak", ".orig")


def files_in(folder: str | os.PathLike[str], quiet: bool = False) -> list[Path]:
    """List the files in a folder and its subfolders, in name order, without hidden files and backups."""
    files = []
    visited = set()
    waiting = [expanded(folder)]
    while waiting:
        path = waiting.pop()
        try:
            if not path.is_dir():
                if path.is_file() or not path.exists():  # A broken link is for its reader to refuse.
                    files.append(path)
            elif path.resolve() not in visited:  # A link may lead back up.
                visited.add(path.resolve())
                waiting += sorted((each for each in path.iterdir() if _is_wanted(each, quiet)), reverse=True)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", Location(str(path))) from None
    return files


def _is_wanted(path: Path, quiet: bool) -> bool:
    if path.name.startswith(".") or path.name in _LEFT_BY_TOOLS:
        return False
    if path.name.endswith(_BACKUP_ENDINGS):
        if not quiet:
            pass_over(path, "a backup", "backups")
        return False
    return True
