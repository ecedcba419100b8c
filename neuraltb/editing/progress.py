"""Work that is not accepted yet: each tree's edits, in a journal that survives the process."""

import json
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from neuraltb.console import say
from neuraltb.editing.bench import State
from neuraltb.editing.pairs import Pairs
from neuraltb.errors import InputError, Location
from neuraltb.files import atomic_file

FORMAT_VERSION = 1


@dataclass
class History:
    """The states of one tree, for undo and redo.

    Attributes:
        at: The present one.
        saved: The one that is in the file, or else that needs no saving.
        base: The `Accepted.fingerprint` of the file's tree that the edits began from.
    """

    states: list[State] = field(default_factory=list)
    at: int = 0
    saved: int | None = 0
    base: str = ""

    @property
    def state(self) -> State:
        return self.states[self.at]

    @property
    def is_edited(self) -> bool:
        return self.at != self.saved


class Progress:
    """Each line says what a sentence's history now is: how many states stay, and which follow them."""

    def __init__(self, path: Path, pairs: Pairs) -> None:
        self.path, self.pairs = path, pairs
        self.histories: dict[int, History] = {}
        self.last: int | None = None
        """The sentence that was open last."""
        if path.exists():
            self._read()
            self._rewrite()

    def record(self, number: int, history: History | None, kept: int = 0) -> None:
        """Make `history` that of a sentence. Its first `kept` states are those of the one before."""
        kept = kept if number in self.histories else 0
        self._append(self._line(number, history, kept))
        if history is None:
            self.histories.pop(number, None)
        else:
            self.histories[number] = history

    def visit(self, number: int) -> None:
        if number != self.last:
            self._append(json.dumps({"open": number}))
            self.last = number

    def _line(self, number: int, history: History | None, kept: int) -> str:
        line: dict[str, Any] = {"sentence": number, "words": self._digest(number), "kept": kept}
        return json.dumps(line | (vars(history) | {"states": history.states[kept:]} if history else {}))

    def _digest(self, number: int) -> str:
        return sha256(json.dumps(self.pairs.sources[number].words).encode()).hexdigest()[:12]

    def _append(self, line: str) -> None:
        if not self.path.exists():
            self._rewrite()
        try:
            with self.path.open("a", encoding="utf-8") as stream:
                stream.write(f"\n{line}")  # The break comes first, so that a line cut short spoils no other.
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", Location(str(self.path))) from error

    def _rewrite(self) -> None:
        lines = [json.dumps({"format_version": FORMAT_VERSION, "open": self.last})]
        lines += [self._line(number, history, 0) for number, history in self.histories.items()]
        with atomic_file(self.path) as stream:
            stream.write("\n".join(lines))

    def _read(self) -> None:
        digests: dict[int, str] = {}
        for place, text in enumerate(self.path.read_bytes().splitlines(), 1):
            where = Location(str(self.path), place)
            try:
                line = json.loads(text)
                is_newer = line.get("format_version", 0) > FORMAT_VERSION
                self.last = line.get("open", self.last)
                if "sentence" in line:
                    digests[line["sentence"]] = line["words"]
                    before = self.histories.pop(line["sentence"], History()).states[: line["kept"]]
                    if "states" in line and line["at"] < len(states := before + line["states"]):
                        self.histories[line["sentence"]] = History(
                            states, line["at"], line["saved"], line.get("base", "")
                        )
            except (ValueError, KeyError, TypeError, AttributeError):
                say(f"{where}: passed over an edit that was cut short.")
                continue
            if is_newer:
                raise InputError("this is from a later release of NeuralTB: upgrade to go on with it", where)
        self.histories = {number: each for number, each in self.histories.items() if each.is_edited}
        for number, history in self.histories.items():
            history.states = [each | {"is_primed": False} for each in history.states]  # The model may be new.
            if number not in self.pairs.copies or digests[number] != self._digest(number):
                cause = (
                    "these unfinished edits are for another source: give another --out, or delete this file"
                )
                raise InputError(cause, Location(str(self.path)))
        self.last = self.last if self.last in self.pairs.copies else None
