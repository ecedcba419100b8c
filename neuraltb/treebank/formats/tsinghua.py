"""The Tsinghua Chinese Treebank: `[np-1 word/tag word/tag ]`, perhaps after the number of the sentence."""

import re
from collections.abc import Iterator
from dataclasses import replace

from neuraltb.errors import InputError, Location
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.nodes import NEVER_CLOSED, ONE_TOO_MANY, Node, flatten
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.tree import Tree

_TOKEN = re.compile(r"\S+", re.ASCII)
_MARKUP = re.compile(r"^<[^<>]*+>\s*+(?=[0-9\[])|(?<=\])\s*+</\w+>\s*+$")  # Around a tree on its line.
_NUMBER = re.compile(r"\s*([0-9]+)\.?\s")
# The last slash starts the tag, but punctuation is its own tag: `///` and `]/]`.
_LEAF = re.compile(r"(?P<word>.+)/(?P<tag>[^/\]]++|[/\]])(?P<closes>\]*+)")


def read(text: str, file: str) -> Iterator[Tree | InputError]:
    """Read each tree. It starts a line, and may go on over lines that are indented further."""
    for number, header, block in _blocks(text):
        where = Location(file, number)
        name, notes = comments.read(header)
        if numbered := _NUMBER.match(block):
            name, block = numbered[1], block[numbered.end() :]
        try:
            yield replace(flatten(_scan(block, where), where), id=name, comments=notes)
        except InputError as error:
            yield error


def _blocks(text: str) -> Iterator[tuple[int, list[str], str]]:
    header: list[str] = []
    above: list[str] = []
    lines: list[str] = []
    first, indent = 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        line = _MARKUP.sub("", line)
        content = line.lstrip(" \t")
        if not content.strip():
            continue
        # A sentence may start with a tagged sign, such as `;/w`, that would otherwise start a comment.
        if comments.ASIDE.match(content) and not re.match(r"[^\s/<]++/\S++ ++\S|//\w+ ++\[", content):
            header += [content] if content.startswith("#") else []
        elif lines and (len(line) - len(content) > indent or not content.strip("] ")):
            lines.append(line)
        else:
            if lines:
                yield first, above, " ".join(lines)
            first, indent, above, header, lines = number, len(line) - len(content), header, [], [line]
    if lines:
        yield first, above, " ".join(lines)


def _scan(block: str, where: Location) -> Node:
    outside = Node("")
    path = [outside]
    nodes = 0
    for token in (match[0] for match in _TOKEN.finditer(block)):
        closes = 0
        if leaf := _LEAF.fullmatch(token):
            path[-1].children.append(Node(leaf["tag"], [leaf["word"]]))
            closes = len(leaf["closes"])
        elif token.startswith("["):
            path[-1].children.append(node := Node(token[1:]))
            path.append(node)
        elif token.strip("]"):
            raise InputError(f"the word {token[:40]!r} has no /tag", where)
        else:
            closes = len(token)
        if closes >= len(path):
            raise InputError(ONE_TOO_MANY, where)
        del path[len(path) - closes :]
        nodes += bool(leaf) or not closes
        check_size(nodes, len(path) - 1, where)
    if len(path) > 1:
        raise InputError(NEVER_CLOSED, where)
    return outside.children[0] if len(outside.children) == 1 else outside
