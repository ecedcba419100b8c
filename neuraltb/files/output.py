"""Outputs that appear whole or not at all."""

import bz2
import gzip
import io
import lzma
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, TextIO

from neuraltb.errors import InputError, Location
from neuraltb.files.given import given_files
from neuraltb.files.paths import expanded


def check_output(path: str | os.PathLike[str], inputs: Iterable[object] = (), folder: bool = False) -> None:
    """Refuse, before the work, an output that cannot be written or that would damage an input.

    Args:
        path: The output. Missing parent folders are fine: writing makes them.
        inputs: What the job reads. Anything but a path (None, `-`, trees in memory) is passed over.
        folder: Whether the output is a folder.
    """
    name = os.fspath(path)
    if not name:
        raise InputError("the output path is empty")
    if name == "-":
        if folder:
            raise InputError("this output is a folder, so it cannot go to standard output")
        return
    with _as_input_error(name):
        if not folder and _is_stream(path):
            return
        output = _real(path)
        cause = _wrong_kind(name, output, folder) or _overlap(output, inputs) or _not_writable(output)
    if cause:
        raise InputError(cause, Location(name))


def check_replaceable(folder: str | os.PathLike[str]) -> None:
    if Path.cwd().is_relative_to(_real(folder)):
        raise InputError("the output would replace the current folder", Location(os.fspath(folder)))


@contextmanager
def atomic_file(path: str | os.PathLike[str], eager: bool = False) -> Iterator[TextIO]:
    """Yield a UTF-8 stream whose text takes the place of `path` once the block ends well. `-` is stdout.

    A pipe or device cannot be swapped, so it gets nothing until then, or if `eager` each line as it comes.
    A file is compressed if its name says so.
    """
    check_output(path)
    name = os.fspath(path)
    if name == "-" or _is_stream(path):
        with _as_input_error("standard output" if name == "-" else name), _sender(name) as send:
            held = _Outlet(send) if eager else io.StringIO()
            yield held
            send(held.getvalue())
        return
    output = _real(path)  # Through a link to its target, so that the link stays one.
    draft = _beside(output, "part")
    with _as_input_error(name):
        output.parent.mkdir(parents=True, exist_ok=True)
        try:
            with (
                draft.open("xb") as file,
                io.TextIOWrapper(_packed(file, name), "utf-8", "backslashreplace", "\n") as stream,
            ):
                _keep_permissions(output, draft)
                yield stream
            _sync(draft)
            draft.replace(output)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `path`, and all that it held, if the block ends well."""
    check_output(path, folder=True)
    output = _real(path)
    check_replaceable(path)
    draft, old = _beside(output, "part"), _beside(output, "old")
    with _as_input_error(os.fspath(path)):
        draft.mkdir(parents=True)
        try:
            yield draft
            for file in filter(Path.is_file, draft.rglob("*")):
                _sync(file)
            _keep_permissions(output, draft)
            if output.exists():
                output.rename(old)
            draft.rename(output)
        finally:
            if old.exists() and not output.exists():
                old.rename(output)
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(old, ignore_errors=True)


@contextmanager
def _as_input_error(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # The reader has seen enough, as in `| head`: not the user's fault.
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", Location(name)) from error


def _packed(file: IO[bytes], name: str) -> Any:
    if name.endswith(".gz"):
        return gzip.GzipFile("", "wb", fileobj=file)  # With no name, or it would record the draft's.
    if name.endswith(".bz2"):
        return bz2.BZ2File(file, "wb")
    return lzma.LZMAFile(file, "wb") if name.endswith(".xz") else file


def _sync(file: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())


def _real(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.realpath(expanded(path)))


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Tell a device or pipe, such as /dev/null or /dev/stdout, which is written to and never replaced."""
    given = Path(path)
    is_descriptor = given.parent == Path("/dev/fd") or given in (Path("/dev/stdout"), Path("/dev/stderr"))
    return is_descriptor or given.is_char_device() or given.is_fifo()


def _beside(output: Path, ending: str) -> Path:
    """Name a sibling: a rename within a folder is atomic, and readers of folders pass over hidden names."""
    return output.with_name(f".{output.name[:40]}.{secrets.token_hex(4)}.{ending}")


def _keep_permissions(output: Path, draft: Path) -> None:
    with suppress(OSError):  # There is no old output, or the file system has no permissions.
        shutil.copymode(output, draft)


class _Outlet(io.StringIO):
    def __init__(self, send: Callable[[str], object]) -> None:
        super().__init__()
        self.send = send

    def write(self, text: str) -> int:
        self.send(text)
        return len(text)


@contextmanager
def _sender(name: str) -> Iterator[Callable[[str], object]]:
    if name != "-":
        with Path(name).open("ab") as stream:
            yield partial(_send, stream)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        yield partial(_send, sys.stdout.buffer)
    else:  # A notebook's output takes only text.
        yield sys.stdout.write


def _send(stream: IO[bytes], text: str) -> None:
    unsent = memoryview(text.encode("utf-8", "backslashreplace"))
    while unsent:  # An unbuffered stream may take only a part.
        unsent = unsent[stream.write(unsent) :]
    stream.flush()


def _wrong_kind(name: str, output: Path, folder: bool) -> str | None:
    if folder and output.exists() and not output.is_dir():
        return "the output must be a folder, and this is a file"
    if not folder and (output.is_dir() or name.endswith(("/", os.sep))):
        return "the output must be a file, and this is a folder"
    return None


def _overlap(output: Path, inputs: Iterable[object]) -> str | None:
    # An iterator cannot be looked into without using it up.
    seen = (each for each in inputs if not isinstance(each, Iterator) or hasattr(each, "read"))
    for given in (file for each in seen for file in given_files(each, strings_are_text=True)[0]):
        if given == "-":
            continue
        if not os.path.exists(source := _real(given)):  # noqa: PTH110 (an unreadable input is its reader's to refuse)
            continue
        if output.exists() and output.samefile(source):
            return "the output is also an input"
        if output.is_relative_to(source):
            return f"the output lies inside the input {os.fspath(given)}"
        if source.is_relative_to(output):
            return f"the output folder holds the input {os.fspath(given)}"
    return None


def _not_writable(output: Path) -> str | None:
    if output.exists() and not os.access(output, os.W_OK):
        return "cannot be written: it is read-only"
    parent = next((parent for parent in output.parents if parent.exists()), output)
    if not parent.is_dir():
        return f"cannot be written: {parent} is not a folder"
    probe = _beside(parent / "probe", "part")  # Only trying shows a read-only or virtual file system.
    probe.touch(exist_ok=False)
    probe.unlink()
    return None
