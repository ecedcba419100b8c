"""The `#` lines above a sentence, as in CoNLL-U."""

import re
from collections.abc import Iterable

_ID = re.compile(r"sent_id\s*[=\s]\s*(.+)")


def read(lines: Iterable[str]) -> tuple[str | None, tuple[str, ...]]:
    """Split `#` lines into the sentence's id and its other comments."""
    name, comments = None, []
    for line in lines:
        comment = line.strip().removeprefix("#").strip()
        if name is None and (match := _ID.fullmatch(comment)):
            name = match[1]
        else:
            comments.append(comment)
    return name, tuple(comments)


def spell(name: str | None, comments: Iterable[str]) -> list[str]:
    every = [f"sent_id = {name}", *comments] if name else comments
    return [f"# {line}".rstrip() for comment in every for line in re.split(r"[\r\n]+", comment)]
