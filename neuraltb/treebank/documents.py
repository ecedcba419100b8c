"""The files at a path that hold sentences, each with its text and format."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import BinaryFileError, PathName, display_name, files_in, read_text
from neuraltb.files.notices import notify, pass_over, summarised
from neuraltb.files.paths import uncompressed
from neuraltb.treebank.choice import TEXT, FormatChoice
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.format import Format, Found, Remark
from neuraltb.treebank.formats.sample import BRACKET_SAMPLE_CHARACTERS, Sample
from neuraltb.treebank.formats.table import FORMATS, detect, family
from neuraltb.treebank.margins import Margins
from neuraltb.treebank.sentence import Sentence, Text

_DOCUMENTATION = re.compile(
    r"(read_?me|licen[cs]e|copying|changelog|changes|notice|citation)([-_.][\w-]+)?\.(txt|rst|html|cff)"
    r"|(read_?me|licen[cs]e|copying|changelog|changes|notice)([-_][\w-]+)?|.*\.md",
    re.IGNORECASE,
)
# Content tells the format. A name only tells that a file which cannot be read is damaged, and not a stranger.
_TREEBANK_SUFFIXES = {".tree", ".trees", ".fid", ".conllx", *(each.suffix for each in FORMATS.values())}
_TREEBANK_SUFFIXES -= {".txt", ".xml", ".tab"}
_NOT_A_TREEBANK = (
    "this is not a treebank: it has no bracketed trees, CoNLL rows, CCG derivations or XML that we know. "
    "If it is one, name its format with --format"
)
_ID_OR_TEXT = re.compile(r"^#\s*(?:sent_id\b|text\s*=).*\n", re.MULTILINE)


class Document(NamedTuple):
    """A file. Its format is None if it is plain text. Its sentences start at `start`, below any header."""

    name: str
    text: str
    format: Format | None
    start: int = 0

    def items(self, words_suffice: bool) -> Iterator[Sentence | Text | InputError | Remark]:
        """Give each sentence with its margins. With `words_suffice`, rows with no heads are a `Text`."""
        if self.format is None:
            return
        text = self.text
        body = re.sub(r"[^\n]", " ", text[: self.start]) + text[self.start :] if self.start else text
        # A sentence waits for the next one, which shows where its margin ends.
        waiting: tuple[Found, str] | None = None
        number = position = 0
        gap = ""
        for found in self.format.read(body, self.name):
            if isinstance(found, Remark):
                yield found
                continue
            between = text[position : found.start]
            position = max(position, found.end)
            if isinstance(found.item, Text) and not words_suffice:
                error = InputError("the sentence has no heads: its HEAD column is blank", found.item.location)
                found = found._replace(item=error)
            if isinstance(found.item, InputError | Text):
                between = _ID_OR_TEXT.sub("", between)  # They are not those of the next sentence.
            gap += between
            if isinstance(found.item, InputError):
                yield found.item
                continue
            if waiting:
                line_end = gap.find("\n") + 1
                yield self._with_margins(*waiting, gap[:line_end], number, is_last=False)
                gap, number = gap[line_end:], number + 1
            waiting, gap = (found, gap), ""
        if waiting:
            yield self._with_margins(*waiting, gap + text[position:], number, is_last=True)

    def _with_margins(
        self, found: Found, before: str, after: str, number: int, is_last: bool
    ) -> Sentence | Text:
        sentence = found.item
        assert self.format and not isinstance(sentence, InputError)
        if not isinstance(sentence, Text):
            identity = sentence.id, sentence.comments
            multiline = self.text.find("\n", found.start, found.end) >= 0
            margins = Margins(
                self.format.name, number, before, after, is_last, identity, multiline, found.spacing
            )
            # No one has seen the sentence yet, and a copy would be slow.
            object.__setattr__(sentence, "margins", margins)
        return sentence


@summarised()
def documents_at(
    path: str | os.PathLike[str],
    encoding: str | None,
    skip_bad: bool,
    choice: FormatChoice,
    text_too: bool = False,
    any_kind: bool = False,
) -> list[Document]:
    """Load a file, or a folder's treebank files.

    Args:
        text_too: Plain text will do if there is no treebank.
        any_kind: The folder may mix brackets with dependencies, and its empty files count.
    """
    if not os.fspath(path):
        raise InputError("the input path is empty")
    if os.fspath(path) == "-" or not os.path.isdir(os.path.expanduser(path)):  # noqa: PTH111, PTH112 (never raise)
        document = _chosen(_load(path, encoding, text_too, bool(choice.name_for(path))), choice, path)
        if document.format is None and not text_too and not _is_empty(document):
            if choice.name_for(path) == TEXT:
                cause = "a treebank is needed here, and --format text would read only words"
                raise InputError(cause, Location(document.name))
            raise _not_a_treebank(document.name, document.text)
        return [] if _is_empty(document) else [document]
    documents = list(_folder(path, encoding, skip_bad, bool(choice.name_for(path))))
    filled = [document for document in documents if not _is_empty(document)]
    is_any_known = any(document.format for document in filled)
    filled = [
        _chosen(each, choice, path) if each.format or not is_any_known else each for each in _alike(filled)
    ]
    treebanks = [document for document in filled if document.format]
    empty = [document for document in documents if _is_empty(document)]
    for document in [] if any_kind else empty:
        pass_over(document.name, "empty")
    if text_too and not treebanks:
        return filled
    for document in filled:
        if document.format is None:
            pass_over(document.name, "not a treebank", "not treebanks")
    kinds = {each.format.has_dependencies: each.name for each in treebanks if each.format}
    if len(kinds) > 1 and not any_kind:
        cause = f"the folder mixes brackets ({kinds[False]}) with dependencies ({kinds[True]}): give one kind"
        raise InputError(cause, Location(display_name(path)))
    return treebanks + empty * any_kind


@summarised()
def documents_in(
    files: list[PathName], encoding: str | None, skip_bad: bool, choice: FormatChoice, text_too: bool = False
) -> list[Document]:
    """Load several files or folders as one treebank, in their order."""
    documents = [each for file in files for each in documents_at(file, encoding, skip_bad, choice, text_too)]
    kinds = {_kind(each): each.name for each in documents}
    if len(kinds) > 1:
        mixed = " with ".join(f"{kind} ({name})" for kind, name in kinds.items())
        raise InputError(f"the files mix {mixed}: give one kind")
    return documents


def _kind(document: Document) -> str:
    if document.format is None:
        return "plain text"
    return "dependencies" if document.format.has_dependencies else "brackets"


def _folder(
    path: str | os.PathLike[str], encoding: str | None, skip_bad: bool, is_named: bool
) -> Iterator[Document]:
    for file in files_in(path):
        if _DOCUMENTATION.fullmatch(file.name):
            pass_over(file, "documentation")
            continue
        try:
            yield _load(file, encoding, text_too=True, is_named=is_named)
        except InputError as error:
            if isinstance(error, BinaryFileError) and not _is_named_as_treebank(file):
                pass_over(file, "not text")
            elif skip_bad:
                say(f"Skipped the file {error}")
            else:
                raise


def _load(path: str | os.PathLike[str], encoding: str | None, text_too: bool, is_named: bool) -> Document:
    """Read a file, and detect its format. With `is_named`, the user will say what it is if that fails."""
    name, sample = display_name(path), Sample(read_text(path, encoding))
    format = detect(sample) if sample.text.strip() else None
    opening = sample.opening if format and format.shape else None
    if opening and text_too and not opening.sure and not _is_named_as_treebank(path):
        format = opening = None
    is_damaged = format is None and _is_named_as_treebank(path) and not is_named
    if is_damaged and comments.first_content(sample.text) is not None:
        raise _not_a_treebank(name, sample.text)
    if opening and (header_lines := sample.text.count("\n", 0, opening.start)):
        notice = f"passed over the header, which ends at line {header_lines}"
        notify(name, notice, "passed over the header above the first sentence")
    return Document(name, sample.text, format, opening.start if opening else 0)


def _is_empty(document: Document) -> bool:
    if document.format is None and _is_named_as_treebank(document.name):
        return comments.first_content(document.text) is None
    return not document.text.strip()


def _alike(documents: list[Document]) -> list[Document]:
    """A file that is too short to show its dialect of brackets has that of its folder."""
    bracketed = [each for each in documents if each.format and each.format.shape == "round brackets"]
    if len({each.format for each in bracketed}) < 2 and not all(len(each.text) < 2000 for each in bracketed):
        return documents
    longest = sorted(bracketed, key=lambda each: -len(each.text))[:1000]
    share = max(BRACKET_SAMPLE_CHARACTERS // max(len(longest), 1), 10_000)
    usual = detect(Sample("\n".join(each.text[each.start :][:share] for each in longest)))
    if usual is None or usual.allows is None:
        return documents
    fitting = {
        each.name
        for each in bracketed
        if each.format
        and each.format is not usual
        and each.format.shown_name in ("brackets", usual.shown_name)
        if usual.allows(Sample(each.text))
    }
    return [each._replace(format=usual) if each.name in fitting else each for each in documents]


def _chosen(document: Document, choice: FormatChoice, treebank: str | os.PathLike[str]) -> Document:
    """Give a document the format that the user names for it, or for the treebank that it is part of."""
    own = choice.named_path(document.name) or choice.named_path(treebank)
    if not (name := own or choice.name_for(treebank)):
        return document
    formats, detected = [] if name == TEXT else family(name), document.format
    fits = detected is None or any(
        each is detected or (each.shape or each) == detected.shape for each in formats
    )
    if not (own or choice.is_strict or fits):
        return document
    format = detected if detected in formats else next(iter(formats[::-1]), None)
    return document._replace(format=format, start=document.start if fits else 0)


def _is_named_as_treebank(path: str | os.PathLike[str]) -> bool:
    return Path(uncompressed(os.fspath(path).lower())).suffix in _TREEBANK_SUFFIXES


def _not_a_treebank(name: str, text: str) -> InputError:
    start = comments.first_content(text)
    if start is None and not text.lstrip().startswith("<"):
        return InputError("there are no sentences, only comments", Location(name))
    return InputError(_NOT_A_TREEBANK, Location(name, text.count("\n", 0, start or 0) + 1))
