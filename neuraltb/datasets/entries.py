"""Published files as text, cut into entries and joined again.

The package's readers and writers are not used here: a dataset must stay the same to the byte as they change.
"""

import re
import tomllib
from collections.abc import Iterable
from fnmatch import filter as matching
from importlib.resources import files as package_files
from typing import Any, TypeAlias

from neuraltb.datasets.dataset import Files

Nested: TypeAlias = list[Any]
"""What stands between two brackets: strings, and lists for the brackets within."""

_TOKEN = re.compile(r"[()]|(?:\\.|[^\s()])+")
_QUOTED_TOKEN = re.compile(r'[()]|"(?:\\.|[^"])*"|[^\s()]+')


class Split:
    """Which published sentences go where, as a file in `splits/` lists them."""

    def __init__(self, name: str) -> None:
        text = package_files(__package__).joinpath("splits", f"{name}.toml").read_text("utf-8")
        self.parts = {
            part: [(key, number) for word in words.split() for key, number in _sentences(word)]
            for part, words in tomllib.loads(text).items()
        }

    def patterns(self, template: str, *parts: str) -> tuple[str, ...]:
        """The files that these parts draw on. The template has `{}` where the list's short name goes."""
        return tuple(sorted({template.format(key) for part in parts for key, _ in self.parts[part]}))

    def take(self, part: str, files: Files, template: str) -> list[str]:
        by_key = {}
        for key in {key for key, _ in self.parts[part]}:
            [path] = matching(files, template.format(key))
            by_key[key] = entries(files[path])
        return [by_key[key][number - 1] for key, number in self.parts[part]]


def _sentences(word: str) -> list[tuple[str, int]]:
    """`dev:3-5,9` stands for entries 3, 4, 5 and 9 of the file `dev`."""
    key, ranges = word.split(":")
    ends = [[int(end) for end in each.split("-")] for each in ranges.split(",")]
    return [(key, number) for each in ends for number in range(each[0], each[-1] + 1)]


def entries(content: bytes) -> list[str]:
    """What stands between blank lines."""
    return re.split(r"\n\s*\n", content.decode().replace("\r\n", "\n").strip())


def as_blocks(entries: Iterable[str]) -> bytes:
    return "".join(f"{entry}\n\n" for entry in entries).encode()


def as_lines(entries: Iterable[str]) -> bytes:
    return "".join(f"{entry}\n" for entry in entries).encode()


def on_one_line(entry: str) -> str:
    return " ".join(entry.split()).replace(" )", ")").replace(")(", ") (")


def word_rows(entry: str) -> list[list[str]]:
    """The columns of each word of a CoNLL-U sentence."""
    return [line.split("\t") for line in entry.split("\n") if re.match(r"\d+\t", line)]


def nested(entry: str, quotes: bool = False) -> Nested:
    """The entry's first bracket. With `quotes`, a string in double quotes is one token."""
    stack: list[Nested] = [[]]
    for token in (_QUOTED_TOKEN if quotes else _TOKEN).findall(entry):
        if token == "(":
            stack.append([])
        elif token == ")":
            closed = stack.pop()
            stack[-1].append(closed)
        else:
            stack[-1].append(token)
    return stack[0][0]


def leaf(tag: str, word: str) -> str:
    return f"({tag} {word.replace('(', '-LRB-').replace(')', '-RRB-')})"


def phrase(label: str, children: Iterable[str]) -> str:
    return f"({label} {' '.join(children)})"
