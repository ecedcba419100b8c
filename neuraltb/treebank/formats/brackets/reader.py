"""Round brackets in any layout, with comments, ids or the Chinese Treebank's SGML between the trees."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import WRAPPER, Annotation
from neuraltb.treebank.escapes import escapes_in
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.brackets.dialect import (
    Dialect,
    Entries,
    bare_entries,
    fields,
    leaf_entries,
    phrase_entry,
)
from neuraltb.treebank.formats.format import NEVER_CLOSED, NO_WORDS, ONE_TOO_MANY, Found, Lines, Remark
from neuraltb.treebank.formats.sample import LEADING_ID
from neuraltb.treebank.labels import is_wrapper
from neuraltb.treebank.limits import MAX_DEPTH, MAX_NODES, check_length, check_size
from neuraltb.treebank.node import EMPTY, NOTE, PHRASE, WORD, Entry
from neuraltb.treebank.tree import Tree

_SGML_ID = re.compile(r"""<(?:S|seg|segment|su)\s+ID\s*=\s*["']?([^\s"'>]+)""", re.IGNORECASE)
_NOT_SPACE = re.compile(r"\S")
_LINE_THAT_OPENS = re.compile(r"\n([ \t]*+)(?:[(#<]|[^\s()]++\t\()")
_OTHER_BRACKET = re.compile("-[LR][SC]B-")
_TRAILING_COMMENT = re.compile(r"\t[^\n(]*+(?=\n|\Z)")


class _Scanned(NamedTuple):
    """The nodes of one tree, as `Annotation` stores them, but perhaps with no wrapper."""

    entries: list[Entry]
    stops: list[int]
    end: int
    hollow: list[tuple[str, int]]
    """The label and the place in the text of each node that holds nothing."""


def read(dialect: Dialect, text: str, file: str) -> Iterator[Found | Remark]:
    """Read each tree.

    Brackets alone say where a tree ends. When they do not balance, the layout says how far the damage goes:
    over its block, which runs to the next line that opens a bracket and is indented no further.
    """
    position, lines = 0, Lines(text, file)
    header: list[str] = []
    # A block's trees are held back, since a stray `)` may yet show them to be pieces of one tree.
    block: list[Found | Remark] = []
    block_start = block_end = 0
    damaged = False
    while found := _NOT_SPACE.search(text, position):
        start = found.start()
        if found[0] != "(" and (aside := _aside(text, start, header, dialect)):
            position = aside.end()
            if aside.lastgroup == "endless":
                error = InputError("the comment that opens here is never closed", lines.at(start))
                block.append(Found(error, start, position))
            continue
        if start >= block_end:
            yield from block
            block, block_start, block_end = [], start, _block_end(text, start)
        try:
            if found[0] == ")":
                block, start = [], block_start
                raise InputError(ONE_TOO_MANY, lines.at(start))
            where = lines.at(start)
            # After any damage the layout bounds each tree, so that nothing is scanned over and over.
            scanned = _scan(dialect, text, start, block_end if damaged else len(text), block_end, where)
        except InputError as error:
            block.append(Found(error, start, block_end))
            position, damaged = block_end, True
        else:
            position = scanned.end
            block += _built(dialect, scanned, text, start, header, where)
            for label, place in scanned.hollow:
                block.append(Remark(f"({label} ) holds nothing, so it is no word or phrase", lines.at(place)))
            if dialect.numbered and (comment := _TRAILING_COMMENT.match(text, position)):
                position = comment.end()
        header = []
    yield from block


def _aside(text: str, start: int, header: list[str], dialect: Dialect) -> re.Match[str] | None:
    """Match a comment, a tag of SGML or an id, and add what it says of the next tree to `header`."""
    name = LEADING_ID.match(text, start)
    if name and not comments.ASIDE.match(text, start) and not _line_before(text, start).strip():
        header += comments.spell(name[0], ())
        return name
    if aside := comments.ASIDE.match(text, start):
        if name := _SGML_ID.match(aside[0]) or (
            re.match(dialect.id_line, aside[0]) if dialect.id_line else None
        ):
            header += comments.spell(name[1], ())
        if aside[0].startswith("#"):
            header.append(aside[0])
    return aside


def _line_before(text: str, position: int) -> str:
    return text[text.rfind("\n", 0, position) + 1 : position]


def _block_end(text: str, start: int) -> int:
    before = _line_before(text, start)
    indent = len(before) - len(before.lstrip(" \t"))
    ends = (line.start() for line in _LINE_THAT_OPENS.finditer(text, start) if len(line[1]) <= indent)
    return next(ends, len(text))


def _scan(dialect: Dialect, text: str, start: int, end: int, block_end: int, where: Location) -> _Scanned:
    """Read the nodes of the tree that opens at `start`."""
    if text[start] != "(":
        raise InputError(f"text outside any tree: {text[start : start + 30].splitlines()[0]!r}", where)
    entries, hollow, path = list[Entry](), list[tuple[str, int]](), list[int]()
    stops: dict[int, int] = {}  # Of the phrases
    known, unescaped, stray = dialect.known, 0, None
    tokens = dialect.token.finditer(text, start, end)
    while token := next(tokens, None):
        piece, position = token[0], 0
        if piece == ")":
            opened = path.pop()
            stops[opened] = len(entries)
            if len(entries) == opened + 1 and entries[opened].label:
                hollow.append((entries[opened].label, token.start()))
        elif entry := known.get(piece):
            if entry.kind == PHRASE:
                path.append(len(entries))
            entries.append(entry)
        else:
            label, leaf, bracket, _, bare = token.groups()
            # Some tools leave brackets unescaped, as in `(PUNCT ()`. But `(NP ))` may hold nothing.
            if bracket and label and (bracket == "(" or unescaped or label == "-RRB-"):
                leaf, unescaped = bracket, max(0, unescaped + (1 if bracket == "(" else -1))
            elif bracket:
                position = token.start(3)
            found: Entries = ()
            if leaf is not None and label:
                found = leaf_entries(dialect, label, leaf)
                if found[0].kind == PHRASE:
                    stops[len(entries)] = len(entries) + len(found)
            elif bare and dialect.read_bare:
                found = bare_entries(dialect, bare)
            elif bare or leaf is not None:
                stray = stray or (bare or leaf).strip()
            elif not label and token.start() > block_end and len(entries) > 1:
                break  # The wrapper of the next tree
            elif (entry := phrase_entry(dialect, label)).kind == NOTE:
                inside, position = _rest_of_node(dialect, text, token.end(1), end, where)
                found = (entry._replace(form=" ".join(fields(inside))),)
            else:
                found = (entry,)
                path.append(len(entries))
            is_whole = len(found) == 1 and (leaf is None) == (found[0].kind == PHRASE)
            if is_whole and label and not bracket:
                dialect.remember(piece, found[0])
            entries += found
            if position:
                tokens = dialect.token.finditer(text, position, end)
        if not path:
            if stray:
                hint = "; if the file has no tags, give --format untagged"
                raise InputError(f"the word {stray[:40]!r} has no tag of its own{hint}", where)
            every_stop = list(map(stops.get, range(len(entries)), range(1, len(entries) + 1)))
            return _Scanned(entries, every_stop, position or token.end(), hollow)
        if len(entries) > MAX_NODES or len(path) > MAX_DEPTH:
            if token.end() > block_end:
                break  # It is so large only because it has swallowed the trees after it.
            check_size(len(entries), len(path), where)
    raise InputError(NEVER_CLOSED, where)


def _rest_of_node(dialect: Dialect, text: str, start: int, end: int, where: Location) -> tuple[str, int]:
    """The text up to the bracket that closes an open node, and the place after that bracket."""
    depth = 1
    for token in dialect.token.finditer(text, start, end):
        label, leaf, bracket, close, _ = token.groups()
        depth += (label is not None and leaf is None and not bracket) - bool(close) - (bracket == ")")
        if not depth:
            return text[start : token.end() - 1], token.end()
    raise InputError(NEVER_CLOSED, where)


def _built(
    dialect: Dialect, scanned: _Scanned, text: str, start: int, header: list[str], where: Location
) -> Iterator[Found | Remark]:
    entries, stops, end, _ = scanned
    root = entries[0].label if entries[0].kind == PHRASE and is_wrapper(entries[0].label) else None
    if root is None:
        entries, stops = [WRAPPER, *entries], [len(entries) + 1, *[stop + 1 for stop in stops]]
    if dialect.finish:
        dialect.finish(entries)
    notes = [entry for entry in entries if entry.kind == NOTE] if dialect.note_labels else []
    try:
        order = _order(entries, where) if dialect.numbered else ()
    except InputError as error:
        yield Found(error, start, end)
        return
    annotation = Annotation(tuple(entries), tuple(stops), order)
    if not annotation.spans.words:
        if not notes:
            yield Found(InputError(NO_WORDS, where), start, end)
        elif any(entry.kind == EMPTY for entry in entries):
            yield Remark("this tree has empty elements but no words, so it is no sentence", where)
        return  # A page number or a comment, which stays in the margin of the next sentence
    name, others = comments.read([*header, *(line for note in notes for line in dialect.describe(note))])
    escapes = _escapes(entries) if _OTHER_BRACKET.search(text, start, end) else "()"
    tree = Tree.of(annotation, root=root, escapes=escapes, id=name, comments=others, location=where)
    yield Found(tree, start, end)


def _order(entries: list[Entry], where: Location) -> tuple[int, ...]:
    words = [entry for entry in entries if entry.kind == WORD]
    if unnumbered := [word for word in words if not word.name]:
        raise InputError(f"the word {unnumbered[0].form[:40]!r} has no number, as in 0=word", where)
    check_length(len(words), where)
    numbers = [int(word.name) for word in words]
    places = {number: place for place, number in enumerate(sorted(numbers))}
    if len(places) < len(numbers):
        raise InputError("two words have the same number", where)
    return tuple(places[number] for number in numbers)


def _escapes(entries: list[Entry]) -> str:
    """The brackets that the tree's words spell by name."""
    leaves = (entry.written for entry in entries if entry.kind != PHRASE and entry.written)
    return escapes_in(" ".join(str(leaf).split(" ", 1)[-1] for leaf in leaves))
