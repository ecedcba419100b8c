"""The trainings of a job, kept on disk so that a stopped job goes on where it was."""

import hashlib
import json
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

from neuraltb.console import say
from neuraltb.model.hardware import Hardware
from neuraltb.model.manifest import MANIFEST, opened_model
from neuraltb.model.parser import Parser
from neuraltb.recipes.workspace import check_workspace, open_workspace
from neuraltb.training.fit import Job, fit


@dataclass(frozen=True)
class Stages:
    """Each finished training is a model folder in `folder`. With no folder, nothing is kept."""

    folder: Path | None
    hardware: Hardware

    def __post_init__(self) -> None:
        if self.folder is not None:
            check_workspace(self.folder)

    def fit(self, job: Job) -> Parser:
        """Train, or reuse what an identical job left behind."""
        mark = fingerprint(job, self.hardware)
        if self.folder is None:
            parser = fit(job, self.hardware)
            parser.record["fingerprint"] = mark
            return parser
        model = self.folder / job.name.replace(" ", "-")
        if _fingerprint_at(model) == mark:
            say(f"Reusing the {job.name} in {model}: its data and settings are unchanged.")
            return Parser.load(model, self.hardware)

        checkpoint = model.with_name(f"{model.name}.{mark}.checkpoint")
        self._begin(model, checkpoint)
        parser = fit(job, self.hardware, checkpoint)
        parser.record["fingerprint"] = mark
        shutil.rmtree(model, ignore_errors=True)
        parser.save(model)
        checkpoint.unlink()
        return parser

    def _begin(self, model: Path, checkpoint: Path) -> None:
        open_workspace(model.parent)
        stale = [path for path in model.parent.glob(f"{model.name}.*") if path != checkpoint]
        if model.exists() or any(path.suffix == ".checkpoint" for path in stale):
            say(f"The data or settings of {model} have changed, so it is trained afresh.")
        for path in stale:
            path.unlink()


def fingerprint(job: Job, hardware: Hardware) -> str:
    """A digest of all that decides what a training gives."""
    # Without defaults, so that a setting added in a later release does not make finished stages stale.
    settings = [
        part.model_dump(exclude_defaults=True, exclude={"rounds"}) for part in (job.model, job.training)
    ]
    start = job.start and job.start.record["fingerprint"]
    described = [hardware.device.type, hardware.precision, settings, asdict(job.scheme), start, job.effort]
    described.append(_local_files(job.model.encoder))
    digest = hashlib.sha256(json.dumps(described).encode())
    for examples in (job.train, job.dev):
        for example in examples:
            digest.update(json.dumps([str(example.gold), str(example.source), example.weight]).encode())
        digest.update(b"end")
    return digest.hexdigest()[:16]


def _local_files(encoder: str) -> list[tuple[str, int, int]]:
    """An encoder in a folder can change under the same name."""
    files = sorted(Path(encoder).iterdir()) if Path(encoder).is_dir() else []
    return [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()]


def _fingerprint_at(model: Path) -> str | None:
    if not (model / MANIFEST).exists():
        return None
    with opened_model(model, "parser") as manifest:
        return manifest["record"].get("fingerprint")
