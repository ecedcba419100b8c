"""Whatever a user gives as a treebank, read."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias, cast

from neuraltb.errors import InputError, Location
from neuraltb.files import display_name, files_in, read_text
from neuraltb.treebank.collection import Treebank
from neuraltb.treebank.formats import conll, penn, text
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Tree

TreebankLike: TypeAlias = str | os.PathLike[str] | Iterable[Any]


def read(source: TreebankLike, *, encoding: str | None = None, skip_bad: bool = False) -> Treebank[Sentence]:
    if isinstance(source, Treebank):
        return source
    if not isinstance(source, str | os.PathLike):
        return Treebank(source)
    sentences: list[Sentence] = []
    for path in files_in(source) if Path(source).is_dir() else [Path(source)]:
        content = read_text(path, encoding)
        reader = conll.read if "\n1\t" in "\n" + content else penn.read
        for item in reader(content, display_name(path)):
            if isinstance(item, InputError):
                raise item
            sentences.append(cast(Sentence, item))
    return Treebank(sentences, name=display_name(source))


def read_trees(
    source: TreebankLike, *, encoding: str | None = None, skip_bad: bool = False
) -> Treebank[Tree]:
    treebank = read(source, encoding=encoding, skip_bad=skip_bad)
    if not all(isinstance(sentence, Tree) for sentence in treebank):
        raise InputError(
            "bracketed trees are needed here, and these are dependencies", Location(treebank.name)
        )
    return cast(Treebank[Tree], treebank)


def read_sentences(
    source: TreebankLike,
    *,
    raw: bool = False,
    language: str = "en",
    encoding: str | None = None,
    skip_bad: bool = False,
) -> list[Sentence | Text]:
    if not isinstance(source, str | os.PathLike):
        return [each if isinstance(each, Sentence | Text) else Text(tuple(each)) for each in source]
    try:
        return list(read(source, encoding=encoding))
    except InputError:
        return list(text.read(read_text(source, encoding), display_name(source)))
