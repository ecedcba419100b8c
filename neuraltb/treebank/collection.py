"""A sequence of sentences that can write itself."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar, cast, overload

from neuraltb.drawing import html_table
from neuraltb.files import atomic_file
from neuraltb.treebank.confidence import confidence_line
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.folders import by_file, is_folder_output, write_folder
from neuraltb.treebank.formats.table import FORMATS
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import preview
from neuraltb.treebank.writing import SAME, Layout, spelled, streamed

ROWS_SHOWN = 5
S = TypeVar("S", bound=Sentence, covariant=True)
Other = TypeVar("Other", bound=Sentence)


class Treebank(Sequence[S]):
    """An immutable sequence of sentences. Slices and sums are treebanks too."""

    __slots__ = ("_format", "_layout", "_name", "_sentences")

    def __init__(
        self,
        sentences: Iterable[S] = (),
        format: str | None = None,
        name: str | None = None,
        *,
        layout: Layout | None = None,
    ) -> None:
        self._sentences = tuple(sentences)
        self._layout = layout
        self._format = format or (layout and FORMATS[layout.format].shown_name)
        self._name = name

    @property
    def format(self) -> str:
        """The format that it was read from, else the one that suits its sentences."""
        return self._format or self._default_format()

    @property
    def name(self) -> str:
        """The path that it was read from, else a description."""
        return self._name or "the given trees"

    def write(self, path: str | os.PathLike[str], to: str | None = None, comments: bool = False) -> None:
        """Write the sentences, whole or not at all.

        Args:
            path: A file, or `-` for standard output. A folder, or a name that ends in `/`, gets a file for
                each file that the sentences came from, with their ids.
            to: A format of docs/formats.md, `text`, or `same` for the one that they were read in. By default
                trees are written as Penn brackets, CCG as AUTO, dependencies as CoNLL-U, and whole
                trees in their target's dialect.
            comments: Put ids and comments on `#` lines above bracketed trees. CoNLL-U always has them.

        >>> neuraltb.read("ptb/")[:5].write("five.mrg")
        """
        layout, to = self._layout if to in (None, SAME) else None, to or self._default_format()
        if is_folder_output(path):
            write_folder(path, self.name, by_file(self), layout or to, comments)
            return
        with atomic_file(path) as stream:
            stream.writelines(
                streamed(cast(Any, self), layout, comments) if layout else spelled(self, to, comments)
            )

    def least_confident(self, count: int) -> Treebank[S]:
        """The parsed or converted trees to check first, the least confident at the top.

        Args:
            count: How many to give.

        >>> trees = neuraltb.convert("ud.conllu", model="my-model/")
        >>> trees.least_confident(3)[0].confidence == min(tree.confidence for tree in trees)
        True
        """
        scored = [tree for tree in self if tree.confidence is not None]
        return Treebank(sorted(scored, key=lambda tree: tree.confidence or 0)[:count])

    def write_confidence(self, path: str | os.PathLike[str]) -> None:
        """Write each tree's confidence, and its brackets' or arcs', as JSON Lines in the trees' order.

        Args:
            path: The file to write.
        """
        with atomic_file(path) as stream:
            stream.writelines(f"{confidence_line(number, tree)}\n" for number, tree in enumerate(self, 1))

    @overload
    def __getitem__(self, index: int) -> S: ...
    @overload
    def __getitem__(self, index: slice) -> Treebank[S]: ...
    def __getitem__(self, index: int | slice) -> S | Treebank[S]:
        if isinstance(index, slice):
            return Treebank(self._sentences[index], self._format, self._name, layout=self._layout)
        return self._sentences[index]

    def __len__(self) -> int:
        return len(self._sentences)

    def __iter__(self) -> Iterator[S]:
        return iter(self._sentences)

    def __add__(self, other: Iterable[Other]) -> Treebank[S | Other]:
        if not isinstance(other, Treebank):
            other = Treebank(other)
        name = self.name if self.name == other.name else f"{self.name} + {other.name}"
        return Treebank([*self, *other], self.format if self.format == other.format else None, name)

    def __eq__(self, other: object) -> bool:
        return self._sentences == other._sentences if isinstance(other, Treebank) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._sentences)

    def __repr__(self) -> str:
        return f"<Treebank of {len(self):,} sentences ({self.format}): {self.name}>"

    def _repr_html_(self) -> str:
        beliefs = [getattr(sentence, "confidence", None) for sentence in self[:ROWS_SHOWN]]
        rows = [
            (at, len(each.words), preview(each.words), beliefs[at])
            for at, each in enumerate(self[:ROWS_SHOWN])
        ]
        columns = 4 if any(belief is not None for belief in beliefs) else 3
        words = sum(len(sentence.words) for sentence in self)
        caption = f"{len(self):,} sentences and {words:,} words ({self.format})"
        caption += f", from {self._name}" * bool(self._name) + f". The first {ROWS_SHOWN}:" * (
            len(self) > ROWS_SHOWN
        )
        return html_table(
            caption, ("", "words", "sentence", "confidence")[:columns], (row[:columns] for row in rows)
        )

    def _default_format(self) -> str:
        if self and all(each.margins and each.margins.format == "auto" for each in self):
            return "auto"
        return "conllu" if self and all(isinstance(each, DependencyTree) for each in self) else "brackets"
