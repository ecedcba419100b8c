"""The one table of formats. A file is in the first that detects it."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import partial

from neuraltb.errors import InputError
from neuraltb.treebank.contents import Content
from neuraltb.treebank.formats import alpino, auto, conll, negra, ontonotes, sinica, tiger, tsinghua
from neuraltb.treebank.formats.brackets import reader, writer
from neuraltb.treebank.formats.brackets.dialect import Dialect
from neuraltb.treebank.formats.brackets.dialects import DIALECTS
from neuraltb.treebank.formats.format import Format
from neuraltb.treebank.formats.sample import Sample


def _of_dialect(dialect: Dialect) -> Format:
    keeps = Content.SYNTAX | Content.EMPTY_ELEMENTS | dialect.keeps
    return Format(
        name=dialect.name,
        title=dialect.title,
        example=dialect.example,
        suffix=dialect.suffix,
        family=dialect.family,
        rule=dialect.rule,
        shape="round brackets",
        detect=dialect.detect,
        allows=dialect.allows,
        read=partial(reader.read, dialect),
        spell=partial(writer.spell, dialect),
        keeps=keeps | Content.TAGS if dialect.has_tags else keeps,
        keeps_in_comments=(Content.IDS | Content.COMMENTS) & ~keeps,
        ending="\n\n" if dialect.id_node else "\n",
    )


_TABLE = (
    *(tiger.FORMAT, alpino.FORMAT, negra.FORMAT, sinica.FORMAT, ontonotes.FORMAT, auto.FORMAT),
    *conll.FORMATS,
    tsinghua.FORMAT,
    *map(_of_dialect, DIALECTS),
)
FORMATS = {format.name: format for format in _TABLE}
NAMES = tuple(sorted({*FORMATS, *(format.shown_name for format in _TABLE)}))


def detect(sample: Sample, among: Iterable[Format] = _TABLE) -> Format | None:
    return next((format for format in among if format.has_shape_of(sample) and format.detect(sample)), None)


def family(name: str, others: Iterable[str] = ()) -> list[Format]:
    """The formats that a user's name stands for, the plainest last. `others` are further names to suggest."""
    found = [format for format in _TABLE if name in (format.name, format.shown_name)]
    if not found:
        names = sorted([*NAMES, *others])
        near = "".join(f" (did you mean {each}?)" for each in get_close_matches(str(name).lower(), names, 1))
        raise InputError(f"there is no format {name!r}{near}: choose one of {', '.join(names)}")
    return found
