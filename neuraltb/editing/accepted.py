"""The file of accepted trees, which `--corrected` reads."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from neuraltb.console import say
from neuraltb.editing.losses import listed, terms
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


def _fingerprint(tree: Sentence) -> str:
    """It changes with a tree's syntax, lemmas or features, and not with its comments or its layout."""
    if isinstance(tree, Tree):
        facts: object = (tree.traced or tree).brackets, (tree.traced or tree).words, tree.gapped_phrases()
    else:
        facts = tree.heads, tree.relations
    return sha256(ascii((tree.tokens, facts)).encode()).hexdigest()[:12]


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
        self._read_back: dict[int, Sentence] = {}
        """The same trees as a reader of the file gets them. Some formats add features."""
        self._as_read = Counter[str]()
        """The terms that the file had when it was read, as long as a later save could drop some."""
        self._seen: tuple[int, ...] | None = None
        self.refresh()

    def refresh(self) -> set[int]:
        """Read the file again if it has changed, and give the sentences whose trees differ."""
        if (stamp := self._stamp()) == self._seen:
            return set()
        text = read_text(self.path, self.encoding) if stamp else ""
        trees = self._read() if text.strip() else {}
        changed = trees.keys() ^ self.trees.keys()
        changed |= {n for n in trees.keys() - changed if _fingerprint(trees[n]) != self.fingerprint(n)}
        self.trees, self._read_back, self._texts = trees, dict(trees), {}
        self._seen, self._as_read = stamp, terms(text)
        return changed

    def fingerprint(self, number: int) -> str:
        """Tells one version of a sentence's tree from another. It is empty if the file has none."""
        return _fingerprint(self._read_back[number]) if number in self.trees else ""

    def named(self, number: int, tree: Sentence) -> Sentence:
        """With its source's id, unless it has one, or the id would displace what its file says around it."""
        if tree.id or not (name := self.pairs.sources[number].id):
            return tree
        named = replace(tree, id=name)
        return tree if terms(self._spelled(tree)) - terms(self._spelled(named)) else named

    def save(self, number: int, tree: Sentence) -> str:
        """When this returns, the tree is on disk. It gives what the person should be told, if anything."""
        back = self._checked(number, tree)
        notice = self._write(number, tree, self.trees.get(number))
        self._read_back[number] = back
        return notice

    def withdraw(self, number: int, remains: Sentence) -> str:
        """Take a tree out of the file, as `save` puts one in. `remains` is what the editor keeps of it."""
        self._as_read = terms(read_text(self.path, self.encoding))
        return self._write(number, None, remains)

    def _write(self, number: int, tree: Sentence | None, expendable: Sentence | None) -> str:
        """If the file loses anything besides what `expendable` has, a copy of it is kept."""
        texts = {n: text for n, text in self._texts.items() if n != number}
        trees = {n: each for n, each in sorted((self.trees | {number: tree}).items()) if each is not None}
        if self.format.frame and trees:
            text = "".join(spelled(list(trees.values()), self.format.name, comments=True))
        else:
            texts |= {n: self._spelled(each) for n, each in trees.items() if n not in texts}
            text = "".join(texts[n] for n in trees)
        kept = self._as_read & terms(text) if self._as_read else self._as_read
        lost = self._as_read - kept - terms("" if expendable is None else self._spelled(expendable))
        notice = self._kept_in_a_copy(lost) if lost else ""
        with atomic_file(self.path) as stream:
            stream.write(text)
            if self._stamp() != self._seen:
                raise InputError(
                    "another program has just changed this file: try again", Location(str(self.path))
                )
        self.trees, self._texts, self._seen, self.encoding = trees, texts, self._stamp(), None
        self._as_read = kept if self.format.frame else Counter()  # A header may last through some saves.
        with suppress(OSError):  # Not every system can sync a folder, which makes the new name last.
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        return notice

    def _kept_in_a_copy(self, lost: Counter[str]) -> str:
        text = read_text(self.path, self.encoding)
        copy = hidden_beside(self.path, f"{sha256(ascii(text).encode()).hexdigest()[:8]}.copy")
        with atomic_file(copy) as stream:
            stream.write(text)
        notice = f"{self.path.name} no longer has {listed(lost)}. The file as it was is kept in {copy}."
        say(notice)
        return notice

    def _spelled(self, tree: Sentence) -> str:
        """With what stood around it, if it was read in this format."""
        is_own = tree.margins is not None and tree.margins.format == self.format.name
        return "".join(spelled([tree], SAME if is_own else self.format.name, comments=True)).lstrip("\n")

    def _checked(self, number: int, tree: Sentence) -> Sentence:
        """A tree as it would be read back, unless that is another tree."""
        back: Any = read_string(self._spelled(tree), f"sentence {number + 1}", self.format.name)[0]
        fits = Corrections([back]).places_in([self.pairs.sources[number]]) == [0]
        if not fits or self.pairs.number_of(back) not in (number, None):
            raise InputError(
                "The words no longer spell this sentence, so --corrected could not place the tree."
            )
        if (replace(back, root=tree.root) if isinstance(tree, Tree) else back) != tree:
            raise InputError(f"The format {self.format.shown_name} cannot hold this tree as it is.")
        return back

    def _stamp(self) -> tuple[int, ...] | None:
        try:
            status = self.path.stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns

    def _read(self) -> dict[int, Sentence]:
        found: dict[int, Sentence] = {}
        trees = self._in_file()
        for tree, number in zip(trees, self.pairs.numbers_of(trees), strict=True):
            if number is None:
                cause = (
                    f"no source sentence has these words ({preview(tree.words)}): is it for another treebank?"
                )
                raise InputError(cause, tree.location)
            if number in found and _fingerprint(found[number]) != _fingerprint(tree):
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
