"""Dependency trees."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest
from statistics import fmean

from neuraltb.drawing import Drawing
from neuraltb.errors import InputError, Location
from neuraltb.treebank.assessment import Assessment
from neuraltb.treebank.margins import Margins
from neuraltb.treebank.node import Pairs, Token
from neuraltb.treebank.tree import preview

CONLLU_COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")


@dataclass(frozen=True, slots=True, repr=False)
class DependencyTree:
    """An immutable dependency tree. It may have several roots, and arcs that cross.

    Attributes:
        words: The syntactic words as written, without multiword tokens and empty nodes.
        tags: The universal or coarse tag of each word.
        heads: The head of each word, counted from 1. A root has 0.
        relations: The relation of each word to its head.
        fine_tags: The treebank's own tag of each word, or nothing if it gives none.
        id: The sentence's name in its treebank.
        comments: The other comment lines above it, without their `#`.
        location: Where it was read.
        lines: Its comment lines and rows, with multiword tokens and empty nodes. `tokens` reads them.
        columns: The names of the rows' columns, by CoNLL-U's names where it has the column.
        margins: What surrounds it in its file.
        arc_confidences: If a model made it, the probability that each word's head and relation are right.
        unmet: If a model made it, what the tree should have met and could not.
        alternatives: Other likely arcs: the word from 0, its head from 1, the relation and the probability.
        assessment: If it was converted, how far its confidences can be believed.
    """

    words: tuple[str, ...]
    tags: tuple[str, ...]
    heads: tuple[int, ...]
    relations: tuple[str, ...]
    fine_tags: tuple[str, ...] = ()
    id: str | None = field(default=None, compare=False)
    comments: tuple[str, ...] = field(default=(), compare=False)
    location: Location | None = field(default=None, compare=False)
    lines: tuple[str, ...] = field(default=(), compare=False)
    columns: tuple[str, ...] = field(default=CONLLU_COLUMNS, compare=False)
    margins: Margins | None = field(default=None, compare=False)
    arc_confidences: tuple[float, ...] = field(default=(), compare=False)
    unmet: str | None = field(default=None, compare=False)
    alternatives: tuple[tuple[int, int, str, float], ...] = field(default=(), compare=False)
    assessment: Assessment | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("words", "tags", "heads", "relations", "fine_tags"):
            column = tuple(getattr(self, name))
            object.__setattr__(self, name, column)
            if len(column) != len(self.words) and (column or name != "fine_tags"):
                raise InputError(f"there are {len(self.words)} words but {len(column)} {name}", self.location)
        if fault := find_fault(self.heads):
            raise InputError(fault[1], self.location)

    @property
    def confidence(self) -> float | None:
        """The share of its arcs that the model expects to be right. None if no model made it."""
        return fmean(self.arc_confidences) if self.arc_confidences else None

    @property
    def tokens(self) -> tuple[Token, ...]:
        """The words with their lemmas, features, enhanced dependencies and other columns."""
        cells = (line.split("\t") for line in self.lines if not is_comment(line, self.columns))
        place = self.columns.index("ID") if "ID" in self.columns else None
        rows = [row for row in cells if place is None or len(row) <= place or row[place].isdigit()]
        found = zip_longest(*rows, fillvalue="_") if len(rows) == len(self.words) else ()
        columns, blank = dict(zip(self.columns, found, strict=False)), ("_",) * len(self.words)

        def pairs(name: str, sign: str) -> list[Pairs]:
            return [_pairs(cell, sign) for cell in columns.get(name, blank)]

        misc = pairs("MISC", "=")
        for name, column in columns.items():
            if name not in CONLLU_COLUMNS:
                misc = [
                    (*own, (name, cell)) if _filled(cell) else own
                    for own, cell in zip(misc, column, strict=True)
                ]
        lemmas, fine_tags = map(_filled, columns.get("LEMMA", blank)), map(_filled, self.fine_tags or blank)
        return tuple(
            map(
                Token, self.words, self.tags, lemmas, pairs("FEATS", "="), fine_tags, pairs("DEPS", ":"), misc
            )
        )

    def rows(self) -> list[dict[str, str]]:
        """Each row's cells by their column, as the tree now is. Multiword tokens have rows too."""
        cells = (line.split("\t") for line in self.lines if not is_comment(line, self.columns))
        rows = [dict(zip(self.columns, row, strict=False)) for row in cells]
        words = [row for row in rows if row.get("ID", "1").isdigit()]
        if len(words) != len(self.words):
            rows = words = [{} for _ in self.words]
        for at, row in enumerate(words):
            row["ID"], row["FORM"], row["UPOS"] = str(at + 1), self.words[at], self.tags[at]
            row["XPOS"] = self.fine_tags[at] if self.fine_tags else "_"
            row["HEAD"], row["DEPREL"] = str(self.heads[at]), self.relations[at]
        return rows

    def __repr__(self) -> str:
        return f"<DependencyTree of {len(self.words)} words: {preview(self.words)}>"

    def _repr_html_(self) -> str:
        return Drawing.of(self)._repr_html_()

    def _repr_svg_(self) -> str:
        return Drawing.of(self).svg()


def is_comment(line: str, columns: Sequence[str]) -> bool:
    """Where the word is the first column, a row too may start with `#`."""
    return line.startswith("#") and (columns[0] == "ID" or "\t" not in line)


def _filled(cell: str | None) -> str | None:
    return None if cell in ("_", "") else cell


@lru_cache(maxsize=2**12)
def _pairs(cell: str, sign: str) -> Pairs:
    parts = (part.partition(sign) for part in cell.split("|")) if _filled(cell) else ()
    return tuple((name, value) for name, _, value in parts)


def find_fault(heads: Sequence[int]) -> tuple[int, str] | None:
    """Find a word (counted from 1) whose heads do not lead to a root, and say why. O(n)."""
    for word, head in enumerate(heads, 1):
        if not 0 <= head <= len(heads):
            return word, f"the head {head} of word {word} is out of range: there are {len(heads)} words"
    reached_from = [-1] + [0] * len(heads)
    for first in range(1, len(heads) + 1):
        word = first
        while not reached_from[word]:
            reached_from[word] = first
            word = heads[word - 1]
        if reached_from[word] == first:
            return word, f"the heads form a cycle: word {word} depends on itself"
    return None
