"""Lightning checkpoints as one safetensors file, with all that is not a tensor as JSON inside it."""

import json
import time
from pathlib import Path
from typing import Any

import lightning.pytorch as pl
from lightning.pytorch.plugins import CheckpointIO
from safetensors import SafetensorError, safe_open
from safetensors.torch import save_file
from torch import Tensor

from neuraltb.errors import InputError, Location
from neuraltb.model.storage.manifest import as_os_error, check_version

FORMAT_VERSION = 1
SECONDS_BETWEEN = 5


class SafeCheckpoints(CheckpointIO):
    def save_checkpoint(self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None) -> None:
        tensors: dict[str, Tensor] = {}
        metadata = {"format_version": str(FORMAT_VERSION), "state": json.dumps(_packed(checkpoint, tensors))}
        draft = Path(path).with_suffix(".draft")
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            with as_os_error():
                save_file(tensors, draft, metadata)
            draft.replace(path)
        except OSError as error:
            draft.unlink(missing_ok=True)
            cause = f"cannot write the checkpoint ({error.strerror or error}); the last one is kept"
            raise InputError(cause, Location(str(path))) from error

    def load_checkpoint(
        self, path: Any, map_location: Any = None, weights_only: Any = None
    ) -> dict[str, Any]:
        where = Location(str(path))
        try:
            with safe_open(path, framework="pt") as file:
                check_version(int(file.metadata()["format_version"]), FORMAT_VERSION, where)
                return _unpacked(json.loads(file.metadata()["state"]), file)
        except (SafetensorError, json.JSONDecodeError, KeyError, TypeError) as error:
            raise InputError(
                f"the checkpoint is damaged ({error}); delete it to start again", where
            ) from error

    def remove_checkpoint(self, path: Any) -> None:
        Path(path).unlink(missing_ok=True)


class EpochCheckpoints(pl.callbacks.Checkpoint):
    """Saves after each epoch, unless epochs are so short that saving would slow them."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.due = 0.0

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if trainer.strategy.broadcast(time.monotonic() >= self.due):  # Saving takes all processes.
            trainer.save_checkpoint(self.path, weights_only=False)
            self.due = time.monotonic() + SECONDS_BETWEEN


def _packed(value: Any, tensors: dict[str, Tensor]) -> Any:
    """JSON for `value`. Its tensors go into `tensors`; tuples and keys that are numbers keep their types."""
    if isinstance(value, Tensor):
        name = str(len(tensors))
        tensors[name] = value.detach().to("cpu", copy=True).contiguous()  # Tied weights may not share memory.
        return {"tensor": name}
    if isinstance(value, dict):
        return {"dict": [[key, _packed(item, tensors)] for key, item in value.items()]}
    if isinstance(value, list | tuple):
        return {"tuple" if isinstance(value, tuple) else "list": [_packed(item, tensors) for item in value]}
    return value


def _unpacked(value: Any, file: Any) -> Any:
    match value:
        case {"tensor": name}:
            return file.get_tensor(name).clone()
        case {"dict": items}:
            return {key: _unpacked(item, file) for key, item in items}
        case {"list": items}:
            return [_unpacked(item, file) for item in items]
        case {"tuple": items}:
            return tuple(_unpacked(item, file) for item in items)
    return value
