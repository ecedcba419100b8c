"""What all model folders share: a versioned manifest, and clear errors when one cannot be used."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from safetensors import SafetensorError

from neuraltb.errors import InputError, Location
from neuraltb.files import check_output, check_replaceable, expanded
from neuraltb.model.storage.card import CARD, is_unedited

FORMAT_VERSION = 2  # 2 adds converters that are tree networks, finishers, and dependency targets.
MANIFEST, WEIGHTS, ENCODER, CONVERTER = "neuraltb.json", "weights.safetensors", "encoder", "converter"
LINEAR, FINISHER = "linear.safetensors", "finisher"


def write_manifest(folder: Path, kind: str, content: dict[str, Any]) -> None:
    manifest = {"format_version": FORMAT_VERSION, "kind": kind, **content}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")


@contextmanager
def opened_model(folder: Path, kind: str) -> Iterator[dict[str, Any]]:
    """Yield the manifest. Whatever goes wrong while the folder is read is reported as damage to it."""
    where = Location(str(folder))
    if not (folder / MANIFEST).is_file():
        found = f"it has no {MANIFEST}" if folder.exists() else "there is no such folder"
        raise InputError(f"not a NeuralTB model: {found}", where)
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        check_version(manifest["format_version"], FORMAT_VERSION, where)
        if manifest["kind"] != kind:
            raise InputError(f"this is a {manifest['kind']}, and a {kind} is needed", where)
        yield manifest
    except (InputError, MemoryError):
        raise
    except json.JSONDecodeError as error:
        place = Location(str(folder / MANIFEST), error.lineno)
        raise InputError(f"the model is damaged: {error.msg}", place) from error
    except Exception as error:  # JSON, safetensors, tokenizers and transformers raise their own kinds.
        cause = f"{MANIFEST} lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())
        raise InputError(f"the model is damaged: {cause[:300]}", where) from error


def check_version(found: int, newest: int, where: Location) -> None:
    if found > newest:
        raise InputError(
            f"saved in format {found} by a newer NeuralTB; this one reads up to {newest}, so upgrade it",
            where,
        )


def check_model_output(path: str | PathLike[str], kind: str = "parser") -> bool:
    """Saving replaces the folder, so it may hold only an earlier model of the same kind. Says if it does."""
    folder = expanded(path)
    check_output(folder, folder=True)
    check_replaceable(folder)
    names = {entry.name for entry in folder.iterdir()} if folder.is_dir() else set()
    if MANIFEST in names and CARD in names:
        if not is_unedited(folder / CARD):
            raise InputError(
                "this model card was edited, and would be replaced: move it away first",
                Location(str(folder / CARD)),
            )
        names.remove(CARD)
    if foreign := sorted(
        names - {MANIFEST, WEIGHTS, ENCODER, CONVERTER, LINEAR, FINISHER} if MANIFEST in names else names
    ):
        raise InputError(
            f"this folder holds {foreign[0]}, which is no part of a model; give a new or empty folder",
            Location(str(folder)),
        )
    try:
        found = json.loads((folder / MANIFEST).read_bytes())["kind"]
    except (OSError, ValueError, KeyError, TypeError):
        found = kind  # There is no model, or a damaged one.
    if found != kind:
        raise InputError(
            f"this folder holds a {found}, which the {kind} would replace", Location(str(folder))
        )
    return bool(names)


@contextmanager
def as_os_error() -> Iterator[None]:
    """safetensors reports a full disk with an error of its own."""
    try:
        yield
    except SafetensorError as error:
        raise OSError(str(error)) from error
