"""Penn-style round brackets in any layout, with comments or the Chinese Treebank's SGML between the trees."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from neuraltb.errors import InputError, Location
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.nodes import Node, flatten
from neuraltb.treebank.limits import MAX_DEPTH, MAX_NODES, MAX_WORDS
from neuraltb.treebank.tree import Tree

# Only ASCII white space parts words: a no-break or full-width space is a letter like any other.
_TOKEN = re.compile(
    r"""\( \s*+ (?P<label>[^\s()]*+)
        (?: \s++ (?P<word>[^\s()]++) \s*+ \)  |  [ ] (?P<bracket>[()]) \) )?
      | (?P<close>\))
      | (?P<bare>[^\s()]++)""",
    re.ASCII | re.VERBOSE,
)
# Comments of CoNLL-U, the Penn Treebank, Lisp, NEGRA and CorpusSearch, then SGML tags and one-line elements.
ASIDE = re.compile(
    r"""(?:\#|\*x\*|;|%|//) .*+
      | /~?\* (?s:.*?) (?:\*~?/|(?P<endless>\Z))
      | <[^<>\n]*+> (?: [^(<\n] [^<\n]*+ (?=</) )?""",
    re.VERBOSE,
)
_SGML_ID = re.compile(r"""<(?:S|seg|segment|su)\s+ID\s*=\s*["']?([^\s"'>]+)""", re.IGNORECASE)
_NOT_SPACE = re.compile(r"\S")
_LINE_THAT_OPENS = re.compile(r"\n(?=\()")

Dialect = Callable[[Node], str | None]
"""Rewrites a tree's nodes as the Penn Treebank would have them, and returns the id that they held."""


def read(text: str, file: str, dialect: Dialect | None = None) -> Iterator[Tree | InputError]:
    """Read each tree. After a damaged one, go on at the next line that starts with a bracket."""
    position, counted, line = 0, 0, 1
    header: list[str] = []
    sgml_id = None
    damaged = False
    while found := _NOT_SPACE.search(text, position):
        start = found.start()
        line += text.count("\n", counted, start)
        counted = start
        where = Location(file, line)
        if (aside := ASIDE.match(text, start)) and aside["endless"] is None:
            position = aside.end()
            if found[0] == "#":
                header.append(aside[0])
            elif match := _SGML_ID.match(aside[0]):
                sgml_id = match[1]
            continue
        try:
            # Once a tree has run on, the layout bounds each tree, so that nothing is scanned over and over.
            top, position = _scan(text, start, _next_tree(text, start) if damaged else len(text), where)
        except InputError as error:
            yield error
            position, damaged = len(text) if aside else _next_tree(text, start), True
        else:
            name, notes = comments.read(header)
            yield from _build(top, dialect, name or sgml_id, notes, where)
        header, sgml_id = [], None


def _next_tree(text: str, position: int) -> int:
    """Find where the next tree starts, or the comments above it."""
    found = _NEXT_TREE.search(text, position)
    return found.end() if found else len(text)


_NEXT_TREE = re.compile(r"\n(?=[(#<])")


def _scan(text: str, start: int, end: int, where: Location) -> tuple[Node, int]:
    """Read the nodes of the tree that opens at `start`, and find where it ends."""
    if text[start] == ")":
        raise InputError("unbalanced brackets: this ')' closes nothing", where)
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
            path[-1].words += [bare] * (not bare.isspace())
        elif word:
            path[-1].children.append(Node(label, [word]))
        elif not label and len(path) > 2 and text[token.start() - 1] == "\n":
            break  # The wrapper of the next tree.
        else:
            path[-1].children.append(node := Node(label))
            path.append(node)
        if len(path) == 1:
            if _EXTRA_CLOSE.match(text, position):
                raise InputError("unbalanced brackets: the tree that opens here has a ')' too many", where)
            return outside.children[0], position
        nodes += not close
        if len(path) > MAX_DEPTH + 1 or nodes > MAX_NODES:
            if _LINE_THAT_OPENS.search(text, start, position):
                break
            if nodes > MAX_NODES:
                raise InputError(
                    f"the tree is past the limit of {MAX_WORDS:,} words or {MAX_NODES:,} nodes", where
                )
            raise InputError(f"the tree is nested deeper than the limit of {MAX_DEPTH:,} brackets", where)
    raise InputError("unbalanced brackets: the tree that opens here is never closed", where)


_EXTRA_CLOSE = re.compile(r"\s*+\)")


def _build(
    top: Node, dialect: Dialect | None, name: str | None, notes: tuple[str, ...], where: Location
) -> Iterator[Tree | InputError]:
    try:
        yield replace(flatten(top, where), id=name, comments=notes)
    except InputError as error:
        yield error
