"""The files that a Python caller gives: a path, an open file, or several of them."""

import io
import os
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from neuraltb.errors import InputError, Location
from neuraltb.files.paths import PathName


class OpenFile(os.PathLike[str]):
    """An open file that goes where a path does. It is read from where it stands, and is left open."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.is_decoded = False

    def __fspath__(self) -> str:
        name = getattr(self.stream, "name", None)
        return name if isinstance(name, str) and name not in ("", "-") else "the given file"

    def binary(self) -> io.BytesIO:
        try:
            content = self.stream.read()
        except (OSError, ValueError) as error:  # It is closed, or was opened in the wrong mode or encoding.
            raise InputError(f"cannot be read: {error}", Location(os.fspath(self))) from None
        self.is_decoded = isinstance(content, str)
        return io.BytesIO(content.encode("utf-8", "replace") if self.is_decoded else content)


def given_files(source: Any, strings_are_text: bool = False) -> tuple[list[PathName], Any]:
    """The files that `source` names, if any, and `source` again, as looking would use up an iterator.

    With `strings_are_text`, a string in a list is a path only if there is such a file.
    """

    def is_file(thing: object) -> bool:
        if isinstance(thing, str):
            return not strings_are_text or os.path.exists(os.path.expanduser(thing))  # noqa: PTH110, PTH111 (never raise)
        return isinstance(thing, os.PathLike) or _is_open(thing)

    if isinstance(source, str | os.PathLike) or _is_open(source):
        return _as_paths([source]), source
    if isinstance(source, Iterator):
        first = list(islice(source, 1))
        source = chain(first, source)
        source = list(source) if any(map(is_file, first)) else source
    is_plain = type(source) in (list, tuple)  # An NLTK tree is a list too, perhaps of strings.
    return _as_paths(source) if is_plain and all(map(is_file, source)) else [], source


def _is_open(thing: object) -> bool:
    return callable(getattr(thing, "read", None))


def _as_paths(files: Iterable[Any]) -> list[PathName]:
    return [each if isinstance(each, str | os.PathLike) else OpenFile(each) for each in files]
