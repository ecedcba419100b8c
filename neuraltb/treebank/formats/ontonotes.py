"""The trees of OntoNotes, in the columns of the CoNLL-2011 and 2012 shared tasks.

Each row has a document, a part, the word's number, the word, its tag, and the brackets around it: `(NP*)`.
"""

import re
from collections.abc import Iterator
from functools import partial

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import WRAPPER
from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import escape_field, escape_word, escapes_in, unescape_codes, unescape_word
from neuraltb.treebank.formats.format import (
    NEVER_CLOSED,
    ONE_TOO_MANY,
    Format,
    Found,
    Lines,
    Outgoing,
    attempt,
    tree_of,
)
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_BLOCK = re.compile(r"(?:^[ \t]*+[^\s#].*+(?:\n(?=[ \t]*+[^\s#]))?)++", re.MULTILINE)
_BRACKETS = r"((?:\([^\s()*]*+)*+)\*(\)*+)"
_ROW = re.compile(rf"\S+\s+[0-9]+\s+[0-9]+\s+\S+\s+\S+\s+{_BRACKETS}(?:\s|$)", re.ASCII)
_WORD, _TAG, _PARSE, _LEMMA = 3, 4, 5, 6
_FEATURES = {7: "frameset", 8: "sense", 9: "speaker", 10: "entity"}
_DOCUMENT = "treebank"


def read(text: str, file: str) -> Iterator[Found]:
    lines = Lines(text, file)
    for block in _BLOCK.finditer(text):
        yield attempt(partial(_tree, block[0], lines.at(block.start())), *block.span())


def spell(outgoing: Outgoing) -> str:
    tree, top = outgoing.sentence, outgoing.top
    assert isinstance(tree, Tree)
    if not outgoing.as_read:
        top.entry = Entry(PHRASE, top.label or "TOP")
    rows, opened = list[list[str]](), ""
    for node, is_opening in top.tour():
        if node is top and not (top.label or top.entry.written):
            continue
        if not is_opening:
            rows[-1][_PARSE] += ")"
        elif node.is_phrase:
            opened += node.entry.written or f"({escape_field(node.label, '()*')}"
        else:
            rows.append(list(node.entry.written or _cells(node, tree.escapes)))
            rows[-1][_PARSE], opened = f"{opened}*", ""
    return "\n".join("   ".join(row) for row in rows)


def _cells(word: Node, escapes: str) -> list[str]:
    lemma = escape_field(word.lemma, "-" * (word.lemma == "-")) if word.lemma else "-"
    own = [escape_word(word.form, escapes), escape_field(word.label or "_"), "*", lemma]
    return [_DOCUMENT, "0", str(word.start), *own, "-", "-", "-", "*", "-"]


def _tree(block: str, where: Location) -> Tree:
    path, nodes, words = [outside := Node(WRAPPER)], 0, []
    for number, row in enumerate(block.split("\n"), where.line or 1):
        cells = re.findall(r"\S+", row, re.ASCII)
        if not (brackets := re.fullmatch(_BRACKETS, cells[_PARSE]) if cells[_PARSE:] else None):
            raise InputError(
                "the sixth column is not a word's brackets, such as (NP*)", Location(where.file, number)
            )
        for label in brackets[1].split("(")[1:]:
            path.append(path[-1].add(Node(Entry(PHRASE, unescape_codes(label), written=f"({label}"))))
            check_size(nodes := nodes + 1, len(path) - 1, where)
        lemma = unescape_codes(cells[_LEMMA]) if cells[_LEMMA:] and cells[_LEMMA] != "-" else None
        features = tuple(
            (_FEATURES[at], cell) for at, cell in enumerate(cells) if at in _FEATURES and cell not in "-*"
        )
        tag, form = unescape_codes(cells[_TAG]), unescape_word(cells[_WORD])
        path[-1].add(Node(Entry(WORD, tag, form, lemma, features, written=tuple(cells))))
        check_size(nodes := nodes + 1, 0, where)
        words.append(cells[_WORD])
        if len(brackets[2]) >= len(path):
            raise InputError(ONE_TOO_MANY, where)
        del path[len(path) - len(brackets[2]) :]
    if len(path) > 1:
        raise InputError(NEVER_CLOSED, where)
    return tree_of(outside, where, escapes=escapes_in(" ".join(words)))


def _detect(sample: Sample) -> bool:
    rows = [row for row in sample.lines_from(0) if not row.startswith("#")]
    return sum(bool(_ROW.match(row.lstrip())) for row in rows) > len(rows) / 2


FORMAT = Format(
    name="ontonotes",
    title="OntoNotes, in the columns of CoNLL-2012",
    example="doc 0 0 Owls NNS (TOP(S(NP*) owl",
    suffix=".conll",
    detect=_detect,
    read=read,
    spell=spell,
    keeps=Content.SYNTAX | Content.TAGS | Content.LEMMAS,
    ending="\n\n",
    frame=lambda sentences: (f"#begin document ({_DOCUMENT}); part 000\n", "#end document\n"),
)
