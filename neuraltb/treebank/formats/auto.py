"""CCGbank's AUTO format, and the variants that C&C, EasyCCG and depccg write.

    ID=wsj_0001.1 PARSER=GOLD NUMPARSE=1
    (<T S 1 2> (<L NP PRP PRP It NP>) (<L S\\NP VBZ VBZ works S\\NP>) )

A word's tag is its lexical category. Fields are parted by white space alone, so a word may hold any bracket.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from neuraltb.errors import InputError, Location
from neuraltb.treebank.ccg import head_child
from neuraltb.treebank.escapes import escape_spaces, escape_word
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.nodes import NEVER_CLOSED, ONE_TOO_MANY, Node, flatten, nest
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.tree import Tree

OPENING = re.compile(r"(?:ID=[^\n]*+\s*+){0,50}\(<[TL]\s|ID=[^\n]*+\s*+[^\n]{0,2000}?<[TL]\s")
_TOKEN = re.compile(
    r"""\s*+ (?: \(<T \s++ (?P<label>\S++) (?:\s++\S++)??
          \s++ (?P<head>\d{1,9}) \s++ (?P<count>\d{1,9}) \s*+ >
        | \(<L [ \t]++ (?P<category>\S++) [ \t]++
          (?: (?:\S++[ \t]++){2} (?P<word>\S++) [ \t]++ \S+? >\)
            | (?P<word_first>\S++) [ \t]++ (?:\S++[ \t]++){4} \S+? >\) )
        | (?P<close>\)) )""",
    re.ASCII | re.VERBOSE,
)
_HEADER = re.compile(r"ID=([^\s,]*).*")
_NEXT_SENTENCE = re.compile(r"^(?=ID=|#)", re.MULTILINE)
_NEXT_LINE = re.compile(r"^(?=ID=|#|\(<)", re.MULTILINE)
_NOT_SPACE = re.compile(r"\S")
_NO_TAG, _NO_CATEGORY = "POS", "X"


def read(text: str, file: str) -> Iterator[Tree | InputError]:
    position, counted, line, end = 0, 0, 1, 0
    above: list[str] = []
    header: tuple[str, Location] | None = None
    while found := _NOT_SPACE.search(text, position):
        start = found.start()
        line += text.count("\n", counted, start)
        counted, where = start, Location(file, line)
        if aside := _HEADER.match(text, start) or comments.ASIDE.match(text, start):
            if aside.re is _HEADER:
                yield from _unanswered(header)
                header = aside[1], where
            above.append(aside[0])
            position = aside.end()
            continue
        if start >= end:
            end = _next(_NEXT_SENTENCE, text, start)
        try:
            top, position = _scan(text, start, end, where)
            name, notes = comments.read(each for each in above if each.startswith("#"))
            written = "\n".join([*above, text[start:position]])
            yield replace(flatten(top, where), id=header[0] if header else name, comments=notes, auto=written)
        except InputError as error:
            yield error
            position = end if header else _next(_NEXT_LINE, text, start)
        above, header = [], None
    yield from _unanswered(header)


def spell(tree: Tree, number: int) -> str:
    """A derivation that was read is written as it was. Any other gets heads by rule, and placeholder tags."""
    if tree.auto is not None:
        return tree.auto
    name = re.sub(r"[\s,]", "_", tree.id or str(number))
    pieces = []
    waiting: list[Node | None] = [nest(tree, _NO_CATEGORY)] if tree.words else []
    while waiting:
        node = waiting.pop()
        if node is None:
            pieces.append(")")
            continue
        label = escape_spaces(node.label).replace(">)", "-U+003E-)") or _NO_CATEGORY
        if node.words:
            pieces.append(
                f"(<L {label} {_NO_TAG} {_NO_TAG} {escape_word(node.words[0], tree.escapes)} {label}>)"
            )
        else:
            head = head_child([child.label for child in node.children])
            pieces.append(f"(<T {label} {head} {len(node.children)}>")
            waiting += [None, *reversed(node.children)]
    return f"ID={name} PARSER=NeuralTB NUMPARSE={int(bool(pieces))}\n{' '.join(pieces)}"


def _scan(text: str, start: int, end: int, where: Location) -> tuple[Node, int]:
    """Read the derivation that opens at `start`, and find where it ends, with any spaces after it."""
    outside = Node("")
    path = [(outside, 1)]
    position, nodes = start, 0
    while len(path) > 1 or not outside.children:
        if not (token := _TOKEN.match(text, position, end)):
            rest = text[position : min(position + 200, end)].strip().partition("\n")[0][:40]
            raise InputError(
                f"this is not a node of a CCG derivation: {rest!r}" if rest else NEVER_CLOSED, where
            )
        position = token.end()
        parent, count = path[-1]
        if token["close"]:
            if parent is outside:
                raise InputError(ONE_TOO_MANY, where)
            if len(parent.children) != count:
                cause = f"{parent.label} says that it has {count} children, and has {len(parent.children)}"
                raise InputError(cause, where)
            path.pop()
        elif token["category"]:
            parent.children.append(Node(token["category"], [token["word"] or token["word_first"]]))
        else:
            if int(token["head"]) >= int(token["count"]):
                cause = f"{token['label']} has the head {token['head']}, of {token['count']} children"
                raise InputError(f"{cause} that are counted from 0", where)
            parent.children.append(node := Node(token["label"]))
            path.append((node, int(token["count"])))
        nodes += not token["close"]
        check_size(nodes, len(path) - 1, where)
    while text[position : position + 1] in (" ", "\t"):
        position += 1
    if text[position : position + 1] == ")":
        raise InputError(ONE_TOO_MANY, where)
    return outside.children[0], position


def _next(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.search(text, start + 1)
    return found.start() if found else len(text)


def _unanswered(header: tuple[str, Location] | None) -> Iterator[InputError]:
    if header:
        yield InputError(f"sentence {header[0]} has no derivation", header[1])
