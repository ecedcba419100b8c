"""Make a dataset's folder: whole and checked, or not at all."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from neuraltb.console import say
from neuraltb.datasets.dataset import Dataset, Files, Repository, checksum
from neuraltb.datasets.git import check_repository, downloaded_files, local_files
from neuraltb.errors import InputError, Location
from neuraltb.files import atomic_folder, check_output, expanded

README = "README.md"


def install(dataset: Dataset, folder: Path, clones: Sequence[Path] = ()) -> None:
    """Fill `folder` from local `clones`, or if there are none from the public repositories."""
    check_output(folder, folder=True)
    if folder.exists() and any(folder.iterdir()):
        if checksum(_files_in(folder)) != dataset.checksum:
            cause = f"this folder exists, and holds something other than just {dataset.name}: move it away"
            raise InputError(cause, Location(str(folder)))
        say(f"{folder} is there already, and is unchanged.")
        return
    cache = expanded(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "neuraltb" / "downloads" / dataset.name
    if clones:
        published = _from_clones(dataset, clones)
    else:
        published = [_from_network(repository, cache) for repository in dataset.repositories]
    files = dataset.arrange(*published)
    if checksum(files) != dataset.checksum:
        raise RuntimeError(f"{dataset.name} did not come out as in the benchmarks: a fault in NeuralTB")
    with atomic_folder(folder) as draft:
        for path, content in (files | {README: readme(dataset).encode()}).items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_bytes(content)
    shutil.rmtree(cache, ignore_errors=True)
    say(f"Made {folder}. Its {README} gives the credit and the licence.")


def readme(dataset: Dataset) -> str:
    credits = "".join(
        f"- {each.credit}. {each.licence}.\n  From {each.url} at commit {each.commit}.\n"
        for each in dataset.repositories
    )
    return (
        f"# {dataset.name}\n\n{dataset.summary}.\n\n{credits}\n"
        f"`neuraltb data {dataset.name}` made this folder. {dataset.changes}\n"
    )


def _from_network(repository: Repository, cache: Path) -> Files:
    say(f"Fetching from {repository.url} ({repository.licence}).")
    return downloaded_files(repository, cache)


def _from_clones(dataset: Dataset, clones: Sequence[Path]) -> list[Files]:
    """Each repository is known by its files, so the clones may come in any order."""
    found: dict[Repository, Files] = {}
    for clone in clones:
        check_repository(clone)
        held = {each: files for each in dataset.repositories if (files := local_files(each, clone))}
        if not held:
            cause = f"this repository lacks the files of {dataset.name}, which come from"
            raise InputError(f"{cause} {_listed(dataset.repositories)}", Location(str(clone)))
        found |= held
    if missing := [each for each in dataset.repositories if each not in found]:
        raise InputError(
            f"{dataset.name} also needs {_listed(missing)}: give --from once for each repository"
        )
    return [found[each] for each in dataset.repositories]


def _listed(repositories: Sequence[Repository]) -> str:
    return " and ".join(f"{each.url} at commit {each.commit[:8]}" for each in repositories)


def _files_in(folder: Path) -> Files:
    """Without the README, whose wording may change, and what file managers hide there."""
    paths = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith("."))
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    files.pop(README, None)
    return files
