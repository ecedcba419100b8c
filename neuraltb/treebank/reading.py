"""Whatever a user gives as a treebank or as sentences, read and checked."""

import gc
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias, cast

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import PathName, display_name
from neuraltb.files.given import given_files
from neuraltb.treebank import foreign
from neuraltb.treebank.choice import FormatChoice
from neuraltb.treebank.collection import Treebank
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.documents import Document, documents_at, documents_in
from neuraltb.treebank.doubts import Doubts
from neuraltb.treebank.formats import nltk, text
from neuraltb.treebank.formats import raw as running_text
from neuraltb.treebank.formats.format import Remark
from neuraltb.treebank.formats.table import FORMATS
from neuraltb.treebank.limits import check_length
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Tree

TreebankLike: TypeAlias = str | os.PathLike[str] | Iterable[Any]
"""Whatever `read` takes."""

_Item: TypeAlias = Sentence | Text | InputError | Remark


def read(
    source: TreebankLike,
    *,
    encoding: str | None = None,
    skip_bad: bool = False,
    format: str | FormatChoice | None = None,
) -> Treebank[Sentence]:
    """Read a treebank in any format that we know, told by its content.

    Args:
        source: A file, a folder, `-` for standard input, an open file, or a list of these. Or trees in
            memory, alone or in a list: ours, NLTK's trees and dependency graphs, `conllu` token lists, and
            spaCy's and Stanza's documents and sentences.
        encoding: The encoding of files that are not Unicode. By default it is worked out, where it can be.
        skip_bad: Name each damaged sentence and go on, instead of raising `InputError` at the first.
        format: A name from docs/formats.md, where the content does not tell it rightly.

    >>> treebank = neuraltb.read(["ptb/", "gold.mrg"])
    >>> treebank.format
    'brackets'
    """
    name, found, items, doubts = _opened(source, encoding, skip_bad, format)
    with _no_full_collections():
        sentences = list(_checked(items, name, skip_bad, doubts))
    if isinstance(source, Treebank) and len(sentences) == len(source):
        return source
    return Treebank(cast(list[Sentence], sentences), found, name)


def each_tree(
    source: TreebankLike, *, encoding: str | None, skip_bad: bool, format: str | FormatChoice | None = None
) -> Iterator[Sentence]:
    """As `read`, a sentence at a time."""
    name, _, items, doubts = _opened(source, encoding, skip_bad, format)
    return cast(Iterator[Sentence], _checked(items, name, skip_bad, doubts))


def read_by_file(
    path: str | os.PathLike[str], *, encoding: str | None, skip_bad: bool, format: str | None
) -> list[tuple[Document, list[Sentence]]]:
    """Read a folder that may hold brackets and dependencies both. Empty files are among those given."""
    documents = documents_at(path, encoding, skip_bad, FormatChoice.of(format), any_kind=True)
    files: dict[str, list[Sentence]] = {document.name: [] for document in documents}
    items = _items(documents, display_name(path), words_suffice=False)
    for sentence in _checked(items, display_name(path), skip_bad, _doubts([path], format)):
        assert sentence.location and not isinstance(sentence, Text)
        files[sentence.location.file].append(sentence)
    return [(document, files[document.name]) for document in documents]


def read_string(content: str, name: str, format: str = "brackets") -> list[Sentence]:
    """Read text that is in memory, in a known format."""
    items = Document(name, content, FORMATS[format]).items(words_suffice=False)
    return cast(list[Sentence], list(_checked(items, None, skip_bad=False)))


def _opened(
    source: TreebankLike, encoding: str | None, skip_bad: bool, format: str | FormatChoice | None
) -> tuple[str, str | None, Iterator[_Item], Doubts | None]:
    """Its name, its format if it has one, its sentences, and what checks that files were read rightly."""
    choice = FormatChoice.of(format)
    files, source = given_files(source)
    if not files:
        given = (
            item for each in _numbered(source, "tree") for item in _foreign(*each) or [_given_tree(*each)]
        )
        if isinstance(source, Treebank):
            return source.name, source.format, given, None
        return "the given trees", None, given, None
    name, documents = _name_of(files), documents_in(files, encoding, skip_bad, choice)
    formats = {document.format.shown_name for document in documents if document.format}
    items = _items(documents, name, words_suffice=False)
    return name, formats.pop() if len(formats) == 1 else None, items, _doubts(files, format)


def _name_of(files: list[PathName]) -> str:
    return display_name(files[0]) + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")


def read_trees(
    source: TreebankLike,
    *,
    encoding: str | None = None,
    skip_bad: bool = False,
    format: str | FormatChoice | None = None,
) -> Treebank[Tree]:
    """Read as `read` does, where only bracketed trees will do."""
    treebank = read(source, encoding=encoding, skip_bad=skip_bad, format=format)
    if not all(isinstance(sentence, Tree) for sentence in treebank):
        raise InputError(
            "bracketed trees are needed here, and these are dependencies", Location(treebank.name)
        )
    return cast(Treebank[Tree], treebank)


def read_sentences(source: TreebankLike, **options: Any) -> list[Sentence | Text]:
    return list(each_sentence(source, **options))


