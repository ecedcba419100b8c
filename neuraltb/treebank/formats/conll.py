"""Dependencies in columns: a word a row, and a blank line after each sentence."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from sys import intern
from typing import Any

from neuraltb.errors import InputError, Location
from neuraltb.treebank.contents import Content
from neuraltb.treebank.dependency import CONLLU_COLUMNS, DependencyTree, find_fault, is_comment
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.format import Format, Found, Lines, Outgoing, attempt
from neuraltb.treebank.formats.sample import COLUMN_DECLARATION, Sample
from neuraltb.treebank.limits import MAX_NODES, MAX_WORDS
from neuraltb.treebank.sentence import Text

CONLLX_COLUMNS = (*CONLLU_COLUMNS[:8], "PHead", "PDeprel")
CONLL2009_COLUMNS = (
    *("ID", "FORM", "LEMMA", "PLEMMA", "UPOS", "PPOS", "FEATS", "PFEAT"),
    *("HEAD", "PHEAD", "DEPREL", "PDEPREL", "FILLPRED", "PRED"),
)
MALT_COLUMNS = ("FORM", "UPOS", "HEAD", "DEPREL")

_UNIVERSAL_TAGS = {
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN"),
    *("PUNCT", "SCONJ", "SYM", "VERB", "X", "_"),
}
_NUMBER = re.compile(r"[0-9]{1,9}")
_NUMBERS = re.compile(r"[0-9]{1,9}(?:\t[0-9]{1,9})*+")
# A multiword token or an empty node. Empty nodes count from 1, so `2.0` is a word that a spreadsheet spoiled.
_NO_WORD = re.compile(r"[0-9]{1,9}(?:-[0-9]{1,9}|\.0*+[1-9][0-9]*+)")
_UNNAMED_COLUMN = "Column"
_BLOCK = re.compile(r"(?:^[^\S\n]*+\S.*+\n?)++", re.MULTILINE)
_MALT_ROW = re.compile(r"[^\t]+\t[^\t]+\t[0-9]+(?:\t[^\t]+)?\s*|\S+ +\S+ +[0-9]+(?: +\S+)?\s*")


def read(columns: tuple[str, ...] | None, text: str, file: str) -> Iterator[Found]:
    """Read each sentence. One that has no heads yet is a `Text`. With no `columns`, the file names them."""
    if columns is None:
        declaration = COLUMN_DECLARATION.search(text)
        columns, is_declared = (tuple(declaration[1].split()) if declaration else ()) or CONLLU_COLUMNS, True
    else:
        is_declared = False
    places, start = Lines(text, file), None
    above: list[str] = []
    for block in _BLOCK.finditer(text):
        where, content = places.at(block.start()), block[0].removesuffix("\n")
        start, end = block.start() if start is None else start, block.start() + len(content)
        if content.count("\n") > MAX_NODES:
            yield Found(
                InputError(f"the sentence is past the limit of {MAX_WORDS:,} words", where), start, end
            )
        else:
            lines = [each.lstrip(" \t") for each in content.split("\n")]
            if all(is_comment(each, columns) for each in lines):
                above += lines
                continue
            yield attempt(partial(_sentence, above, lines, columns, is_declared, where), start, end)
        above, start = [], None


def spell(columns: tuple[str, ...] | None, has_comments: bool, outgoing: Outgoing) -> str:
    """What the tree's fields do not cover comes from its `lines`. With no `columns`, the file names them."""
    tree = outgoing.sentence
    assert isinstance(tree, DependencyTree)
    own, rows = tree.columns, tree.rows()
    if outgoing.as_read:
        spelled = iter(_line([row.get(name, "_") for name in own], tree) for row in rows)
        if sum(not is_comment(line, own) for line in tree.lines) == len(rows):
            return "\n".join(line if is_comment(line, own) else next(spelled) for line in tree.lines)
    header = [line for line in tree.lines if is_comment(line, own) and not COLUMN_DECLARATION.match(line)]
    if comments.read(header) != (tree.id, tree.comments):
        header = comments.spell(tree.id, tree.comments)
    # Further columns stay in place only if they had no names and need none, since the names would be lost.
    may_be_wider = columns is not None and all(
        name.startswith(_UNNAMED_COLUMN) for name in own[len(columns) :]
    )
    columns = columns or CONLLU_COLUMNS
    if columns != CONLLU_COLUMNS:
        rows = [row for row in rows if row["ID"].isdigit()]
    elif own[: len(columns)] == columns and may_be_wider:
        columns = own
    else:  # CoNLL-U has one place for all that it has no column for.
        for row in rows:
            others = (f"{name}={cell}" for name, cell in row.items() if name not in columns and cell != "_")
            row["MISC"] = "|".join([*[row.get("MISC", "_")] * (row.get("MISC", "_") != "_"), *others])
    for row in rows if "XPOS" not in columns else ():
        row["UPOS"] = row["XPOS"] if row["UPOS"] == "_" else row["UPOS"]
    lines = [_line([row.get(name, "_") for name in columns], tree) for row in rows]
    return "\n".join([*header, *lines] if has_comments else lines)


