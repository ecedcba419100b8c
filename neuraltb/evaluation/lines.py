"""Trees as EVALB sees them: one a line, with the root, the traces and the escapes as they are written."""

import re
from typing import NamedTuple

from neuraltb.errors import InputError, Location
from neuraltb.treebank.tree import Bracket, Tree

_TOKEN = re.compile(r"\((?P<label>[^\s()]*)(?:\s+(?P<word>[^\s()]*)\))?|\S", re.ASCII)


class Line(NamedTuple):
    """Unlike a `Tree`, it may be empty, or be several trees or bare tagged words side by side."""

    words: list[str]
    tags: list[str]
    brackets: list[Bracket]
    location: Location | None


def parse_line(text: str, location: Location | None) -> Line | None:
    """None if the text is not balanced brackets over `(TAG word)` leaves."""
    line = Line([], [], [], location)
    unclosed = []
    for token in _TOKEN.finditer(text):
        if token["word"] is not None:
            line.words.append(token["word"])
            line.tags.append(token["label"])
        elif token["label"] is not None:
            unclosed.append(len(line.brackets))
            line.brackets.append(Bracket(len(line.words), len(line.words), token["label"]))
        elif token[0] == ")" and unclosed:
            index = unclosed.pop()
            line.brackets[index] = line.brackets[index]._replace(end=len(line.words))
        else:
            return None
    return None if unclosed else line


def parse_lines(text: str, file: str) -> list[Line] | None:
    """None if the text has any other layout than one tree a line."""
    lines = []
    for number, row in enumerate(text.removesuffix("\n").split("\n") if text else [], 1):
        if (line := parse_line(row, Location(file, number))) is None:
            return None
        lines.append(line)
    return lines


def as_line(tree: Tree) -> Line:
    if (line := parse_line(str(tree), tree.location)) is None:
        raise InputError("EVALB cannot read this tree: each leaf must be one tag and one word", tree.location)
    return line
