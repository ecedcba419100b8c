"""Checked sentences that wait on disk, so that a long input costs a job almost no memory."""

from __future__ import annotations

import json
import weakref
from array import array
from collections.abc import Iterable, Sequence
from copy import copy
from tempfile import SpooledTemporaryFile
from typing import Any, TypeVar, overload

from neuraltb.errors import InputError, Location
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Bracket, Tree

S = TypeVar("S", bound=Sentence | Text, covariant=True)
IN_MEMORY_BYTES = 16 * 2**20

_KINDS: tuple[Any, ...] = (Text, Tree, DependencyTree)
_COLUMNS = (("words",), ("words", "tags", "brackets"), ("words", "tags", "heads", "relations", "fine_tags"))


class Spool(Sequence[S]):
    """It keeps what parsing and converting read, so not traces, lemmas or features. Slices share its file."""

    def __init__(self, sentences: Iterable[S]) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 (it lives as long as the spool)
        weakref.finalize(self, self._file.close)
        self._offsets = array("q")
        for sentence in sentences:
            self._offsets.append(self._file.tell())
            try:
                self._file.write(_packed(sentence))
            except OSError as error:
                cause = f"a long input waits in a temporary file, which failed ({error.strerror}): set TMPDIR"
                raise InputError(cause, sentence.location) from error

    def __len__(self) -> int:
        return len(self._offsets)

    @overload
    def __getitem__(self, index: int) -> S: ...
    @overload
    def __getitem__(self, index: slice) -> Spool[S]: ...
    def __getitem__(self, index: int | slice) -> S | Spool[S]:
        if isinstance(index, slice):
            part: Any = copy(self)
            part._offsets, part._owner = self._offsets[index], self
            return part
        self._file.seek(self._offsets[index])
        return _unpacked(self._file.readline())


def _packed(sentence: Sentence | Text) -> bytes:
    kind = next(number for number, each in enumerate(_KINDS) if isinstance(sentence, each))
    columns = [getattr(sentence, name) for name in _COLUMNS[kind]]
    return json.dumps([kind, sentence.id, sentence.comments, sentence.location, *columns]).encode() + b"\n"


def _unpacked(line: bytes) -> Any:
    kind, name, comments, location, *columns = json.loads(line)
    if _KINDS[kind] is Tree:
        columns[-1] = map(Bracket._make, columns[-1])
    identity = {"id": name, "comments": tuple(comments), "location": location and Location(*location)}
    return _KINDS[kind](*map(tuple, columns), **identity)