def _line(cells: list[str], tree: DependencyTree) -> str:
    if broken := [cell for cell in cells if "\t" in cell or "\n" in cell or "\r" in cell]:
        raise InputError(f"a column cannot hold the tab or line break in {broken[0]!r}", tree.location)
    return "\t".join(cell or "_" for cell in cells)


def _sentence(
    above: list[str], lines: list[str], columns: tuple[str, ...], is_declared: bool, first: Location
) -> DependencyTree | Text:
    header, kept = list(above), list(above)
    words: list[list[str]] = []
    places: list[int] = []
    width = 0
    at = {name: place for place, name in enumerate(columns)}
    if "FORM" not in at:
        raise InputError("the columns that the file declares have no FORM", first)
    numbered, form = at.get("ID"), at["FORM"]
    for number, line in enumerate(lines, first.line or 1):
        if line[:1] == "#" and is_comment(line, columns):
            header.append(line)
            kept.append(line)
            continue
        row = line.split("\t")
        is_regular = len(row) == len(columns) and width in (0, len(row))
        if not is_regular or (" " in line and (" \t" in line or "\t " in line or line[-1] == " ")):
            row = _row(line, columns, width or len(columns) * is_declared, Location(first.file, number))
            line = "\t".join(row)
        width = len(row)
        kept.append(line)
        if numbered is not None and row[numbered] != str(len(words) + 1):
            if _NO_WORD.fullmatch(row[numbered]):
                continue
            hint = ": is a blank line missing above it?" if row[numbered] == "1" else ""
            cause = f"the word id is {row[numbered][:20]!r} where {len(words) + 1} is due{hint}"
            raise InputError(cause, Location(first.file, number))
        if not row[form]:
            raise InputError("the word is empty", Location(first.file, number))
        words.append(row)
        places.append(number)
    if not words:
        raise InputError("the sentence has no words", first)

    table = list(zip(*words, strict=True))

    def column(name: str) -> tuple[str, ...]:
        cells = table[at[name]] if at.get(name, width) < width else ("_",) * len(words)
        return tuple(map(intern, [cell or "_" for cell in cells] if "" in cells else cells))

    where, heads, fine_tags = Location(first.file, places[0]), column("HEAD"), column("XPOS")
    name, notes = comments.read(line for line in header if not COLUMN_DECLARATION.match(line))
    if set(heads) == {"_"}:
        return Text(column("FORM"), name, notes, where)
    extra = "APRED" if columns == CONLL2009_COLUMNS else _UNNAMED_COLUMN
    numbers = _heads(heads, first.file, places)
    try:
        return DependencyTree(
            words=column("FORM"),
            tags=column("UPOS"),
            heads=numbers,
            relations=column("DEPREL"),
            fine_tags=() if set(fine_tags) == {"_"} else fine_tags,
            id=name,
            comments=notes,
            location=where,
            lines=tuple(kept),
            columns=columns[:width] + tuple(f"{extra}{at}" for at in range(1, width - len(columns) + 1)),
        )
    except InputError as error:  # Its heads make no tree. Name the row at fault, not the first.
        word, cause = find_fault(numbers) or (1, error.cause)
        raise InputError(cause, Location(first.file, places[word - 1])) from None


def _row(line: str, columns: tuple[str, ...], width: int, where: Location) -> list[str]:
    """Split a row. A sentence's first row, which has no `width` yet, may have more columns, or lack some."""
    cells = line.split("\t") if "\t" in line else re.findall("[^ ]+", line)
    due = width or len(columns)
    while len(cells) > due and not cells[-1].strip():
        cells.pop()
    fewest = width or {CONLLX_COLUMNS: 8, CONLL2009_COLUMNS: 12, MALT_COLUMNS: 3}.get(columns, due)
    may_be_wider = not width and columns != MALT_COLUMNS and ("\t" in line or columns == CONLL2009_COLUMNS)
    if len(cells) < fewest or (len(cells) > due and not may_be_wider):
        raise InputError(f"expected {due} columns with tabs between them, found {len(cells)}", where)
    return [cell.strip(" ") or cell for cell in cells]


