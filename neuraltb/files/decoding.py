"""Bytes in, text out."""

from neuraltb.errors import InputError, Location


def looks_binary(start: bytes, encoding: str | None) -> bool:
    return encoding is None and b"\0" in start


def decode(data: bytes | bytearray, name: str, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        where = Location(name, data.count(b"\n", 0, error.start) + 1)
        raise InputError(f"this is not {error.encoding}: name the encoding with --encoding", where) from None
