"""Some files of one commit, from a local repository or over the network."""

import hashlib
import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from neuraltb.console import progress
from neuraltb.datasets.dataset import Files, Repository, checksum
from neuraltb.errors import InputError, Location

FILES_A_REQUEST = 50
# Give up on a connection that has stalled for a minute, and leave nothing running afterwards.
_OPTIONS = ("http.lowSpeedLimit=1", "http.lowSpeedTime=60", "gc.auto=0", "maintenance.auto=false")
# Inside a git hook these are set, and would send every command to another repository.
_REDIRECTIONS = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_INDEX_FILE")


class GitError(Exception):
    """Git failed. The message is git's own reason."""


def check_repository(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError("there is no such folder", Location(str(folder)))
    try:
        _git(folder, "rev-parse", "--git-dir")
    except GitError as error:
        raise InputError(f"git cannot open this folder: {error}", Location(str(folder))) from error


def local_files(repository: Repository, folder: Path) -> Files | None:
    """The files, if the clone in `folder` has them. A shallow clone of a later commit may well do."""
    for commit in (repository.commit, "HEAD"):
        try:
            ids = _file_ids(folder, commit, repository)
            contents = _contents(folder, list(ids.values()))
        except GitError:
            continue
        files = {path: contents[file_id] for path, file_id in ids.items()}
        if checksum(files) == repository.checksum:
            return files
    return None


def downloaded_files(repository: Repository, cache: Path) -> Files:
    """Fetch the commit's list of files, and then just those needed.

    Each file is kept in `cache` once it has come, so that a second try need not fetch it again.
    """
    try:
        with tempfile.TemporaryDirectory(prefix="neuraltb-") as scratch:
            files = _download(repository, Path(scratch), cache)
    except GitError as error:
        raise InputError(
            f"the download failed: {error}\nTry again, or clone the repository and name it with --from.",
            Location(repository.url),
        ) from error
    except OSError as error:
        cause = f"the download cannot be kept: {error.strerror}"
        raise InputError(cause, Location(str(error.filename or cache))) from error
    if checksum(files) != repository.checksum:
        cause = f"the files of commit {repository.commit[:8]} are not the expected ones"
        raise InputError(cause, Location(repository.url))
    return files


def _download(repository: Repository, clone: Path, cache: Path) -> Files:
    fetch = ("fetch", "--quiet", "--no-tags", "--filter=blob:none", "origin")
    _git(clone, "init", "--quiet", "--bare")
    _git(clone, "config", "remote.origin.url", repository.url)
    _git(clone, *fetch, "--depth=1", repository.commit)
    ids = _file_ids(clone, repository.commit, repository)
    missing = sorted({file_id for file_id in ids.values() if not _is_whole(cache / file_id)})
    cache.mkdir(parents=True, exist_ok=True)
    with progress("Downloading", len(missing)) as advance:
        for start in range(0, len(missing), FILES_A_REQUEST):
            batch = missing[start : start + FILES_A_REQUEST]
            # If the server heard that we have the commit, it would take us to have its files too.
            _git(clone, "-c", "fetch.negotiationAlgorithm=noop", *fetch, *batch)
            for file_id, content in _contents(clone, batch).items():
                (cache / file_id).write_bytes(content)
            advance(len(batch))
    return {path: (cache / file_id).read_bytes() for path, file_id in ids.items()}


def _is_whole(file: Path) -> bool:
    """A cached file is named by git's hash of it, which one that was cut short does not match."""
    if not file.is_file():
        return False
    content = file.read_bytes()
    return hashlib.sha1(b"blob %d\0" % len(content) + content, usedforsecurity=False).hexdigest() == file.name


def _file_ids(clone: Path, commit: str, repository: Repository) -> dict[str, str]:
    listing = _git(clone, "ls-tree", "-r", "-z", "--full-tree", commit).decode("utf-8", "replace")
    entries = (entry.split("\t", 1) for entry in listing.split("\0") if entry)
    return {path: details.split()[2] for details, path in entries if repository.needs(path)}


def _contents(clone: Path, ids: list[str]) -> dict[str, bytes]:
    answer = io.BytesIO(_git(clone, "cat-file", "--batch", given="".join(f"{each}\n" for each in ids)))
    contents = {}
    for file_id in ids:
        header = answer.readline().split()  # The id, then "blob" and the size, or "missing"
        if header[1:2] != [b"blob"]:
            raise GitError(f"the file {file_id} is missing")
        contents[file_id] = answer.read(int(header[2]))
        answer.readline()
    return contents


def _git(folder: Path, *arguments: str, given: str = "") -> bytes:
    if shutil.which("git") is None:
        raise InputError("the treebanks are fetched with git, which is not installed")
    environment = {key: value for key, value in os.environ.items() if key not in _REDIRECTIONS}
    # Never wait for a password, and never take a repository above the folder for the folder's own.
    environment |= {"GIT_TERMINAL_PROMPT": "0", "GIT_CEILING_DIRECTORIES": str(folder.resolve().parent)}
    options = [word for option in _OPTIONS for word in ("-c", option)]
    done = subprocess.run(
        ["git", *options, *arguments], cwd=folder, env=environment, input=given.encode(), capture_output=True
    )
    if done.returncode != 0:
        lines = done.stderr.decode("utf-8", "replace").splitlines()
        reasons = [line.partition(": ")[2] for line in lines if line.startswith(("fatal: ", "error: "))]
        raise GitError([*reasons, *lines, f"git ended with status {done.returncode}"][0])
    return done.stdout
