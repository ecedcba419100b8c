"""What a user is told of a file. Where many files get the same notice, they share one line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

from neuraltb.console import say
from neuraltb.files.paths import PathName

MOST_NAMED = 3

_Held: TypeAlias = dict[str, list[tuple[str, str]]]
"""By the notice for several files: each file, with the notice that it would get alone."""
_held: ContextVar[_Held | None] = ContextVar("notices", default=None)


def notify(file: PathName, notice: str, of_several: str | None = None) -> None:
    """Say something of a file, now or when `summarised` ends. `of_several` words it for many files."""
    if (held := _held.get()) is None:
        say(f"{file}: {notice}")
    else:
        held.setdefault(of_several or notice, []).append((os.fspath(file), notice))


def pass_over(file: PathName, what: str, plural: str | None = None) -> None:
    notify(file, f"passed over, as it is {what}", f"passed over, as they are {plural or what}")


@contextmanager
def summarised() -> Iterator[None]:
    """Hold back the notices of the files that the block reads, until it ends or fails."""
    if _held.get() is not None:  # The outer block gives them.
        yield
        return
    held: _Held = {}
    token = _held.set(held)
    try:
        yield
    finally:
        _held.reset(token)
        for of_several, files in held.items():
            if len(files) > MOST_NAMED:
                say(f"{files[0][0]} and {len(files) - 1:,} more files: {of_several}")
            else:
                for file, notice in files:
                    say(f"{file}: {notice}")
