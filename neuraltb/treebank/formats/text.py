"""Tokenised text: a sentence a line, with spaces or tabs between its words."""

import re
from collections.abc import Iterable, Iterator

from neuraltb.errors import Location
from neuraltb.treebank.escapes import escape_spaces, unescape_codes
from neuraltb.treebank.sentence import Text

_WORD = re.compile(r"\S+", re.ASCII)  # A no-break space is part of its word.


def read(text: str, file: str) -> Iterator[Text]:
    """Read every line. A blank one is a sentence without words, so that outputs stay in line with it."""
    for number, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        words = _WORD.findall(line) if line.strip() else []
        yield Text(tuple(map(unescape_codes, words)), location=Location(file, number))


def spell(words: Iterable[str]) -> str:
    return " ".join(map(escape_spaces, words))