def each_sentence(
    source: TreebankLike,
    *,
    raw: bool = False,
    language: str = "en",
    encoding: str | None = None,
    skip_bad: bool = False,
    format: str | FormatChoice | None = None,
) -> Iterator[Sentence | Text]:
    """Read sentences to parse: a tokenised one on each line, any treebank, or a list of lists of words.

    A blank line gives a `Text` without words, and so does a line that is skipped, so that none shifts.

    Args:
        raw: The file, or each string in the list, is running text, to be split and tokenised.
        language: Its language code.
    """

    def read_text(content: str, file: str) -> Iterator[Text]:
        return running_text.read(content, file, language) if raw else text.read(content, file)

    items: Iterable[_Item]
    files, source = given_files(source, strings_are_text=True)
    if raw and isinstance(source, list | tuple) and any(isinstance(each, str) for each in source):
        files = []  # Running text, even if a file has that name
    if not files:
        items = (
            item
            for given, where in _numbered(source, "sentence")
            for item in (
                read_text(given, where.file)
                if raw and isinstance(given, str)
                else _foreign(given, where, words_suffice=True) or [_given(given, where)]
            )
        )
        return _checked(items, None, skip_bad)
    name = _name_of(files)
    documents = documents_in(files, encoding, skip_bad, FormatChoice.of(format), text_too=True)
    if any(document.format for document in documents):
        items = _items(documents, name, words_suffice=True)
    else:
        items = (item for document in documents for item in read_text(document.text, document.name))
    return _checked(items, name, skip_bad, None if raw else _doubts(files, format))


def _items(documents: list[Document], name: str, words_suffice: bool) -> Iterator[_Item]:
    """Each file's sentences. A rule that decides what is a word is announced once."""
    rules = Counter(each.format.rule for each in documents if each.format and each.format.rule)
    for rule, files in rules.items():
        say(
            f"{name}: {rule}"
            if files == len(documents)
            else f"{name}: {files} of {len(documents)} files {rule}"
        )
    return (item for document in documents for item in document.items(words_suffice))


@contextmanager
def _no_full_collections() -> Iterator[None]:
    """Python would search the whole growing treebank for garbage again and again. Only new objects are."""
    thresholds = gc.get_threshold()
    gc.set_threshold(thresholds[0] and max(thresholds[0], 5000), thresholds[1], 2**30)
    try:
        yield
    finally:
        if thresholds[2] != 2**30:  # Else another thread is reading, and will put them back.
            gc.set_threshold(*thresholds)


def _doubts(files: list[PathName], format: str | FormatChoice | None) -> Doubts:
    return Doubts(_name_of(files), is_format_given=bool(FormatChoice.of(format).name_for(files[0])))


def _checked(
    items: Iterable[_Item], name: str | None, skip_bad: bool, doubts: Doubts | None = None
) -> Iterator[Sentence | Text]:
    """Raise or list the errors among the items. A source with a `name` must hold a sentence."""
    skipped = words = 0
    for item in items:
        if isinstance(item, Remark):
            if doubts:
                doubts.note(item)
            continue
        try:
            if isinstance(item, InputError):
                raise item
            check_length(len(item.words), item.location)
        except InputError as error:
            if not skip_bad:
                raise
            say(f"Skipped {error}")
            skipped += 1
            if isinstance(item, Text):
                yield Text((), location=item.location)
        else:
            words += len(item.words)
            if doubts:
                doubts.see(item)
            yield item
    if doubts:
        doubts.finish()
    if name and not words:
        raise InputError(
            "every sentence was skipped" if skipped else "there are no sentences", Location(name)
        )


def _numbered(source: Any, kind: str) -> Iterator[tuple[Any, Location]]:
    if isinstance(source, Sentence) or nltk.recognise(source) or foreign.recognise(source):
        source = [source]
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(f"expected a path or a list of {kind}s, not {type(source).__name__}")
    return ((given, Location(f"given {kind} {number}")) for number, given in enumerate(source, 1))


def _foreign(given: object, where: Location, words_suffice: bool = False) -> list[_Item]:
    """The sentences of another library's dependency tree or document, or none if it is something else."""
    if not foreign.recognise(given):
        return []
    items: list[_Item] = []
    for rows in foreign.as_conllu(given):
        # The rows are our own making, so their line numbers would help nobody.
        for item in Document(where.file, rows, FORMATS["conllu"]).items(words_suffice=True):
            if isinstance(item, InputError):
                items.append(InputError(item.cause, where))
            elif isinstance(item, Text) and not words_suffice:
                items.append(InputError("it has words but no heads: run a dependency parser on it", where))
            elif isinstance(item, Text):
                items.append(replace(item, location=where))
            elif isinstance(item, DependencyTree):
                items.append(replace(item, location=where, margins=None))
    return items or [Text((), location=where) if words_suffice else InputError("it has no words", where)]


def _given_tree(given: object, where: Location) -> _Item:
    if isinstance(given, Sentence):
        return given
    if not nltk.recognise(given):
        return InputError(
            f"expected a tree of ours, NLTK, conllu, spaCy or Stanza, not {type(given).__name__}", where
        )
    try:
        return nltk.read(given, where)
    except InputError as error:
        return error


def _given(given: object, where: Location) -> _Item:
    if isinstance(given, Text):
        return given
    if isinstance(given, Sentence) or nltk.recognise(given):
        return _given_tree(given, where)
    if isinstance(given, str):
        return InputError(
            "a sentence is a list of words, not a string: for running text, give raw=True", where
        )
    words = tuple(given) if isinstance(given, Iterable) else (given,)
    if bad := [word for word in words if not isinstance(word, str) or not word]:
        return InputError(f"a sentence is a list of words, and {bad[0]!r:.40} is not a word", where)
    return Text(cast(tuple[str, ...], words), location=where)
