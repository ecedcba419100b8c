"""A path in, its text out."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from neuraltb.errors import InputError, Location
from neuraltb.files.encodings import decode, looks_binary
from neuraltb.files.given import OpenFile
from neuraltb.files.paths import expanded

MAX_LINE_BYTES = 4 * 2**20
MAX_FILE_BYTES = 2**30

_CHUNK_BYTES = 2**20
_COMPRESSIONS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY&SY": bz2, rb"\xfd7zXZ\x00": lzma}


class BinaryFileError(InputError):
    """The file is not text at all, so a reader of its folder may pass it over."""


def display_name(path: str | os.PathLike[str]) -> str:
    """Name a path in a message."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """Read a file, or standard input for `-`, however it was compressed and encoded.

    The text has no byte-order mark, and its lines end in a line feed alone.
    """
    name = display_name(path)
    try:
        with _open(path) as stream:
            encoding = "utf-8" if isinstance(path, OpenFile) and path.is_decoded else encoding
            data = _read_within_limits(stream, name, encoding)
    except FileNotFoundError:
        raise InputError("no such file or folder", Location(name)) from None
    except IsADirectoryError:
        raise InputError("this is a folder, and a file is needed", Location(name)) from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"the compressed data is damaged ({error})"
        raise InputError(f"cannot be read: {cause}", Location(name)) from None
    text = decode(data, name, encoding).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (zero := text.find("\0")) >= 0:
        where = Location(name, text.count("\n", 0, zero) + 1)
        raise InputError("there is a zero byte: the file is damaged, or not text", where)
    # Files joined with `cat` have a mark at the start of each part, and DOS ended a file with Ctrl-Z.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a")


@contextmanager
def _open(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:
        stream: Any
        if isinstance(path, OpenFile):
            stream = path.binary()
        elif os.fspath(path) != "-":
            stream = stack.enter_context(expanded(path).open("rb"))
        elif hasattr(sys.stdin, "buffer"):
            stream = sys.stdin.buffer
        else:
            stream = io.BytesIO(sys.stdin.read().encode() if sys.stdin else b"")
        if not hasattr(stream, "peek"):
            stream = io.BufferedReader(io.BytesIO(stream.read()))
        start = stream.peek(10)
        module = next((module for magic, module in _COMPRESSIONS.items() if re.match(magic, start)), None)
        yield stack.enter_context(module.open(stream)) if module else stream


def _read_within_limits(stream: IO[bytes], name: str, encoding: str | None) -> bytearray:
    """Read in chunks, so that an endless line or a compression bomb is refused before it fills the memory."""
    data = bytearray()
    line_start = 0
    while chunk := stream.read(_CHUNK_BYTES):
        if not data and looks_binary(chunk, encoding):
            raise BinaryFileError("this is a binary file, not text", Location(name))
        breaks = [at for end in (b"\n", b"\r") for at in (chunk.find(end), chunk.rfind(end)) if at >= 0]
        if len(data) + min(breaks, default=len(chunk)) - line_start > MAX_LINE_BYTES:
            where = Location(name, data.count(b"\n") + 1)
            raise InputError(f"the line is longer than the limit of {MAX_LINE_BYTES // 2**20} MB", where)
        if breaks:
            line_start = len(data) + max(breaks) + 1
        data += chunk
        if len(data) > MAX_FILE_BYTES:
            cause = (
                f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20:,} MB: split it in a folder"
            )
            raise InputError(cause, Location(name))
    return data
