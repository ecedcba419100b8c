"""Writing a job's trees as they come, and the folder that keeps its progress."""

import heapq
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from neuraltb import team
from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import atomic_file, check_output, expanded
from neuraltb.recipes.converting import TreeStream
from neuraltb.recipes.shards import Shard
from neuraltb.recipes.workspace import discard_workspace, has_progress
from neuraltb.treebank import Tree
from neuraltb.treebank.confidence import confidence_line
from neuraltb.treebank.contents import Content
from neuraltb.treebank.folders import empty_files, file_by_file, is_folder_output, write_folder
from neuraltb.treebank.formats.table import FORMATS
from neuraltb.treebank.writing import streamed, with_id


def check_tree_outputs(out: str, confidence: str | None, inputs: list[Any], shard: Shard) -> None:
    if is_folder_output(out) and shard.total > 1:
        raise InputError(
            "shards would write parts of the same files: give each a file as --out", Location(out)
        )
    team.by_leader(lambda: check_output(out, inputs, folder=is_folder_output(out)))
    if confidence is not None:
        team.by_leader(lambda: check_output(confidence, inputs))
        if Path(confidence).resolve() == Path(out).resolve():
            raise InputError("the trees and their confidence need a file each", Location(out))


def write_trees(
    stream: TreeStream, source: str, out: str, confidence: str | None, comments: bool, listed: int = 0
) -> None:
    """Then name the `listed` least confident trees."""
    if team.rank > 0:
        for _ in stream.trees:  # Its share of the work
            pass
        return
    written, doubtful = 0, list[tuple[float, int, Tree]]()
    # The writer would number a shard's trees from 1, and joined shards would then repeat those ids.
    needs_ids = stream.first > 0 and stream.is_whole and Content.IDS in FORMATS[stream.layout.format].keeps

    def noted(confidences: TextIO | None) -> Iterator[Tree]:
        nonlocal written
        for count, tree in enumerate(stream.trees, 1):
            yield with_id(tree, stream.first + count) if needs_ids else tree
            written += bool(tree.words)  # A blank line of the input gives no tree.
            if confidences:
                confidences.write(confidence_line(stream.first + count, tree) + "\n")
            if listed > 0 and tree.confidence is not None:
                keep = heapq.heappush if len(doubtful) < listed else heapq.heappushpop
                keep(doubtful, (-tree.confidence, -count, tree))

    with atomic_file(confidence, eager=True) if confidence else nullcontext() as confidences:
        if is_folder_output(out):
            trees = (tree if comments else replace(tree, comments=()) for tree in noted(confidences))
            write_folder(
                out, source, chain(file_by_file(trees), empty_files(source)), stream.layout, comments
            )
        else:
            with atomic_file(out, eager=True) as file:
                for text in streamed(
                    noted(confidences), stream.layout if stream.is_whole else None, comments
                ):
                    file.write(text)
    if out != "-":
        say(f"Wrote {written:,} trees to {out}.")
    if doubtful:
        say("Check these trees first:")
    for _, _, tree in sorted(doubtful, reverse=True):
        say(f"  {tree.confidence:.2f}  {tree.location}  {textwrap.shorten(' '.join(tree.words), 70)}")


@contextmanager
def checkpoints_beside(out: str) -> Iterator[Path | None]:
    """A folder beside the output, which stays only if the job stops part of the way."""
    path = expanded(out).absolute()
    is_stream = out == "-" or path.is_relative_to("/dev")
    folder = None if is_stream else path.with_name(f"{path.name}.partial")
    finished = False
    try:
        yield folder
        finished = True
    finally:
        if folder is not None and team.rank == 0 and (finished or not has_progress(folder)):
            discard_workspace(folder)


def print_result(text: str) -> None:
    with atomic_file("-") as stream:  # In UTF-8, whatever the locale.
        stream.write(text + "\n")
