"""Whatever a user gives as a treebank or as sentences, read and checked."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias, cast

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import display_name
from neuraltb.treebank.collection import Treebank
from neuraltb.treebank.documents import Document, documents_at
from neuraltb.treebank.formats import auto, conll, greynir, historical, nltk, penn, text, tsinghua
from neuraltb.treebank.formats import raw as running_text
from neuraltb.treebank.limits import MAX_WORDS
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Tree

TreebankLike: TypeAlias = str | os.PathLike[str] | Iterable[Any]
"""A file, a folder, `-` for standard input, a `Treebank`, or a list of our trees or NLTK's."""

_Item: TypeAlias = Sentence | Text | InputError


def read(source: TreebankLike, *, encoding: str | None = None, skip_bad: bool = False) -> Treebank[Sentence]:
    """Read a treebank in any format that we know, told by its content.

    Args:
        source: A file, a folder, `-` for standard input, a `Treebank`, or a list of our trees or NLTK's.
        encoding: The encoding of files that are not Unicode. By default it is worked out, where it can be.
        skip_bad: Name each damaged sentence and go on, instead of raising `InputError` at the first.
    """
    name, format, items = _opened(source, encoding, skip_bad)
    sentences = list(_checked(items, name, skip_bad))
    if isinstance(source, Treebank) and len(sentences) == len(source):
        return source
    return Treebank(cast(list[Sentence], sentences), format, name)


def each_tree(source: TreebankLike, *, encoding: str | None, skip_bad: bool) -> Iterator[Sentence]:
    """As `read`, a sentence at a time."""
    name, _, items = _opened(source, encoding, skip_bad)
    return cast(Iterator[Sentence], _checked(items, name, skip_bad))


def _opened(
    source: TreebankLike, encoding: str | None, skip_bad: bool
) -> tuple[str, str | None, Iterator[_Item]]:
    """Its name, its format if it has one, and its sentences."""
    if not isinstance(source, str | os.PathLike):
        given = (_given_tree(*each) for each in _numbered(source, "tree"))
        return (
            (source.name, source.format, given)
            if isinstance(source, Treebank)
            else ("the given trees", None, given)
        )
    name = display_name(source)
    documents = documents_at(source, encoding, skip_bad, text_too=False)
    formats, items = zip(*_read_documents(documents, name), strict=True) if documents else ((), ())
    return name, formats[0] if len(set(formats)) == 1 else None, (item for each in items for item in each)


def read_trees(
    source: TreebankLike, *, encoding: str | None = None, skip_bad: bool = False
) -> Treebank[Tree]:
    """Read as `read` does, where only bracketed trees will do."""
    treebank = read(source, encoding=encoding, skip_bad=skip_bad)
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
    if not isinstance(source, str | os.PathLike):
        name = "the given sentences"
        items = (
            item
            for given, where in _numbered(source, "sentence")
            for item in (
                read_text(given, where.file) if raw and isinstance(given, str) else [_given(given, where)]
            )
        )
        return _checked(items, None, skip_bad)
    name = display_name(source)
    documents = documents_at(source, encoding, skip_bad, text_too=True)
    if any(document.format != "text" for document in documents):
        items = (item for _, each in _read_documents(documents, name, words_suffice=True) for item in each)
    else:
        items = (item for document in documents for item in read_text(document.text, document.name))
    return _checked(items, name, skip_bad)


def _read_documents(
    documents: list[Document], name: str, words_suffice: bool = False
) -> Iterator[tuple[str, Iterator[_Item]]]:
    """Give each file's format or dialect, and its sentences. A dialect's rule is announced once."""
    signs = [historical.evidence(each.text if each.format == "brackets" else "") for each in documents]
    all_signs = sum(signs, Counter[str]())
    rules: Counter[str] = Counter()
    for (file, content, format), own_signs in zip(documents, signs, strict=True):
        if format == "conllu":
            yield conll.version(content), conll.read(content, file, words_suffice)
        elif format == "auto":
            yield format, auto.read(content, file)
        elif format == "tsinghua":
            yield format, tsinghua.read(content, file)
        elif greynir.recognise(content):
            rules[greynir.RULE] += 1
            yield "greynir", greynir.read(content, file)
        elif historical.recognise(own_signs, all_signs):
            lemmas = historical.has_lemmas(own_signs, all_signs)
            rules[historical.RULE_WITH_LEMMAS if lemmas else historical.RULE] += 1
            yield "historical", historical.read(content, file, lemmas)
        else:
            yield format, penn.read(content, file)
    for rule, files in rules.items():
        say(
            f"{name}: {rule}"
            if files == len(documents)
            else f"{name}: {files} of {len(documents)} files {rule}"
        )


def _checked(items: Iterable[_Item], name: str | None, skip_bad: bool) -> Iterator[Sentence | Text]:
    """Raise or list the errors among the items. A source with a `name` must hold a sentence."""
    skipped = words = 0
    for item in items:
        if isinstance(item, InputError):
            error = item
        elif len(item.words) > MAX_WORDS:
            cause = f"the sentence has {len(item.words):,} words, and the limit is {MAX_WORDS:,}"
            error = InputError(cause, item.location)
        else:
            words += len(item.words)
            yield item
            continue
        if not skip_bad:
            raise error
        say(f"Skipped {error}")
        skipped += 1
        if isinstance(item, Text):
            yield Text((), location=item.location)
    if name and not words:
        raise InputError(
            "every sentence was skipped" if skipped else "there are no sentences", Location(name)
        )


def _numbered(source: Any, kind: str) -> Iterator[tuple[Any, Location]]:
    if isinstance(source, Sentence) or nltk.recognise(source):
        source = [source]
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(f"expected a path or a list of {kind}s, not {type(source).__name__}")
    return ((given, Location(f"given {kind} {number}")) for number, given in enumerate(source, 1))


def _given_tree(given: object, where: Location) -> _Item:
    if isinstance(given, Sentence):
        return given
    if not nltk.recognise(given):
        return InputError(f"expected one of our trees or NLTK's, not {type(given).__name__}", where)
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
