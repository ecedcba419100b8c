"""A finisher in a folder: its tables as JSON, and its weights as safetensors."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save

from neuraltb.model.storage.manifest import WEIGHTS, opened_model, write_manifest
from neuraltb.whole.classifier import Classifier
from neuraltb.whole.empties import Inserter
from neuraltb.whole.finisher import Finisher, Habits
from neuraltb.whole.functions import Chooser
from neuraltb.whole.links import Linker
from neuraltb.whole.tokens import Tokeniser

_KIND = "finisher"
_PARTS: dict[str, Any] = {
    "tokeniser": Tokeniser,
    "labels": Chooser,
    "ties": Chooser,
    "inserter": Inserter,
    "linker": Linker,
}


def write_finisher(folder: Path, finisher: Finisher) -> None:
    manifest: dict[str, Any] = {"habits": finisher.habits._asdict()}
    weights: dict[str, np.ndarray] = {}
    for name in _PARTS:
        part = getattr(finisher, name)
        manifest[name] = {field.name: getattr(part, field.name) for field in fields(part)}
        for key, value in manifest[name].items():
            if isinstance(value, Classifier):
                manifest[name][key] = value.names
                weights |= {f"{name}.{key}.vectors": value.vectors, f"{name}.{key}.outputs": value.outputs}
    folder.mkdir()
    write_manifest(folder, _KIND, manifest)
    (folder / WEIGHTS).write_bytes(save(weights))


def read_finisher(folder: Path) -> Finisher:
    with opened_model(folder, _KIND) as manifest:
        weights = load_file(folder / WEIGHTS)
        for name in {key.rpartition(".")[0] for key in weights}:
            part, key = name.split(".")
            vectors, outputs = (
                np.array(weights[f"{name}.{each}"], np.float32) for each in ("vectors", "outputs")
            )
            manifest[part][key] = Classifier(manifest[part][key], vectors, outputs)
        parts = {name: kind(**manifest[name]) for name, kind in _PARTS.items()}
        return Finisher(**parts, habits=Habits(**manifest["habits"]))
