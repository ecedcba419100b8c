"""Checked sentences that wait on disk, so that a long input costs a job almost no memory."""

from __future__ import annotations

import json
import weakref
from array import array
from collections.abc import Iterable, Sequence
from copy import copy
from tempfile import SpooledTemporaryFile
from typing import Any, TypeVar, cast, overload

from neuraltb.errors import InputError
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.serial import from_plain, to_plain

S = TypeVar("S", bound=Sentence | Text, covariant=True)
IN_MEMORY_BYTES = 16 * 2**20


class Spool(Sequence[S]):
    """Slices share its file."""

    def __init__(self, sentences: Iterable[S]) -> None:
        self._file = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 (it lives as long as the spool)
        weakref.finalize(self, self._file.close)
        self._offsets = array("q")
        for sentence in sentences:
            self._offsets.append(self._file.tell())
            try:
                self._file.write(json.dumps(to_plain(sentence)).encode() + b"\n")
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
        return cast(S, from_plain(json.loads(self._file.readline())))
