"""CoNLL-U, CoNLL-U Plus and CoNLL-X: a word a row, and a blank line after each sentence."""

import re
from collections.abc import Iterator
from sys import intern

from neuraltb.errors import InputError, Location
from neuraltb.treebank.dependency import DependencyTree, find_fault
from neuraltb.treebank.formats import comments
from neuraltb.treebank.limits import MAX_NODES, MAX_WORDS
from neuraltb.treebank.sentence import Text

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)

_UNIVERSAL_TAGS = re.findall(
    r"\S+", "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X _"
)
_NUMBER = re.compile(r"[0-9]{1,9}")
_RANGE_OR_DECIMAL = re.compile(r"[0-9]+[-.][0-9]+")
DECLARATION = re.compile(r"^#[ \t]*global\.columns[ \t]*=(.*)$", re.MULTILINE)
_BLOCK = re.compile(r"(?:^[^\S\n]*+\S.*+\n?)++", re.MULTILINE)


def read(text: str, file: str, words_suffice: bool = False) -> Iterator[DependencyTree | Text | InputError]:
    """Read each sentence. With `words_suffice`, one that has no heads yet is read as a `Text`."""
    declaration = DECLARATION.search(text)
    declared = declaration[1].split() if declaration else None
    line, position = 1, 0
    above: list[str] = []
    for block in _BLOCK.finditer(text):
        line += text.count("\n", position, block.start())
        position = block.start()
        try:
            if block[0].count("\n") > MAX_NODES:
                raise InputError(
                    f"the sentence is past the limit of {MAX_WORDS:,} words", Location(file, line)
                )
            lines = [each.lstrip(" \t") for each in block[0].removesuffix("\n").split("\n")]
            if all(each.startswith("#") for each in lines):
                above += lines
                continue
            yield _sentence(above, lines, declared, file, line, words_suffice)
        except InputError as error:
            yield error
        above = []


def version(text: str) -> str:
    """Name the format. CoNLL-X has the same ten columns, but no comments, ranges or universal tags."""
    rows = [line.split("\t") for line in text[:20_000].split("\n")[:-1] if line.strip()]
    if not rows or not all(row[ID].isdigit() and len(row) >= len(COLUMNS) for row in rows):
        return "conllu"
    is_older = any(row[DEPS].isdigit() or row[UPOS] not in _UNIVERSAL_TAGS for row in rows)
    return "conllx" if is_older else "conllu"


def spell(tree: DependencyTree) -> str:
    """Write a sentence as CoNLL-U. All that the tree's fields do not cover comes from its `lines`."""
    header = [line for line in tree.lines if line.startswith("#")]
    if comments.read(header) != (tree.id, tree.comments):
        header = comments.spell(tree.id, tree.comments)
    rows = [line.split("\t") for line in tree.lines if not line.startswith("#")]
    if sum(row[ID].isdigit() for row in rows) != len(tree.words):
        rows = [[str(word), *"_" * 9] for word in range(1, len(tree.words) + 1)]
    for word, row in enumerate(row for row in rows if row[ID].isdigit()):
        row[FORM], row[UPOS] = tree.words[word], tree.tags[word]
        row[XPOS] = tree.fine_tags[word] if tree.fine_tags else "_"
        row[HEAD], row[DEPREL] = str(tree.heads[word]), tree.relations[word]
        if row[DEPS].isdigit():  # CoNLL-X has a projective head and its relation here.
            row[DEPS], row[MISC] = "_", f"PHead={row[DEPS]}|PDeprel={row[MISC]}"
        if broken := [cell for cell in row if re.search(r"[\t\n\r]", cell)]:
            raise InputError(f"CoNLL-U cannot hold the tab or line break in {broken[0]!r}", tree.location)
    return "".join(f"{line}\n" for line in header + ["\t".join(cell or "_" for cell in row) for row in rows])


def _sentence(
    above: list[str], lines: list[str], declared: list[str] | None, file: str, first: int, words_suffice: bool
) -> DependencyTree | Text:
    header = list(above)
    rows: list[list[str]] = []
    words: list[list[str]] = []
    places: list[int] = []
    for number, line in enumerate(lines, first):
        if line.startswith("#"):
            header.append(line)
            continue
        row = line.split("\t")
        if declared or " " in line or not len(row) == len(rows[0] if rows else row) == len(COLUMNS):
            row = _row(line, declared, len(rows[0]) if rows else None, Location(file, number))
        rows.append(row)
        if row[ID] != str(len(words) + 1):
            if _RANGE_OR_DECIMAL.fullmatch(row[ID]):
                continue
            where = Location(file, number)
            hint = ": is a blank line missing above it?" if row[ID] == "1" else ""
            raise InputError(f"the word id is {row[ID][:20]!r} where {len(words) + 1} is due{hint}", where)
        if not row[FORM]:
            raise InputError("the word is empty", Location(file, number))
        words.append(row)
        places.append(number)
    if not words:
        raise InputError("the sentence has no words", Location(file, first))

    def column(index: int) -> tuple[str, ...]:
        return tuple([intern(row[index] or "_") for row in words])

    where, heads, fine_tags = Location(file, places[0]), column(HEAD), column(XPOS)
    name, notes = comments.read(line for line in header if not DECLARATION.match(line))
    if set(heads) == {"_"}:
        if words_suffice:
            return Text(column(FORM), name, notes, where)
        raise InputError("the sentence has no heads: its HEAD column is blank", where)
    return DependencyTree(
        words=column(FORM),
        tags=column(UPOS),
        heads=_heads(heads, file, places),
        relations=column(DEPREL),
        fine_tags=() if set(fine_tags) == {"_"} else fine_tags,
        id=name,
        comments=notes,
        location=where,
        lines=(*(line for line in header if not DECLARATION.match(line)), *map("\t".join, rows)),
    )


def _row(line: str, declared: list[str] | None, width: int | None, where: Location) -> list[str]:
    """Split a row into the ten columns of CoNLL-U, and any that follow them."""
    cells = line.split("\t") if "\t" in line else re.findall("[^ ]+", line)
    due = len(declared) if declared else width or len(COLUMNS)
    while len(cells) > due and not cells[-1].strip():
        cells.pop()
    may_be_wider = not declared and not width and "\t" in line
    if len(cells) < due or (len(cells) > due and not may_be_wider):
        raise InputError(f"expected {due} columns with tabs between them, found {len(cells)}", where)
    cells = [cell.strip(" ") or cell for cell in cells]
    if not declared:
        return cells
    named = dict(zip(declared, cells, strict=True))
    row = [named.pop(name, "_") for name in COLUMNS]
    # Standard CoNLL-U has one place for a project's own columns.
    notes = [row[MISC]] * (row[MISC] != "_") + [
        f"{name}={cell}" for name, cell in named.items() if cell != "_"
    ]
    return [*row[:MISC], "|".join(notes) or "_"]


def _heads(cells: tuple[str, ...], file: str, lines: list[int]) -> tuple[int, ...]:
    for cell, line in zip(cells, lines, strict=True):
        if not _NUMBER.fullmatch(cell):
            raise InputError(
                f"the head {cell[:20]!r} is not the number of a word, nor 0", Location(file, line)
            )
    heads = tuple(map(int, cells))
    if fault := find_fault(heads):
        raise InputError(fault[1], Location(file, lines[fault[0] - 1]))
    return heads
