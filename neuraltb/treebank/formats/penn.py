"""Penn-style round brackets in any layout, with comments or the Chinese Treebank's SGML between the trees."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from neuraltb.errors import InputError, Location
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.nodes import NEVER_CLOSED, ONE_TOO_MANY, Node, flatten
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.tree import Tree

Dialect = Callable[[Node], list[str] | None]
"""Rewrites a tree as the Penn Treebank would have it. Returns its comments, or None to omit it."""

# Only ASCII white space parts words: a no-break or full-width space is a letter like any other.
_TOKEN = re.compile(
    r"""\( \s*+ (?P<label>[^\s()]*+)
        (?: \s++ (?P<word>[^\s()]++) \s*+ \)  |  [ ] (?P<bracket>[()]) \) )?
      | (?P<close>\))
      | (?P<bare>[^\s()]++)""",
    re.ASCII | re.VERBOSE,
)
_SGML_ID = re.compile(r"""<(?:S|seg|segment|su)\s+ID\s*=\s*["']?([^\s"'>]+)""", re.IGNORECASE)
_NOT_SPACE = re.compile(r"\S")
_LINE_THAT_OPENS = re.compile(r"\n([ \t]*+)[(#<]")


def read(text: str, file: str, dialect: Dialect | None = None) -> Iterator[Tree | InputError]:
    """Read each tree.

    Brackets alone say where a tree ends. When they do not balance, the layout says how far the damage goes:
    over its block, which runs to the next line that opens a bracket and is indented no further.
    """
    position, counted, line = 0, 0, 1
    header: list[str] = []
    # A block's trees are held back, since a stray `)` may yet show them to be pieces of one tree.
    block: list[Tree | InputError] = []
    block_end, block_start = 0, Location(file, 1)
    damaged = False
    while found := _NOT_SPACE.search(text, position):
        start = found.start()
        line += text.count("\n", counted, start)
        counted, where = start, Location(file, line)
        if aside := comments.ASIDE.match(text, start):
            position = aside.end()
            if aside["endless"] is not None:
                block.append(InputError("the comment that opens here is never closed", where))
            elif found[0] == "#":
                header.append(aside[0])
            elif match := _SGML_ID.match(aside[0]):
                header += comments.spell(match[1], ())
            continue
        if start >= block_end:
            yield from block
            block, block_end, block_start = [], _block_end(text, start), where
        try:
            if found[0] == ")":
                block.clear()
                raise InputError(ONE_TOO_MANY, block_start)
            # After any damage the layout bounds each tree, so that nothing is scanned over and over.
            top, position = _scan(text, start, block_end if damaged else len(text), block_end, where)
        except InputError as error:
            block.append(error)
            position, damaged = block_end, True
        else:
            block += _build(top, dialect, header, where)
        header = []
    yield from block


def _block_end(text: str, start: int) -> int:
    before = text[text.rfind("\n", 0, start) + 1 : start]
    indent = len(before) - len(before.lstrip(" \t"))
    ends = (line.start() for line in _LINE_THAT_OPENS.finditer(text, start) if len(line[1]) <= indent)
    return next(ends, len(text))


def _scan(text: str, start: int, end: int, block_end: int, where: Location) -> tuple[Node, int]:
    """Read the nodes of the tree that opens at `start`, and find where it ends."""
    if text[start] != "(":
        raise InputError(f"text outside any tree: {text[start : start + 30].splitlines()[0]!r}", where)
    outside = Node("")
    path = [outside]
    position, nodes, unescaped = start, 0, 0
    while token := _TOKEN.search(text, position, end):
        position = token.end()
        label, word, bracket, close, bare = token.groups()
        # Some tools leave brackets unescaped, as in `(PUNCT ()`. But `(NP ))` may be an empty node.
        if bracket and label and (bracket == "(" or unescaped or label == "-RRB-"):
            word, unescaped = bracket, max(0, unescaped + (1 if bracket == "(" else -1))
        elif bracket:
            position = token.start("bracket")
        if close:
            path.pop()
        elif bare:
            path[-1].words += [] if bare.isspace() else [bare]
        elif word:
            path[-1].children.append(Node(label, [word]))
        elif not label and token.start() > block_end and path[1].children:
            break  # The wrapper of the next tree.
        else:
            path[-1].children.append(node := Node(label.strip()))
            path.append(node)
        if len(path) == 1:
            return outside.children[0], position
        nodes += not close
        try:
            check_size(nodes, len(path) - 1, where)
        except InputError:
            if position > block_end:
                break  # It is so large only because it has swallowed the trees after it.
            raise
    raise InputError(NEVER_CLOSED, where)


def _build(
    top: Node, dialect: Dialect | None, header: list[str], where: Location
) -> Iterator[Tree | InputError]:
    metadata = dialect(top) if dialect else []
    if metadata is None:
        return
    name, notes = comments.read([*header, *metadata])
    try:
        yield replace(flatten(top, where), id=name, comments=notes)
    except InputError as error:
        yield error
