"""The Sinica Treebank: a tree a line, with each node's function before its category.

    #1:1.[1] S(agent:NP(Head:Nab:貓)|Head:VC31:吃)#。(PERIODCATEGORY)

The punctuation at the end is the last word, and stands beside the tree.
"""

import re
from collections.abc import Iterator
from functools import lru_cache, partial

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import WRAPPER
from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import escape_field, unescape_codes
from neuraltb.treebank.formats.format import (
    NEVER_CLOSED,
    ONE_TOO_MANY,
    Format,
    Found,
    Outgoing,
    attempt,
    wrapped_tree,
)
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.labels import is_wrapper, join_label, split_label
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_RESERVED = ":|()#"
_LINE = re.compile(r"^[ \t]*+(?:#(?P<id>\S*+)[ \t]++)?(?P<tree>\S.*)", re.MULTILINE)
_LOOKS_RIGHT = re.compile(r"[^\s()|]++\([^\s():|]*+:[^\s()|]++[(|)]")
_END = re.compile(r"#[ \t]*+(?:(?P<mark>.*?)\((?P<tag>[^()]++)\))?\s*")
_TOKEN = re.compile(r"([^()|#]*+)([()|#]|\Z)")


def read(text: str, file: str) -> Iterator[Found]:
    number, counted = 1, 0
    for line in _LINE.finditer(text):
        number += text.count("\n", counted, line.start())
        counted = line.start()
        may_be_comment = line[0].lstrip().startswith("#") and not (line["id"] and "(" in line["tree"])
        if may_be_comment and not _LOOKS_RIGHT.match(line["tree"]):
            continue
        name = unescape_codes(line["id"]) if line["id"] else None
        found = attempt(partial(_tree, line["tree"], name, Location(file, number)), *line.span("tree"))
        yield found._replace(start=line.start()) if isinstance(found.item, InputError) else found


def spell(outgoing: Outgoing) -> str:
    top, ending = outgoing.top, "#"
    if isinstance(top.entry.written, tuple):
        ending, has_mark, is_wrapped = top.entry.written
    else:
        last = top.children[-1]
        has_mark = (
            len(top.children) == 2 and top.children[0].is_phrase and last.is_word and not last.functions
        )
        ending += f"{_field(last.form)}({_field(last.label or '_')})" if has_mark else ""
        first = top.children[0]
        is_wrapped = len(top.children) > 1 + has_mark or not first.is_phrase or is_wrapper(first.label)
    del top.children[len(top.children) - has_mark :]
    top.entry = Entry(PHRASE, top.label or "ROOT")
    pieces, is_first = [], True
    for node, is_opening in (top if is_wrapped else top.children[0]).tour():
        pieces.append(
            ("" if is_first else "|") + (node.entry.written or _spelled(node)) if is_opening else ")"
        )
        is_first = is_opening and node.is_phrase
    name = "" if outgoing.as_read else f"#{escape_field(outgoing.sentence.id or str(outgoing.number))} "
    return name + "".join(pieces) + ending


def _spelled(node: Node) -> str:
    if node.is_word:
        return ":".join(map(_field, (node.entry.role or "_", node.label or "_", node.form)))
    return ":".join(map(_field, filter(None, reversed(split_label(node.label))))) + "("


def _field(text: str) -> str:
    return escape_field(text, _RESERVED)


def _tree(line: str, name: str | None, where: Location) -> Tree:
    path = [top := Node(WRAPPER)]
    position, has_closed = 0, False
    for nodes, token in enumerate(_TOKEN.finditer(line)):
        text, sign = token[1].strip(" \t"), token[2]
        if has_closed and (text or sign == "("):
            raise InputError(f"a | is missing before {text[:40]!r}", where)
        if sign == "(":
            path.append(path[-1].add(Node(_phrase(text))))
        elif len(path) == 1 or sign not in ("|", ")"):
            raise InputError(
                NEVER_CLOSED if len(path) > 1 else f"text outside any tree: {line[:30]!r}", where
            )
        elif not has_closed:
            if not (word := _word(text)):
                raise InputError(f"the leaf {text[:40]!r} is not function:tag:word", where)
            path[-1].add(Node(word))
        has_closed = sign == ")"
        del path[len(path) - has_closed :]
        check_size(nodes // 2, len(path) - 1, where)
        if len(path) == 1:
            position = token.end()
            break
    ending = line[position:].strip()
    if not (end := _END.fullmatch(ending or "#")):
        raise InputError(
            ONE_TOO_MANY if ending[0] in ")|" else f"text outside any tree: {ending[:30]!r}", where
        )
    is_wrapped = bool(top.children[0].label) and is_wrapper(top.children[0].label)
    top = top.children[0] if is_wrapped else top
    if mark := (end["mark"] or "").strip(" "):
        top.add(Node(Entry(WORD, unescape_codes(end["tag"]), unescape_codes(mark))))
    top.entry = top.entry._replace(written=(ending, bool(mark), is_wrapped))
    return wrapped_tree(top, where, id=name)


@lru_cache(maxsize=2**12)
def _phrase(written: str) -> Entry:
    function, _, name = map(unescape_codes, written.rpartition(":"))
    return Entry(PHRASE, join_label(name, function), written=written + "(")


@lru_cache(maxsize=2**16)
def _word(written: str) -> Entry | None:
    *functions, form = map(unescape_codes, written.split(":"))
    if not functions or not form:
        return None
    role = ":".join(functions[:-1])
    return Entry(WORD, functions[-1] or "_", form, role="" if role == "_" else role, written=written)


def _detect(sample: Sample) -> bool:
    lines = [line["tree"] for line in map(_LINE.match, sample.lines_from(0)) if line]
    return sum(bool(_LOOKS_RIGHT.match(line)) for line in lines) > sum(
        "(" in line for line in lines
    ) / 2 and (sum(bool(re.search(r"\)#|\|[^\s()|]+:", line)) for line in lines) >= len(lines) / 4)


FORMAT = Format(
    name="sinica",
    title="the Sinica Treebank",
    example="S(agent:NP(Head:Nab:貓)|Head:VA4:睡)#。(PERIODCATEGORY)",
    suffix=".txt",
    detect=_detect,
    read=read,
    spell=spell,
    keeps=Content.SYNTAX | Content.TAGS | Content.IDS | Content.WORD_FUNCTIONS,
)
