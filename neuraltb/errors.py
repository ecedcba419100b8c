"""The one error that bad input raises."""

from typing import NamedTuple


class Location(NamedTuple):
    """A place in a user's input."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class InputError(ValueError):
    """Bad input or usage. The command prints its message and exits 2."""

    def __init__(self, cause: str, location: Location | None = None) -> None:
        super().__init__(f"{location}: {cause}" if location else cause)
        self.cause = cause
        self.location = location


def first_line(error: Exception) -> str:
    """The start of a library's message, to quote in one of ours."""
    return " ".join(str(error).split("\n")[0].split())
