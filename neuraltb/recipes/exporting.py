"""The job of `export`: write a treebank in another format, and say what that format could not hold."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import check_output, display_name
from neuraltb.recipes.loading import load_head_finder
from neuraltb.treebank import DependencyTree, Sentence, Tree, Treebank, TreebankLike, read
from neuraltb.treebank.folders import by_file, is_folder_output, needs_comments_for_ids, write_folder
from neuraltb.treebank.reading import read_by_file
from neuraltb.treebank.universal import Headers
from neuraltb.treebank.writing import SAME, dropped, format_to_write


def export_treebank(
    treebank: TreebankLike, out: str | os.PathLike[str], to: str, heads: Any, comments: bool, **reading: Any
) -> None:
    """The arguments are those of `neuraltb.export`."""
    is_folder = is_folder_output(out)
    check_output(out, [treebank, heads], folder=is_folder)
    format = format_to_write(to, [])
    if heads is not None and not (format and format.has_dependencies):
        raise InputError(f"heads make dependencies, so they go with conllu, not {to}")
    comments = comments or (is_folder and to != SAME and needs_comments_for_ids(format))
    empty: list[tuple[str, str]] = []
    if is_folder and isinstance(treebank, str | os.PathLike):
        name, read_files = display_name(treebank), read_by_file(treebank, **reading)
        files = [(document.name, sentences) for document, sentences in read_files if sentences]
        # With --skip-bad, a file that has no sentences may be one of damage alone.
        is_copied = to == SAME and not reading["skip_bad"]
        empty = [(each.name, each.text * is_copied) for each, sentences in read_files if not sentences]
    else:
        whole = read(treebank, **reading)
        name, files = whole.name, list(by_file(whole)) if is_folder else [(whole.name, list(whole))]
    finder = None if heads is None else load_head_finder(heads, reading["encoding"])
    lost, written = Counter[str](), list[tuple[str, Sequence[Sentence]]]()
    for file, given in files:
        made = [finder.dependencies(_as_tree(each, name)) for each in given] if finder else given
        written.append((file, made))
        lost += dropped(given, made, to, comments)
    if to == "conllu":
        written = [(file, _as_universal(made)) for file, made in written]
    if is_folder:
        write_folder(out, name, [*written, *empty], to, comments)
    else:
        Treebank(written[0][1]).write(out, to, comments)
    if lost:
        total = sum(len(given) for _, given in files)
        say(f"Writing {to} dropped {_described(lost, total)}.{_hint(lost, to, comments)}")


def _as_tree(sentence: Sentence, name: str) -> Tree:
    if not isinstance(sentence, Tree):
        raise InputError("bracketed trees are needed here, and these are dependencies", Location(name))
    return sentence


def _as_universal(sentences: Sequence[Sentence]) -> list[Sentence]:
    """CoNLL-U needs ids, the text and universal tags. A tag that is not known is `X`, for other."""
    headers = Headers()
    return [
        headers.added(replace(each, tags=tuple("X" if tag == "_" else tag for tag in each.tags)))
        if isinstance(each, DependencyTree) and each.words
        else each
        for each in sentences
    ]


def _described(lost: Counter[str], total: int) -> str:
    """Such as `the ids and lemmas of all 120 sentences; the crossing branches of 2`."""
    by_count = defaultdict(list)
    for kind, count in lost.most_common():
        by_count[count].append(kind)
    (most, commonest), *others = by_count.items()
    share = f"all {total:,} sentences" if most == total else f"{most:,} of {total:,} sentences"
    first = f"the {_listed(commonest)} of {share if total > 1 else 'the sentence'}"
    return "; ".join([first, *(f"the {_listed(kinds)} of {count:,}" for count, kinds in others)])


def _hint(lost: Counter[str], to: str, comments: bool) -> str:
    format = format_to_write(to, [])
    saved = [name for name in format.keeps_in_comments.names if name in lost] if format else []
    return f" To keep the {_listed(saved)}, give --comments." if saved and not comments else ""


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
