"""The files at a path that hold sentences, each with its text and format."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import BinaryFileError, display_name, files_in, read_text
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.detection import detect

_DOCUMENTATION = re.compile(
    r"(read_?me|licen[cs]e|copying|changelog|changes|notice|citation)([-_.][\w-]+)?\.(txt|rst|html|cff)"
    r"|(read_?me|licen[cs]e|copying|changelog|changes|notice)([-_][\w-]+)?|.*\.md",
    re.IGNORECASE,
)
# Content tells the format. A name only tells that a file which cannot be read is damaged, and not a stranger.
_TREEBANK_SUFFIXES = {
    ".mrg",
    ".ptb",
    ".tree",
    ".trees",
    ".psd",
    ".gld",
    ".fid",
    ".auto",
    ".conll",
    ".conllu",
    ".conllx",
}
_NOT_A_TREEBANK = "this is not a treebank: it has no bracketed trees, CoNLL rows or CCG derivations"


class Document(NamedTuple):
    name: str
    text: str
    format: str


def documents_at(
    path: str | os.PathLike[str], encoding: str | None, skip_bad: bool, text_too: bool
) -> list[Document]:
    """Load a file, or a folder's treebank files. With `text_too`, text will do if there is no treebank."""
    if not os.fspath(path):
        raise InputError("the input path is empty")
    if os.fspath(path) == "-" or not os.path.isdir(os.path.expanduser(path)):  # noqa: PTH111, PTH112 (never raise)
        document = _load(path, encoding, text_too)
        if document and document.format == "text" and not text_too:
            raise _not_a_treebank(document.name, document.text)
        return [document] if document else []
    documents = []
    for file in files_in(path):
        if _DOCUMENTATION.fullmatch(file.name):
            say(f"{file}: passed over, as it is documentation")
            continue
        try:
            if document := _load(file, encoding, text_too=True):
                documents.append(document)
            else:
                say(f"{file}: passed over, as it is empty")
        except InputError as error:
            if isinstance(error, BinaryFileError) and not _is_named_as_treebank(file):
                say(f"{file}: passed over, as it is not text")
            elif skip_bad:
                say(f"Skipped the file {error}")
            else:
                raise
    treebanks = [document for document in documents if document.format != "text"]
    if text_too and not treebanks:
        return documents
    for document in documents:
        if document.format == "text":
            say(f"{document.name}: passed over, as it is not a treebank")
    kinds = {document.format == "conllu": document.name for document in treebanks}
    if len(kinds) > 1:
        cause = f"the folder mixes brackets ({kinds[False]}) with dependencies ({kinds[True]}): give one kind"
        raise InputError(cause, Location(display_name(path)))
    return treebanks


def _load(path: str | os.PathLike[str], encoding: str | None, text_too: bool) -> Document | None:
    name, text = display_name(path), read_text(path, encoding)
    if not text or text.isspace():
        return None
    detected = detect(text)
    if not detected and _is_named_as_treebank(path):
        if comments.first_content(text) is None:
            return None
        raise _not_a_treebank(name, text)
    if not detected or (text_too and not detected.sure and not _is_named_as_treebank(path)):
        return Document(name, text, "text")
    if header_lines := text.count("\n", 0, detected.start):
        say(f"{name}: passed over the header, which ends at line {header_lines}")
    return Document(name, "\n" * header_lines + text[detected.start :], detected.format)


def _is_named_as_treebank(path: str | os.PathLike[str]) -> bool:
    return bool(
        _TREEBANK_SUFFIXES.intersection(Path(os.fspath(path).lower().removesuffix(".gz")).suffixes[-1:])
    )


def _not_a_treebank(name: str, text: str) -> InputError:
    start = comments.first_content(text)
    if start is None:
        return InputError("there are no sentences, only comments", Location(name))
    return InputError(_NOT_A_TREEBANK, Location(name, text.count("\n", 0, start) + 1))
