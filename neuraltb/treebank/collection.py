"""A sequence of sentences that can write itself."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar, overload

from neuraltb.console import say
from neuraltb.drawing import html_table
from neuraltb.errors import InputError
from neuraltb.files import atomic_file
from neuraltb.treebank.confidence import confidence_line
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.formats import auto, comments, conll, text
from neuraltb.treebank.projection import as_brackets
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import Tree, preview

ROWS_SHOWN = 5
S = TypeVar("S", bound=Sentence, covariant=True)
Other = TypeVar("Other", bound=Sentence)


class Treebank(Sequence[S]):
    """An immutable sequence of sentences. Slices and sums are treebanks too."""

    __slots__ = ("_format", "_name", "_sentences")

    def __init__(
        self, sentences: Iterable[S] = (), format: str | None = None, name: str | None = None
    ) -> None:
        self._sentences = tuple(sentences)
        self._format = format
        self._name = name

    @property
    def format(self) -> str:
        """The format that it was read from, else the one that suits its sentences."""
        return self._format or self._natural_format()

    @property
    def name(self) -> str:
        """The path that it was read from, else a description."""
        return self._name or "the given trees"

    def write(self, path: str | os.PathLike[str], to: str | None = None, comments: bool = False) -> None:
        """Write the sentences, whole or not at all.

        Args:
            path: A file, or `-` for standard output.
            to: `brackets`, `conllu`, `auto` (CCG) or `text`. By default, the one that loses nothing.
            comments: Put ids and comments on `#` lines above bracketed trees. CoNLL-U always has them.
        """
        lines = _spelled(self, to or self._natural_format(), comments)
        with atomic_file(path) as stream:
            stream.writelines(f"{line}\n" for line in lines)

    def least_confident(self: Treebank[Tree], count: int) -> Treebank[Tree]:
        """The `count` parsed or converted trees to check first, the least confident at the top."""
        scored = [tree for tree in self if tree.confidence is not None]
        return Treebank(sorted(scored, key=lambda tree: tree.confidence or 0)[:count])

    def write_confidence(self: Treebank[Tree], path: str | os.PathLike[str]) -> None:
        """Write each tree's confidence, and its brackets', as JSON Lines in the trees' order."""
        with atomic_file(path) as stream:
            stream.writelines(f"{confidence_line(number, tree)}\n" for number, tree in enumerate(self, 1))

    @overload
    def __getitem__(self, index: int) -> S: ...
    @overload
    def __getitem__(self, index: slice) -> Treebank[S]: ...
    def __getitem__(self, index: int | slice) -> S | Treebank[S]:
        if isinstance(index, slice):
            return Treebank(self._sentences[index], self._format, self._name)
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

    def _natural_format(self) -> str:
        if self and all(isinstance(each, Tree) and each.auto for each in self):
            return "auto"
        return "conllu" if self and all(isinstance(each, DependencyTree) for each in self) else "brackets"


def _spelled(sentences: Sequence[Sentence], to: str, with_comments: bool) -> Iterator[str]:
    match to:
        case "brackets":
            return (bracket_lines(sentence, with_comments) for sentence in sentences)
        case "conllu":
            return map(_conllu, sentences)
        case "text":
            return (text.spell(sentence.words) for sentence in sentences)
        case "auto":
            trees = [as_brackets(sentence) for sentence in sentences]
            if wide := sum(not tree.is_binary for tree in trees if tree.words):
                say(f"{wide:,} trees have a node with over two children, which other CCG tools may refuse.")
            return (auto.spell(tree, number) for number, tree in enumerate(trees, 1))
    raise InputError(f"there is no format {to!r}: choose brackets, conllu, auto or text")


def bracket_lines(sentence: Sentence, with_comments: bool) -> str:
    header = comments.spell(sentence.id, sentence.comments) if with_comments and sentence.words else []
    return "\n".join([*header, str(as_brackets(sentence))])


def _conllu(sentence: Sentence) -> str:
    if not isinstance(sentence, DependencyTree):
        cause = (
            "brackets do not say which word is the head: to write CoNLL-U, give a head finder with --heads"
        )
        raise InputError(cause, sentence.location)
    return conll.spell(sentence)
