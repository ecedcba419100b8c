"""A folder as an output: it gets one file for each file of the input."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, groupby
from pathlib import Path
from typing import Any, TypeVar, cast

from neuraltb.console import say
from neuraltb.files import atomic_file, check_output, expanded, files_in
from neuraltb.files.paths import uncompressed
from neuraltb.treebank.contents import Content
from neuraltb.treebank.formats.format import Format
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.writing import SAME, Layout, format_to_write, spelled, streamed

S = TypeVar("S", bound=Sentence)
_NAMELESS = "trees"


def is_folder_output(out: str | os.PathLike[str]) -> bool:
    name = os.fspath(out)
    return name not in ("", "-") and (name.endswith(("/", os.sep)) or os.path.isdir(expanded(out)))  # noqa: PTH112 (never raises)


def by_file(sentences: Iterable[S]) -> Iterator[tuple[str, list[S]]]:
    """Gather the sentences that came from one file, in whatever order they now stand."""
    files: dict[str, list[S]] = {}
    for sentence in sentences:
        files.setdefault(_file(sentence), []).append(sentence)
    return iter(files.items())


def file_by_file(sentences: Iterable[S]) -> Iterator[tuple[str, list[S]]]:
    """As `by_file`, for sentences that come in their files' order, and are too many to hold."""
    return ((file, list(own)) for file, own in groupby(sentences, _file))


def empty_files(source: str | os.PathLike[str]) -> Iterator[tuple[str, str]]:
    """The files of a folder that have nothing in them, as `write_folder` takes them."""
    files = files_in(source, quiet=True) if source != "-" and expanded(source).is_dir() else []
    return ((str(file), "") for file in files if file.is_file() and not file.stat().st_size)


def write_folder(
    out: str | os.PathLike[str],
    source: str | os.PathLike[str],
    files: Iterable[tuple[str, Sequence[Sentence] | str]],
    to: str | Layout,
    comments: bool = False,
) -> None:
    """Write each file whole or not at all, with the sentences' ids. Other files in the folder stay.

    Args:
        source: The file or folder that was read. Its subfolders are made again in `out`.
        files: The name of each file there, with its sentences, or with its text if it has none.
        to: The name of a format, or the layout of new trees.
        comments: Write comment lines even where the format has another place for ids.
    """
    check_output(out, folder=True)
    written: set[Path] = set()
    layout, to = (to, to.format) if isinstance(to, Layout) else (None, to)
    format = format_to_write(to, [])
    suffix = format.suffix if format else ".txt"
    for file, content in files:
        text: Iterable[str] = [content] if isinstance(content, str) else ()
        if not isinstance(content, str):
            format = format_to_write(to, content)
            with_ids = comments or needs_comments_for_ids(format)
            suffix = format.suffix if format else ".txt"
            text = (
                streamed(cast(Any, content), layout, with_ids) if layout else spelled(content, to, with_ids)
            )
        name = _relative(file, source)
        path = expanded(out) / (name if to == SAME and name.suffix else _renamed(name, suffix))
        if path in written:
            taken, path = path, _free_path(path, name, written)
            say(f"{file}: written as {path}, since another file became {taken.name}")
        with atomic_file(path) as stream:
            stream.writelines(text)
        written.add(path)


def needs_comments_for_ids(format: Format | None) -> bool:
    return format is not None and Content.IDS in format.keeps_in_comments


def _file(sentence: Sentence) -> str:
    return sentence.location.file if sentence.location and sentence.location.line else _NAMELESS


def _relative(file: str, source: str | os.PathLike[str]) -> Path:
    path, folder = Path(uncompressed(file)), expanded(source)
    if file == "standard input":
        return Path(_NAMELESS)
    return path.relative_to(folder) if folder in path.parents else Path(path.name)


def _renamed(name: Path, suffix: str) -> Path:
    return name.with_name(name.stem + suffix)


def _free_path(taken: Path, name: Path, written: set[Path]) -> Path:
    """Keep the input's own suffix in the name, as in `a.tree.mrg`, or else add a number."""
    own = [name.name] if name.suffix != taken.suffix else []
    stems = chain(own, (f"{taken.stem}-{number}" for number in count(2)))
    return next(path for stem in stems if (path := taken.with_name(stem + taken.suffix)) not in written)
