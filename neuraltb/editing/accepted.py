"""The file of accepted trees, which `--corrected` reads."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from neuraltb.editing.pairs import Pairs
from neuraltb.errors import InputError, Location
from neuraltb.files import atomic_file, read_text
from neuraltb.recipes.corrections import Corrections
from neuraltb.treebank import Sentence, Tree, read
from neuraltb.treebank.formats.table import FORMATS
from neuraltb.treebank.reading import read_string
from neuraltb.treebank.tree import preview
from neuraltb.treebank.writing import SAME, format_to_write, spelled


def hidden_beside(path: Path, ending: str) -> Path:
    """Readers of a folder pass over hidden files, so a folder of corrections can still be given whole."""
    return path.with_name(f".{path.name}.{ending}")


@contextmanager
def sole_editor(path: Path) -> Iterator[None]:
    """The system frees the lock however the process ends."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(hidden_beside(path, "lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        cause = "another editor is working on this file: use its page, stop it, or give another --out"
        raise InputError(cause, Location(str(path))) from None
    try:
        yield
    finally:
        lock.release()


class Accepted:
    """The trees stand in the source's order. What another program writes into the file is kept."""

    def __init__(self, path: Path, pairs: Pairs, encoding: str | None = None) -> None:
        self.path, self.pairs, self.encoding = path, pairs, encoding
        self.format = format_to_write(SAME, pairs.trees[:1]) or FORMATS["brackets"]
        self.trees: dict[int, Sentence] = {}
        self._texts: dict[int, str] = {}
        self._seen: tuple[int, ...] | None = None
        self.refresh()

    def refresh(self) -> set[int]:
        """Read the file again if it has changed, and give the sentences whose trees differ."""
        if (stamp := self._stamp()) == self._seen:
            return set()
        trees = self._read() if stamp else {}
        changed = {n for n in {*trees, *self.trees} if trees.get(n) != self.trees.get(n)}
        self.trees, self._texts, self._seen = trees, {}, stamp
        return changed

    def save(self, number: int, tree: Sentence | None) -> None:
        """When this returns, the tree is on disk. None takes the sentence out."""
        texts = self._texts | {number: "" if tree is None else self._checked(number, tree)}
        trees = {n: each for n, each in sorted((self.trees | {number: tree}).items()) if each is not None}
        with atomic_file(self.path) as stream:
            if self.format.frame:
                stream.writelines(spelled(list(trees.values()), self.format.name, comments=True))
            else:
                texts |= {n: self._spelled(each) for n, each in trees.items() if n not in texts}
                stream.writelines(texts[n] for n in trees)
            if self._stamp() != self._seen:
                raise InputError(
                    "another program has just changed this file: try again", Location(str(self.path))
                )
        self.trees, self._texts, self._seen, self.encoding = trees, texts, self._stamp(), None
        with suppress(OSError):  # Not every system can sync a folder, which makes the new name last.
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def _spelled(self, tree: Sentence) -> str:
        return "".join(spelled([tree], self.format.name, comments=True))

    def _checked(self, number: int, tree: Sentence) -> str:
        """Spell a tree, unless it would not be read back as it is."""
        text = self._spelled(tree)
        back: Any = read_string(text, f"sentence {number + 1}", self.format.name)[0]
        fits = Corrections([back]).places_in([self.pairs.sources[number]]) == [0]
        if not fits or self.pairs.number_of(back) not in (number, None):
            raise InputError(
                "The words no longer spell this sentence, so --corrected could not place the tree."
            )
        if (replace(back, root=tree.root) if isinstance(tree, Tree) else back) != tree:
            raise InputError(f"The format {self.format.shown_name} cannot hold this tree as it is.")
        return text

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _read(self) -> dict[int, Sentence]:
        found: dict[int, Sentence] = {}
        if not read_text(self.path, self.encoding).strip():
            return found
        trees = self._in_file()
        for tree, number in zip(trees, self.pairs.numbers_of(trees), strict=True):
            if number is None:
                cause = (
                    f"no source sentence has these words ({preview(tree.words)}): is it for another treebank?"
                )
                raise InputError(cause, tree.location)
            if number in found and found[number] != tree:
                cause = f"this sentence has another tree at {found[number].location}: delete one of them"
                raise InputError(cause, tree.location)
            found[number] = tree
        return found

    def _in_file(self) -> list[Sentence]:
        """A few trees may not show their dialect, so they are read in that of the conversion."""
        trees = list(read(self.path, encoding=self.encoding, format=self.format.name))
        if type(trees[0]) is not type(self.pairs.trees[0]):
            raise InputError(
                "these trees are not of the kind of the converted ones", Location(str(self.path))
            )
        return trees
