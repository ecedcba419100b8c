"""NEGRA's export format, versions 3 and 4: a row for each word and phrase, with the number of its parent."""

import re
from collections.abc import Iterator
from functools import partial

from neuraltb.errors import InputError, Location
from neuraltb.treebank.escapes import code, escape_field, unescape_codes
from neuraltb.treebank.formats.format import Format, Found, Lines, Outgoing, attempt, wrapped_tree
from neuraltb.treebank.formats.graphs import (
    GRAPH_CONTENTS,
    NO_VALUE,
    VIRTUAL_ROOT,
    check_graph,
    in_word_order,
    numbered_phrases,
    secondary_edges,
    value,
)
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.labels import join_label, split_label
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_MARKER = re.compile(r"^[ \t]*+#(BOS|EOS|BOT|EOT|FORMAT)\b.*", re.MULTILINE)
_NOT_A_COMMENT = re.compile(r"^[ \t]*+(?!%%|#\s)\S.*", re.MULTILINE)
_PHRASE = re.compile(r"#([0-9]{3,9})")
_NUMBER = re.compile(r"[0-9]{1,9}")
_MORPHOLOGY = "morph"


def read(text: str, file: str) -> Iterator[Found]:
    lines, opened, last = Lines(text, file), None, None
    for marker in _MARKER.finditer(text):
        if opened and marker[1] == "EOS":
            where = lines.at(opened.start())
            yield attempt(
                partial(_tree, text[opened.start() : marker.end()], where), opened.start(), marker.end()
            )
        elif opened:
            yield _unclosed(opened, marker.start(), lines)
        elif marker[1] == "EOS" or (last and last[1] == "EOS"):
            yield from _outside(
                text, last.end() if last else 0, marker.end() if marker[1] == "EOS" else marker.start(), lines
            )
        opened, last = marker if marker[1] == "BOS" else None, marker
    if opened:
        yield _unclosed(opened, len(text), lines)
    elif last:
        yield from _outside(text, last.end(), len(text), lines)


def spell(outgoing: Outgoing) -> str:
    """A tree from elsewhere is written in version 4, which has lemmas."""
    top = outgoing.top
    nodes = [node for node in top.walk() if node is not top]
    if outgoing.as_read and top.entry.written is not None:
        rows = dict(top.entry.written) | dict(node.entry.written for node in nodes)
        return "\n".join(rows[place] for place in sorted(rows))
    numbers, links = numbered_phrases(top) | {top: 0}, secondary_edges(top)
    name = escape_field(outgoing.sentence.id or str(outgoing.number))
    lines = [f"#BOS {name} 0 0 0"]
    for node in [*top.words(), *(phrase for phrase in numbers if phrase is not top)]:
        entry = node.entry
        label, function = split_label(entry.label) if node.is_phrase else (entry.label, entry.role)
        features = "|".join(
            text if name == _MORPHOLOGY else f"{name}={text}" for name, text in entry.features
        )
        first = f"#{numbers[node]}" if node.is_phrase else _cell(entry.form, is_word=True)
        cells = [
            first,
            *map(_cell, (entry.lemma or "", label, features, function)),
            str(numbers[node.parent or top]),
        ]
        cells += (
            cell
            for function, parent in links.get(node, ())
            for cell in (_cell(function), str(numbers[parent]))
        )
        lines.append("\t".join(cells))
    return "\n".join([*lines, f"#EOS {name}"])


def _cell(text: str, is_word: bool = False) -> str:
    text = escape_field(text)
    has_a_meaning = text.startswith("%%") or (
        text[1:] and text[0] == "#" if is_word else text and not value(text)
    )
    return code(text[0]) + text[1:] if has_a_meaning else text or NO_VALUE


