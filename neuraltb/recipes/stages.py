"""The steps of a job, kept on disk so that a stopped job goes on where it was."""

import json
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from neuraltb import team
from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import atomic_file
from neuraltb.model.converter import Converter
from neuraltb.model.parser import Parser
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.storage.manifest import MANIFEST, opened_model
from neuraltb.recipes.fingerprints import digest, job_fingerprint
from neuraltb.recipes.workspace import check_workspace, open_workspace
from neuraltb.training.fit import Job, fit
from neuraltb.treebank import Tree
from neuraltb.treebank.serial import from_plain, to_plain

Model = TypeVar("Model", Parser, Converter)


@dataclass(frozen=True)
class Stages:
    """Each finished step is a model or a file of trees in `folder`. With no folder, nothing is kept."""

    folder: Path | None
    hardware: Hardware
    suffix: str = ""
    """Added to each step's name, to tell it from the same step for another source."""

    def __post_init__(self) -> None:
        if self.folder is not None:
            team.by_leader(partial(check_workspace, self.folder))

    def fit(self, job: Job) -> Parser:
        """Train, or reuse what an identical job left behind."""
        train = partial(fit, replace(job, name=job.name + self.suffix), self.hardware)
        return self.model(job.name, job_fingerprint(job, self.hardware), train)

    def model(self, name: str, mark: str, make: Callable[[Path | None], Parser]) -> Parser:
        """Reuse the model with the fingerprint `mark`, or `make` it, given a place for its checkpoint."""

        def marked(checkpoint: Path | None) -> Parser:
            parser = make(checkpoint)
            return replace(parser, record=parser.record | {"fingerprint": mark})

        return self._kept(name, mark, marked, Parser.load)

    def converter(
        self,
        name: str,
        mark: str,
        make: Callable[[Path | None], Any],
        load: Callable[..., Any] = Converter.load,
    ) -> Any:
        """As `model`."""
        return self._kept(name, mark, lambda place: replace(make(place), fingerprint=mark), load)

    def _kept(
        self,
        name: str,
        mark: str,
        make: Callable[[Path | None], Model],
        load: Callable[[Path, Hardware], Model],
    ) -> Model:
        if self.folder is None:
            return make(None)
        folder = self.folder / self._file_name(name)
        if team.by_leader(lambda: _fingerprint_at(folder)) == mark:
            say(f"Reusing the {name}{self.suffix} in {folder}: its data and settings are unchanged.")
            return load(folder, self.hardware)

        checkpoint = folder.with_name(f"{folder.name}.{mark}.checkpoint")
        team.by_leader(partial(open_workspace, self.folder))
        stale: list[Path] = [path for path in self.folder.glob(f"{folder.name}.*") if path != checkpoint]
        if folder.exists() or any(path.suffix == ".checkpoint" for path in stale):
            say(f"The data or settings of {folder} have changed, so it is trained afresh.")
        model = make(checkpoint)

        def keep() -> None:
            shutil.rmtree(folder, ignore_errors=True)
            model.save(folder)
            for path in (checkpoint, *stale):  # Only now, so that a mistyped setting costs no progress.
                path.unlink(missing_ok=True)

        team.by_leader(keep)
        return model

    def trees(
        self, name: str, inputs: Iterable[object], make: Callable[[], Sequence[Tree]]
    ) -> Sequence[Tree]:
        """Reuse the trees that were made from the same `inputs` (models' fingerprints too), or `make` them.

        Made again on another machine they could differ a little, and void each training that followed.
        """
        if self.folder is None:
            return make()
        file = self.folder / f"{self._file_name(name)}.{digest(inputs)}.json"
        if team.by_leader(file.exists):
            return _read_trees(file)
        trees = make()
        team.by_leader(lambda: _write_trees(file, trees, f"{self._file_name(name)}.*"))
        return trees

    def place(self, name: str) -> Path:
        assert self.folder is not None
        return self.folder / self._file_name(name)

    def fingerprint(self, name: str, version: int) -> str | None:
        """That of a kept model, if there is one in this format version."""
        return team.by_leader(lambda: _fingerprint_at(self.place(name), version)) if self.folder else None

    def kept_trees(self, name: str, inputs: Iterable[object] | None = None) -> Sequence[Tree] | None:
        """The trees of an earlier step, if they were made from `inputs` or those are None."""
        place, mark = self.place(name), "*" if inputs is None else digest(inputs)
        file = team.by_leader(lambda: next(place.parent.glob(f"{place.name}.{mark}.json"), None))
        return None if file is None else _read_trees(file)

    def _file_name(self, name: str) -> str:
        return (name + self.suffix).replace(" ", "-")


def _write_trees(file: Path, trees: Sequence[Tree], stale: str) -> None:
    open_workspace(file.parent)
    for path in file.parent.glob(stale):
        path.unlink()
    with atomic_file(file) as stream:
        json.dump([to_plain(tree) for tree in trees], stream)


def _read_trees(file: Path) -> list[Tree]:
    try:
        return [from_plain(tree) for tree in json.loads(file.read_bytes())]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError("this stage is damaged; delete it to make it again", Location(str(file))) from error


def _fingerprint_at(model: Path, version: int | None = None) -> str | None:
    if not (model / MANIFEST).exists():
        return None
    with opened_model(model, "parser") as manifest:
        return (
            manifest["record"].get("fingerprint") if version in (None, manifest["format_version"]) else None
        )
