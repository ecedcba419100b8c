"""CCGbank's AUTO format, and the variants that C&C, EasyCCG and depccg write.

    ID=wsj_0001.1 PARSER=GOLD NUMPARSE=1
    (<T S 1 2> (<L NP PRP PRP It NP>) (<L S\\NP VBZ VBZ works S\\NP>) )

A word's tag is its lexical category. Fields are parted by white space alone, so a word may hold any bracket.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import WRAPPER
from neuraltb.treebank.ccg import head_child
from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import escape_spaces, escape_word, escapes_in, unescape_codes, unescape_word
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.format import (
    NEVER_CLOSED,
    ONE_TOO_MANY,
    Format,
    Found,
    Lines,
    Outgoing,
    tree_of,
)
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_TOKEN = re.compile(
    r"""(\s*+) ( \(<T \s++ (?P<label>\S++) (?:\s++(?P<rule>\S++))??
          \s++ (?P<head>\d{1,9}) \s++ (?P<count>\d{1,9}) \s*+ >
        | \(<L [ \t]++ \S++ [ \t]++ (?: (?:\S++[ \t]++){3} | (?:\S++[ \t]++){5} ) \S+? >\)
        | (?P<close>\)) )""",
    re.ASCII | re.VERBOSE,
)
_HEADER = re.compile(r"ID=((?:[^\s,]|,(?=\S))*).*")
_NEXT_SENTENCE = re.compile(r"^(?=ID=|#)", re.MULTILINE)
_NEXT_LINE = re.compile(r"^(?=ID=|#|\(<)", re.MULTILINE)
_NOT_SPACE = re.compile(r"\S")
_NO_TAG, _NO_CATEGORY = "POS", "X"
# The fields of a leaf after its category, in CCGbank's form and in the one that names each rule.
_LEAF_FIELDS = {
    4: ("pos", "original_pos", "word", "indexed_category"),
    6: ("word", "lemma", "pos", "chunk", "entity", "indexed_category"),
}


def read(text: str, file: str) -> Iterator[Found]:
    position, end, lines = 0, 0, Lines(text, file)
    above: list[str] = []
    header: re.Match[str] | None = None
    while found := _NOT_SPACE.search(text, position):
        start = found.start()
        if aside := _HEADER.match(text, start) or comments.ASIDE.match(text, start):
            if aside.re is _HEADER:
                yield from _unanswered(header, lines)
                header = aside
            above += [aside[0]] if aside[0].startswith("#") else []
            position = aside.end()
            continue
        if start >= end:
            end = _next(_NEXT_SENTENCE, text, start)
        where = lines.at(start)
        try:
            top, spacing, position = _scan(text, start, end, where)
            name, notes = comments.read(above)
            escapes = escapes_in(text[start:position])
            tree = tree_of(top, where, id=header[1] if header else name, comments=notes, escapes=escapes)
            yield Found(tree, start, position, () if set(spacing) <= {" "} else spacing)
        except InputError as error:
            position = end if header else _next(_NEXT_LINE, text, start)
            yield Found(error, header.start() if header else start, position)
        above, header = [], None
    yield from _unanswered(header, lines)


def spell(outgoing: Outgoing) -> str:
    """A tree from another format gets heads by rule, and placeholders for the parts of speech."""
    tree, top = outgoing.sentence, outgoing.top
    assert isinstance(tree, Tree)
    if len(top.children) == 1 and top.entry.written is None:
        top = top.children[0]
    pieces = [
        node.entry.written or _spelled(node, tree.escapes) if is_opening else ")"
        for node, is_opening in (top.tour() if tree.words else ())
    ]
    if not outgoing.as_read:
        name = re.sub(r"\s|,$", "_", tree.id or str(outgoing.number))
        return f"ID={name} PARSER=NeuralTB NUMPARSE={int(bool(pieces))}\n{' '.join(pieces)}"
    spacing = tree.margins.spacing if tree.margins else ()
    gaps = spacing if len(spacing) == len(pieces) - 1 else " " * (len(pieces) - 1)
    return "".join(gap + piece for gap, piece in zip(("", *gaps), pieces, strict=True))


def _spelled(node: Node, escapes: str) -> str:
    label = escape_spaces(node.label).replace(">)", "-U+003E-)") or _NO_CATEGORY
    if node.is_word:
        return f"(<L {label} {_NO_TAG} {_NO_TAG} {escape_word(node.form, escapes)} {label}>)"
    return f"(<T {label} {head_child([child.label for child in node.children])} {len(node.children)}>"


def _scan(text: str, start: int, end: int, where: Location) -> tuple[Node, tuple[str, ...], int]:
    """Read the derivation that opens at `start`. Also give the white space between its nodes, and its end."""
    outside, spacing = Node(WRAPPER), []
    path = [(outside, 1)]
    position, nodes = start, 0
    while len(path) > 1 or not outside.children:
        if not (token := _TOKEN.match(text, position, end)):
            rest = text[position : min(position + 200, end)].strip().partition("\n")[0][:40]
            raise InputError(
                f"this is not a node of a CCG derivation: {rest!r}" if rest else NEVER_CLOSED, where
            )
        position = token.end()
        spacing.append(token[1])
        parent, count = path[-1]
        if token["close"]:
            if parent is outside:
                raise InputError(ONE_TOO_MANY, where)
            if len(parent.children) != count:
                cause = f"{parent.label} says that it has {count} children, and has {len(parent.children)}"
                raise InputError(cause, where)
            path.pop()
            continue
        if not token["label"]:
            parent.add(Node(_leaf(token[2])))
        else:
            # Some tools give a node with one child the head 1, which can only mean that child.
            if int(token["head"]) >= max(int(token["count"]), 2):
                cause = f"{token['label']} has the head {token['head']}, of {token['count']} children"
                raise InputError(f"{cause} that are counted from 0", where)
            features = (("head", token["head"]), *[("rule", token["rule"])] * bool(token["rule"]))
            entry = Entry(PHRASE, unescape_codes(token["label"]), features=features, written=token[2])
            path.append((parent.add(Node(entry)), int(token["count"])))
        nodes += 1
        check_size(nodes, len(path) - 1, where)
    if re.compile(r"[ \t]*\)").match(text, position):
        raise InputError(ONE_TOO_MANY, where)
    return outside, tuple(spacing[1:]), position


@lru_cache(maxsize=2**16)
def _leaf(written: str) -> Entry:
    category, *rest = re.findall(r"\S+", written[3:-2], re.ASCII)
    named = dict(zip(_LEAF_FIELDS[len(rest)], rest, strict=True))
    word, lemma = unescape_word(named.pop("word")), named.pop("lemma", None)
    features = tuple(pair for pair in named.items() if pair[1] not in (_NO_TAG, category))
    return Entry(WORD, unescape_codes(category), word, lemma, features, written=written)


def _next(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.search(text, start + 1)
    return found.start() if found else len(text)


def _unanswered(header: re.Match[str] | None, lines: Lines) -> Iterator[Found]:
    if header:
        error = InputError(f"sentence {header[1]} has no derivation", lines.at(header.start()))
        yield Found(error, *header.span())


FORMAT = Format(
    name="auto",
    title="CCGbank, C&C, EasyCCG and depccg",
    example="(<L N NNS NNS Owls N>)",
    suffix=".auto",
    shape="derivation",
    read=read,
    spell=spell,
    keeps=Content.SYNTAX | Content.TAGS | Content.IDS,
)