def _tree(block: str, where: Location) -> Tree:
    rows = block.split("\n")
    check_size(len(rows) - 2, 0, where)
    others = [(place, row.strip()) for place, row in enumerate(rows) if _is_no_node(row, place, len(rows))]
    top = Node(Entry(PHRASE, VIRTUAL_ROOT, name="0", written=tuple(others)))
    phrases, parents, words = {"0": top}, [], 0
    for place, row in enumerate(rows):
        if not _is_no_node(row, place, len(rows)):
            line = Location(where.file, (where.line or 0) + place)
            entry, parent = _entry(row, place, line)
            parents.append((node := Node(entry, (), words), parent, line))
            words += node.is_word
            if node.is_phrase and phrases.setdefault(entry.name, node) is not node:
                raise InputError(f"two phrases have the number {entry.name}", line)
    for node, parent, line in parents:
        if parent not in phrases:
            raise InputError(f"the parent {parent} is no phrase of this sentence", line)
        phrases[parent].add(node)
    check_graph(top, len(parents), where)
    fields = rows[0].split()
    return wrapped_tree(
        in_word_order(top), where, by_start=True, id=unescape_codes(fields[1]) if fields[1:] else None
    )


def _is_no_node(row: str, place: int, count: int) -> bool:
    return place in (0, count - 1) or not row.strip() or row.lstrip().startswith("%%")


def _entry(row: str, place: int, where: Location) -> tuple[Entry, str]:
    """Read a row. Version 4 has one column more. Secondary edges come in pairs, so the count tells."""
    content = re.split(r"\s%%", row, maxsplit=1)[0]
    cells = re.findall(r"\S+", content, re.ASCII)
    by_tabs = [cell.strip(" ") for cell in content.split("\t") if cell.strip(" ")]
    if len(by_tabs) >= 5 and not any(" " in cell for cell in by_tabs[2:]):  # A word may have a space.
        cells = by_tabs
    if len(cells) < 5:
        raise InputError(f"expected at least 5 columns, found {len(cells)}", where)
    lemma = cells.pop(1) if len(cells) % 2 == 0 else NO_VALUE
    first, label, morphology, function, parent, *rest = cells
    if bad := [cell for cell in (parent, *rest[1::2]) if not _NUMBER.fullmatch(cell)]:
        raise InputError(f"the parent {bad[0][:20]!r} is not the number of a phrase, nor 0", where)
    label, function = unescape_codes(label), unescape_codes(value(function))
    entry = Entry(
        WORD,
        label,
        lemma=unescape_codes(value(lemma)) or None,
        features=((_MORPHOLOGY, unescape_codes(morphology)),) if value(morphology) else (),
        links=tuple(zip(map(unescape_codes, rest[::2]), rest[1::2], strict=True)),
        written=(place, row.strip(" \t")),
    )
    if phrase := _PHRASE.fullmatch(first):
        return entry._replace(kind=PHRASE, label=join_label(label, function), name=phrase[1]), parent
    return entry._replace(form=unescape_codes(first), role=function), parent


def _unclosed(opened: re.Match[str], end: int, lines: Lines) -> Found:
    return Found(
        InputError("the sentence that opens here has no #EOS", lines.at(opened.start())), opened.start(), end
    )


def _outside(text: str, start: int, end: int, lines: Lines) -> Iterator[Found]:
    if row := _NOT_A_COMMENT.search(text, start, end):
        yield Found(
            InputError("this row is in no sentence: is a #BOS missing?", lines.at(row.start())),
            row.start(),
            end,
        )


def _detect(sample: Sample) -> bool:
    return "#BOS" in sample.text and bool(re.search(r"^[ \t]*#BOS[ \t]", sample.text, re.MULTILINE))


FORMAT = Format(
    name="negra",
    title="NEGRA, TIGER, TüBa-D/Z and CGN, in NEGRA's export format",
    example="Eulen NN Nom.Pl SB 500",
    suffix=".export",
    detect=_detect,
    read=read,
    spell=spell,
    keeps=GRAPH_CONTENTS,
    frame=lambda sentences: ("#FORMAT 4\n", ""),
)