def _heads(cells: tuple[str, ...], file: str, lines: list[int]) -> tuple[int, ...]:
    for cell, line in zip(cells, lines, strict=True) if not _NUMBERS.fullmatch("\t".join(cells)) else ():
        if not _NUMBER.fullmatch(cell):
            raise InputError(
                f"the head {cell[:20]!r} is not the number of a word, nor 0", Location(file, line)
            )
    return tuple(map(int, cells))


def _cells(lines: list[str]) -> list[list[str]]:
    return [line.split("\t") if "\t" in line else line.split() for line in lines]


def _is_conll2009(sample: Sample) -> bool:
    """The ninth and tenth columns are heads, where the other formats have the head in the seventh."""
    rows = [row for row in _cells(sample.lines) if not row[0].startswith("#")]
    fitting = [row for row in rows if len(row) >= 12 and row[0].isdigit() and not row[6].isdigit()]
    return sum(row[8].isdigit() and (row[9].isdigit() or row[9] == "_") for row in fitting) > len(rows) / 2


def _is_conllx(sample: Sample) -> bool:
    """It has the same ten columns as CoNLL-U, or eight, but no comments, ranges or universal tags."""
    rows = _cells(sample.lines)
    if not rows or not all(row[0].isdigit() and len(row) >= 8 for row in rows):
        return False
    if len(rows[0]) < 10:
        return all(len(row) == 8 for row in rows)
    has_enhanced_or_misc = any(re.match("[0-9.]+:", row[8]) or "=" in row[9] for row in rows if row[9:])
    return not has_enhanced_or_misc and any(
        row[8:9] and (row[8].isdigit() or row[3] not in _UNIVERSAL_TAGS) for row in rows
    )


def _is_malt(sample: Sample) -> bool:
    if sample.shape not in (None, "rows") and "\t" not in sample.text[:1000]:
        return False
    rows = [
        row for row in _cells(sample.lines_from(0)) if not (row[0].startswith("#") and len(row) not in (3, 4))
    ]
    fitting = [row for row in rows if _MALT_ROW.fullmatch("\t".join(row))]
    is_numbered = [row[0] for row in fitting[:2]] == ["1", "2"]
    has_root = any(row[2].strip() == "0" for row in fitting)
    if "\t" in sample.text[:1000]:  # Then a damaged row should be named, and not hide the format.
        return len(fitting) >= len(rows) / 2 and (has_root or len(fitting) > 1) and not is_numbered
    return len(fitting) > max(3, 0.8 * len(rows)) and has_root and not is_numbered


def _format(columns: Sequence[str] | None, has_comments: bool = False, **fields: Any) -> Format:
    known = tuple(columns) if columns else None
    return Format(
        read=partial(read, known),
        spell=partial(spell, known, has_comments),
        has_dependencies=True,
        ending="\n\n",
        **fields,
    )


_ARCS = Content.SYNTAX | Content.TAGS | Content.CROSSING_BRANCHES
_MORPHOLOGY = Content.LEMMAS | Content.FEATURES
_ALL = ~(Content.NOTES | Content.PHRASE_FEATURES | Content.WORD_FUNCTIONS)

FORMATS = (
    _format(
        None,
        has_comments=True,
        name="conllu-plus",
        family="conllu",
        title="CoNLL-U Plus, which declares its columns",
        example="# global.columns = ID FORM HEAD",
        suffix=".conllup",
        detect=lambda sample: bool(COLUMN_DECLARATION.search(sample.text, 0, 20_000)),
        keeps=_ALL,
        frame=lambda sentences: (f"# global.columns = {' '.join(CONLLU_COLUMNS)}\n", ""),
    ),
    _format(
        CONLL2009_COLUMNS,
        name="conll2009",
        title="the CoNLL-2009 shared task",
        example="1 Owls owl owl NNS NNS _ _ 2 2 SBJ SBJ _ _",
        suffix=".conll",
        shape="rows",
        detect=_is_conll2009,
        keeps=_ARCS | _MORPHOLOGY,
    ),
    _format(
        MALT_COLUMNS,
        name="malt",
        title="Malt-TAB, with or without relations",
        example="Owls NNS 2 SBJ",
        suffix=".tab",
        detect=_is_malt,
        keeps=_ARCS,
    ),
    _format(
        CONLLX_COLUMNS,
        name="conllx",
        title="the CoNLL-X shared task",
        example="1 Owls owl N NNS _ 2 SBJ _ _",
        suffix=".conll",
        shape="rows",
        detect=_is_conllx,
        keeps=_ARCS | _MORPHOLOGY | Content.SECOND_TAGS,
    ),
    _format(
        CONLLU_COLUMNS,
        has_comments=True,
        name="conllu",
        title="Universal Dependencies",
        example="1 Owls owl NOUN NNS _ 2 nsubj _ _",
        suffix=".conllu",
        shape="rows",
        keeps=_ALL,
    ),
)
