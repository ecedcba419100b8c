"""The Tsinghua Chinese Treebank: `[np-1 word/tag word/tag ]`, perhaps after the number of the sentence."""

import re
from collections.abc import Iterator
from functools import partial

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import WRAPPER
from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import escape_field, unescape_codes, unescape_word
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.format import (
    NEVER_CLOSED,
    ONE_TOO_MANY,
    Format,
    Found,
    Outgoing,
    attempt,
    tree_of,
)
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_TOKEN = re.compile(r"\S+", re.ASCII)
_MARKUP_BEFORE = re.compile(r"<[^<>]*+>\s*+(?=[0-9\[])")
_MARKUP_AFTER = re.compile(r"(?<=\])\s*+</\w+>\s*+$")
_NUMBER = re.compile(r"([0-9]+)\.?\s+")
# The last slash starts the tag, but punctuation is its own tag: `///` and `]/]`.
_LEAF = re.compile(r"(?P<word>.+)/(?P<tag>[^/\]]++|[/\]])(?P<closes>\]*+)")


def read(text: str, file: str) -> Iterator[Found]:
    """Read each tree. It starts a line, and may go on over lines that are indented further."""
    for line, header, start, end in _blocks(text):
        name, notes = comments.read(header)
        numbered = _NUMBER.match(text, start, end)
        first = numbered.end() if numbered else start
        found = attempt(
            partial(_tree, text[first:end], numbered[1] if numbered else name, notes, Location(file, line)),
            first,
            end,
        )
        yield found._replace(start=start) if isinstance(found.item, InputError) else found


def spell(outgoing: Outgoing) -> str:
    tree, top = outgoing.sentence, outgoing.top
    pieces = [_piece(node) if is_opening else "]" for node, is_opening in top.tour()]
    line = " ".join(pieces if top.label or top.entry.written is not None else pieces[1:-1])
    if outgoing.as_read:
        return line
    if not line.startswith("["):  # Its first word could be taken for a comment, or for the sentence's number.
        line = f"[ {line} ]"
    return "\n".join([*(comments.spell(tree.id, tree.comments) if outgoing.comments else ()), line])


def _piece(node: Node) -> str:
    if node.entry.written is not None:
        return node.entry.written
    if node.is_phrase:
        return "[" + escape_field(node.label, "/")
    return f"{escape_field(node.form)}/{escape_field(node.label or '_', '/]')}"


def _blocks(text: str) -> Iterator[tuple[int, list[str], int, int]]:
    """Give each tree's line, the comments above it, and where its text starts and ends."""
    header: list[str] = []
    block, indent, position = None, 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        before, after = _MARKUP_BEFORE.match(line), _MARKUP_AFTER.search(line)
        bare = line[before.end() if before else 0 : after.start() if after else None]
        content = bare.lstrip(" \t")
        start = position + (before.end() if before else 0) + len(bare) - len(content)
        position += len(line) + 1
        if not content.strip():
            continue
        # A sentence may start with a tagged sign, such as `;/w`, that would otherwise start a comment.
        if comments.ASIDE.match(content) and not re.match(r"[^\s/<]++/\S++ ++\S|//\w+ ++\[", content):
            header += [content] if content.startswith("#") else []
        elif block and (len(bare) - len(content) > indent or not content.strip("] ")):
            block = (*block[:3], start + len(content))
        else:
            if block:
                yield block
            block, indent, header = (
                (number, header, start, start + len(content)),
                len(bare) - len(content),
                [],
            )
    if block:
        yield block


def _tree(block: str, name: str | None, notes: tuple[str, ...], where: Location) -> Tree:
    path = [outside := Node(WRAPPER)]
    nodes = 0
    for token in _TOKEN.findall(block):
        closes = 0
        if leaf := _LEAF.fullmatch(token):
            written = token[: leaf.start("closes")]
            path[-1].add(
                Node(Entry(WORD, unescape_codes(leaf["tag"]), unescape_word(leaf["word"]), written=written))
            )
            closes = len(leaf["closes"])
        elif token.startswith("["):
            path.append(path[-1].add(Node(Entry(PHRASE, unescape_codes(token[1:]), written=token))))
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
    return tree_of(outside, where, id=name, comments=notes)


FORMAT = Format(
    name="tsinghua",
    title="the Tsinghua Chinese Treebank",
    example="[vp-0 吃/v 鱼/n ]",
    suffix=".txt",
    shape="square brackets",
    read=read,
    spell=spell,
    keeps=Content.SYNTAX | Content.TAGS,
    keeps_in_comments=Content.IDS | Content.COMMENTS,
)
