"""Where `convert` keeps a model that it had to train."""

from collections.abc import Iterable
from pathlib import Path

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.files import check_output, expanded
from neuraltb.files.paths import uncompressed
from neuraltb.model.storage.manifest import check_model_output


def place_for_model(given: Path | None, out: str | None, inputs: list[object]) -> Path | None:
    """The folder that was `given`, or else one beside the output `out`."""
    if given is not None:
        return _checked(given, inputs)
    return None if out is None else _beside(out, inputs)


def _checked(folder: Path, inputs: Iterable[object]) -> Path:
    check_output(folder, inputs, folder=True)
    if check_model_output(folder):
        say(f"{folder} exists, and will be replaced by the new model.")
    return folder


def _beside(out: str, inputs: Iterable[object]) -> Path | None:
    """`trees.model` for `trees.mrg`. Nobody asked for this folder, so it never stops the conversion."""
    path = expanded(out)
    is_nameless = out == "-" or path.is_relative_to("/dev") or path.name in ("", "..")
    folder = Path("converted.model") if is_nameless else Path(uncompressed(str(path))).with_suffix(".model")
    if folder == path:
        folder = path.with_name(f"{path.name}.model")
    try:
        return _checked(folder, inputs)
    except InputError as error:
        say(f"The model will not be kept, because of {error}. To keep it, give --save-model FOLDER.")
        return None
