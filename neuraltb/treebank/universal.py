"""What Universal Dependencies asks of a CoNLL-U file beyond its columns: ids, the text, and spaces."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from neuraltb.treebank.dependency import CONLLU_COLUMNS, DependencyTree

NO_SPACE = "SpaceAfter=No"
Row = dict[str, str]
_TEXT = re.compile(r"text\s*=")


def from_rows(rows: Sequence[Mapping[str, str]], **fields: Any) -> DependencyTree:
    """The reverse of `DependencyTree.rows`. A cell that is missing is empty."""
    words = [row for row in rows if row["ID"].isdigit()]
    forms, tags, fine_tags, heads, relations = (
        tuple(row.get(name) or "_" for row in words) for name in ("FORM", "UPOS", "XPOS", "HEAD", "DEPREL")
    )
    lines = tuple("\t".join([row.get(name) or "_" for name in CONLLU_COLUMNS]) for row in rows)
    fine_tags = fine_tags if set(fine_tags) != {"_"} else ()
    return DependencyTree(forms, tags, tuple(map(int, heads)), relations, fine_tags, lines=lines, **fields)


def spell_pairs(pairs: Iterable[tuple[str, str]]) -> str:
    return "|".join(f"{name}={value}" if value else name for name, value in pairs) or "_"


def surface(rows: Iterable[Row]) -> Iterator[tuple[Row, range]]:
    """The row of each token of the text, with the places of its words, from 0.

    A multiword token whose range does not fit the words below it is left out.
    """
    rows, end = list(rows), 0
    words = sum(row["ID"].isdigit() for row in rows)
    for row in rows:
        first, _, last = row["ID"].partition("-")
        if first == str(end + 1) and end < int(last or first) <= words:
            end = int(last or first)
            yield row, range(int(first) - 1, end)


def has_space_after(row: Row) -> bool:
    return NO_SPACE not in row.get("MISC", "").split("|")


def text_of(rows: Iterable[Row]) -> str:
    return "".join(row["FORM"] + " " * has_space_after(row) for row, _ in surface(rows)).strip()


def is_text(comment: str) -> bool:
    return bool(_TEXT.match(comment))


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


class Headers:
    """Gives the sentences of one file a `text`, and a `sent_id` that no other has."""

    def __init__(self) -> None:
        self._uses, self._count = Counter[str](), 0

    def added(self, tree: DependencyTree) -> DependencyTree:
        self._count += 1
        file = PurePath(tree.location.file).stem if tree.location and tree.location.line else "tree"
        name = wanted = "_".join((tree.id or f"{file},{self._count}").split())
        if wanted.count("/") > 1:  # One slash sets off a sentence's language, and more are not allowed.
            name = wanted = wanted.replace("/", "_")
        while self._uses[name]:
            self._uses[wanted] += 1
            name = f"{wanted}.{self._uses[wanted]}"
        self._uses[name] += 1
        comments = tree.comments
        if not any(map(is_text, comments)):
            comments = (*comments, f"text = {text_of(tree.rows())}")
        return (
            tree
            if (name, comments) == (tree.id, tree.comments)
            else replace(tree, id=name, comments=comments)
        )


def without_subtypes(tree: DependencyTree) -> DependencyTree:
    """A subtype is to a relation what a function tag is to a label."""
    return replace(tree, relations=tuple(relation.partition(":")[0] for relation in tree.relations))
