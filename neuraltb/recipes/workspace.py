"""The folder in which a job keeps its progress. A marker file shows that all in it is ours to delete."""

import shutil
from pathlib import Path

from neuraltb.errors import InputError, Location
from neuraltb.files import check_output

MARKER = ".neuraltb-stages"


def check_workspace(folder: Path) -> None:
    check_output(folder, folder=True)
    if folder.is_dir() and any(folder.iterdir()) and not (folder / MARKER).exists():
        raise InputError("checkpoints go in this folder, but it holds other files", Location(str(folder)))


def open_workspace(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / MARKER).touch()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", Location(str(folder))) from error


def has_progress(folder: Path) -> bool:
    return folder.is_dir() and any(entry.name != MARKER for entry in folder.iterdir())


def discard_workspace(folder: Path) -> None:
    if (folder / MARKER).exists():
        shutil.rmtree(folder)
