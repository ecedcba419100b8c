"""Models by their name on the Hugging Face hub."""

import re
from os import PathLike
from pathlib import Path

from neuraltb.errors import InputError, Location, first_line
from neuraltb.files import expanded
from neuraltb.model.storage.manifest import MANIFEST

_PREFIX = "hf://"
_NAME = re.compile(r"(\w[\w.-]*/\w[\w.-]*)(?:@([\w./-]+))?", re.ASCII)


def model_folder(model: str | PathLike[str]) -> Path:
    """The folder itself, or the cached copy of `owner/name` or `owner/name@revision`.

    A name whose first part is a folder here is a path, so that a slip of the pen is not sent to the hub.
    """
    folder = expanded(model)
    named = isinstance(model, str) and _NAME.fullmatch(model.removeprefix(_PREFIX))
    if not named or (not str(model).startswith(_PREFIX) and Path(folder.parts[0]).exists()):
        return folder

    from huggingface_hub import hf_hub_download, snapshot_download

    name, revision = named.groups()
    try:
        # First, so that no other kind of model is fetched.
        hf_hub_download(name, MANIFEST, revision=revision)
        return Path(snapshot_download(name, revision=revision, allow_patterns=["*.json", "*.safetensors"]))
    except Exception as error:  # The hub and the network raise many kinds.
        reason = first_line(error)[:200]
        cause = (
            f"not a NeuralTB model: there is no such folder, and the hub gave none of this name ({reason})"
        )
        raise InputError(cause, Location(str(model))) from error
