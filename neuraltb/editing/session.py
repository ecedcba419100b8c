"""The editor's work, apart from HTTP. Each public method answers one request, and one runs at a time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import islice
from pathlib import PurePath
from typing import Any, Literal

from neuraltb.drawing.glyphs import is_right_to_left
from neuraltb.editing.accepted import Accepted, hidden_beside
from neuraltb.editing.bench import Bench, Focus, State, search_keys
from neuraltb.editing.cases import MOST_SEARCHED, Cases, likest
from neuraltb.editing.commands import Command, command_of
from neuraltb.editing.losses import listed
from neuraltb.editing.pairs import Pairs, source_view
from neuraltb.editing.progress import History, Progress
from neuraltb.editing.queue import Queue
from neuraltb.errors import InputError
from neuraltb.treebank import Sentence

Json = dict[str, Any]
Status = Literal["open", "edited", "accepted"]
Shown = Literal["all", "open", "edited", "accepted"]

ROWS_AT_ONCE = 100
TREES_SEARCHED_AT_ONCE = 1_000  # For a pattern, while an edit would have to wait
TRUSTED = 0.97  # With no target at hand, converted trees of this confidence serve as like cases.


class Stale(InputError):
    """The page has an older version of the tree than the editor."""


class Session:
    def __init__(
        self, bench: Bench, pairs: Pairs, accepted: Accepted, target: Sequence[Sentence] | None = None
    ) -> None:
        self.bench, self.pairs, self.accepted, self.queue = bench, pairs, accepted, Queue(pairs)
        self.progress = Progress(hidden_beside(accepted.path, "progress"), pairs)
        self.has_target, self._cases = target is not None, Cases(target or ())
        self._search = "", set[int]()
        self._revisions = Counter[int]()
        self._last_edits: dict[int, tuple[int, State, Command]] = {}
        self._untouched: dict[int, History] = {}
        self._drafts: dict[int, tuple[int, Sentence]] = {}

    def warm_up(self) -> None:
        """Compile the chart's loops now, if this is their first use, and not while the person waits."""
        self._history(self.queue.order[0])

    def overview(self) -> Json:
        """What the page needs to begin."""
        self._refresh()
        last = self.progress.last
        first = last if last is not None and self._status(last) != "accepted" else self._next(last, "all", "")
        return {
            "file": self.accepted.path.name,
            "path": str(self.accepted.path),
            "inventory": asdict(self.bench.inventory),
            "has_target": self.has_target,
            "first": self.queue.order[0] if first is None else first,
        }

    def rows(
        self, shown: Shown = "all", query: str = "", offset: int = 0, reaching: int | None = None
    ) -> Json:
        """A stretch of the queue: from `offset`, or else the one that has the sentence `reaching`."""
        numbers = self._listed(shown, query)
        if reaching in numbers:
            offset = max(numbers.index(reaching) - ROWS_AT_ONCE // 4, 0)
        rows = [
            {
                "number": number,
                "confidence": self.queue.confidences[number],
                "status": self._status(number),
                "text": " ".join(self.pairs.trees[number].words[:30]),
            }
            for number in numbers[offset : offset + ROWS_AT_ONCE]
        ]
        return {"rows": rows, "offset": offset, "found": len(numbers), "counts": self._counts()}

    def sentence(self, number: int) -> Json:
        self._refresh()
        view = self._view(number)
        self.progress.visit(number)
        return view

    def edit(self, number: int, revision: int, command: Json) -> Json:
        self._edit(number, revision, [command_of(command)])
        return self._view(number)

    def step(self, number: int, revision: int, by: Literal[-1, 1]) -> Json:
        """Undo or redo."""
        history = self._current(number, revision)
        if not 0 <= history.at + by < len(history.states):
            raise InputError(f"There is nothing to {'undo' if by < 0 else 'redo'}.")
        self._record(number, replace(history, at=history.at + by), len(history.states))
        return self._view(number)

    def reset(self, number: int, revision: int) -> Json:
        """Go back to the converted tree. That can be undone."""
        self._push(number, self._current(number, revision), self.bench.start(self.pairs.trees[number], True))
        return self._view(number)

    def accept(
        self, number: int, revision: int, shown: Shown = "all", query: str = "", force: bool = False
    ) -> Json:
        """Save a tree, and name the next one that is not accepted."""
        history = self._current(number, revision)
        self._drafts.pop(number, None)  # Its comments in the file may have changed since.
        tree = self._tree(number)
        if not force and (warnings := self._warnings(number, history, tree)):
            return {"warnings": warnings}
        following = self._next(number, shown, query)
        notice = self.accepted.save(number, self.accepted.named(number, tree))
        # All of it is now the person's, so a later edit changes only what it names.
        states = [*history.states[: history.at], history.state | {"decodes": False}]
        saved = History(states, history.at, history.at, self.accepted.fingerprint(number))
        self._record(number, saved, history.at)
        return {"next": following, "counts": self._counts(), "notice": notice}

    def withdraw(self, number: int, revision: int) -> Json:
        """Take a tree out of the file. It stays here as an edited one."""
        history = self._current(number, revision)
        if number not in self.accepted.trees:
            raise InputError("This tree is not in the file.")
        remains = self.bench.tree(self.bench.start(self._saved(number), False), self.pairs.trees[number])
        # The journal comes first, so that a crash between the two loses nothing.
        self._record(number, replace(history, saved=None), len(history.states))
        notice = self.accepted.withdraw(number, self.accepted.named(number, remains))
        return self._view(number) | {"notice": notice}

    def alternatives(
        self, number: int, revision: int, key: int | None, start: int, end: int, is_arc: bool = False
    ) -> list[Json]:
        """For a node, or with no key for a span."""
        state, focus = self._focused(number, revision, Focus(key, start, end, is_arc))
        return [
            each._asdict() | {"command": each.command and each.command.model_dump()}
            for each in self.bench.alternatives(number, state, focus)
        ]

    def cases(
        self, number: int, revision: int, key: int | None, start: int, end: int, is_arc: bool = False
    ) -> list[Json]:
        state, focus = self._focused(number, revision, Focus(key, start, end, is_arc))
        keys, likeness = self.bench.likeness(state, focus)
        others = (tree for other, tree in self.accepted.trees.items() if other != number)
        accepted = (tree for tree in others if not set(keys).isdisjoint(search_keys(tree.words, ())))
        trees = [("accepted", tree) for tree in islice(accepted, MOST_SEARCHED)]
        origin, own = "target" if self.has_target else "converted", self.pairs.trees[number]
        trees += [(origin, tree) for tree in self._trusted().having(keys) if tree is not own]
        return likest(trees, likeness)

    def offers(self, number: int, revision: int, offset: int = 0) -> Json:
        """The trees, not yet accepted, that this one's last edit fits. For more, ask again from `next`."""
        made, before, command = self._last_edits.get(number, (None, {}, None))
        if (
            command is None
            or made != revision
            or not (pattern := self.bench.pattern(number, before, command))
        ):
            return {"offers": [], "next": None}
        offers, stop = [], offset + TREES_SEARCHED_AT_ONCE
        for other in islice(self.pairs.copies, offset, stop):
            if other != number and other not in self.accepted.trees:
                matches = [
                    (match.has_same_words, found.model_dump())
                    for match in pattern(other, self._tree(other))
                    if (found := match.command(self._history(other, primed=False).state))
                ]
                if matches:
                    offer = {"number": other, "revision": self._revisions[other]}
                    offers.append(
                        offer
                        | {"same_words": all(m[0] for m in matches), "commands": [m[1] for m in matches]}
                    )
        return {"offers": offers, "next": stop if stop < len(self.pairs.copies) else None}

    def preview(self, number: int, revision: int, commands: list[Json]) -> Json:
        before = self._current(number, revision).state
        after = self._edited(number, before, [*map(command_of, commands)])
        return dict(zip(("before", "after"), self.bench.preview(before, after), strict=True))

    def apply(self, number: int, revision: int, commands: list[Json]) -> Json:
        """Take up an offer. It is one step of that tree's undo."""
        self._edit(number, revision, [*map(command_of, commands)])
        return {"number": number, "revision": self._revisions[number]}

    def _warnings(self, number: int, history: History, tree: Sentence) -> list[str]:
        warnings = self.bench.warnings(history.state)
        if self.accepted.fingerprint(number) not in ("", history.base):
            warnings.append(
                "Another program has changed this tree in the file, and yours would replace that."
            )
        if lost := self.bench.dropped(tree, self._saved(number)):
            warnings.append(f"Its file also has {listed(lost)}, which the edited tree would lose.")
        return warnings

    def _focused(self, number: int, revision: int, focus: Focus) -> tuple[State, Focus]:
        state = self._current(number, revision).state
        if focus.key is None and not 0 <= focus.start < focus.end <= len(self._tree(number).words):
            raise InputError("These are not words of this sentence.")
        return state, focus

    def _edit(self, number: int, revision: int, commands: list[Command]) -> None:
        history = self._current(number, revision)
        self._push(number, history, self._edited(number, history.state, commands))
        self._last_edits = {number: (self._revisions[number], history.state, commands[0])} if commands else {}

    def _edited(self, number: int, state: State, commands: list[Command]) -> State:
        """Of several commands, the first may already have mended what a later one is for."""
        for at, command in enumerate(commands):
            try:
                state = self.bench.edited(number, state, command)
            except InputError:
                if not at:
                    raise
        return state

    def _refresh(self) -> None:
        """Take in what another program did to the file. Edits that are under way stay."""
        for number in self.accepted.refresh():
            self._untouched.pop(number, None)
            history = self.progress.histories.get(number)
            is_edited = history is not None and history.is_edited
            self._record(number, replace(history, saved=None) if history and is_edited else None)

    def _current(self, number: int, revision: int) -> History:
        self._refresh()
        history = self._history(number)
        if revision != self._revisions[number]:
            raise Stale(
                "This tree was changed in another tab or program, so nothing was done. Here it is now."
            )
        return history

    def _history(self, number: int, primed: bool = True) -> History:
        if number not in self.pairs.copies:
            raise InputError(f"There is no sentence {number + 1:,}.")
        history = self.progress.histories.get(number) or self._untouched.get(number)
        if history is None:
            state = self.bench.start(self._saved(number), number not in self.accepted.trees)
            history = History([state], base=self.accepted.fingerprint(number))
            if primed:
                self._untouched = {number: history}
        if primed:
            history.states[history.at] = self.bench.primed(number, history.state)
        return history

    def _push(self, number: int, history: History, state: State) -> None:
        kept = history.at + 1
        saved = history.saved if history.saved is not None and history.saved < kept else None
        self._record(number, History([*history.states[:kept], state], kept, saved, history.base), kept)

    def _record(self, number: int, history: History | None, kept: int = 0) -> None:
        self.progress.record(number, history, kept)
        self._untouched.pop(number, None)
        self._revisions[number] += 1

    def _saved(self, number: int) -> Sentence:
        return self.accepted.trees.get(number) or self.pairs.trees[number]

    def _tree(self, number: int) -> Sentence:
        """As it now stands."""
        history = self.progress.histories.get(number)
        if history is None:
            return self._saved(number)
        if self._drafts.get(number, (None,))[0] != self._revisions[number]:
            tree = self.bench.tree(history.state, self._saved(number))
            if tree.words != self._saved(number).words and tree.words == self.pairs.trees[number].words:
                tree = self.bench.tree(history.state, self.pairs.trees[number])  # It was started again.
            self._drafts[number] = self._revisions[number], tree
        return self._drafts[number][1]

    def _status(self, number: int) -> Status:
        if (history := self.progress.histories.get(number)) and history.is_edited:
            return "edited"
        return "accepted" if number in self.accepted.trees else "open"

    def _counts(self) -> Json:
        return {
            "all": len(self.pairs.copies),
            "accepted": len(self.accepted.trees),
            "edited": sum(history.is_edited for history in self.progress.histories.values()),
            "unranked": len(self.pairs.trees) - self.queue.ranked,
        }

    def _listed(self, shown: Shown, query: str) -> list[int]:
        wanted = {"open": ("open", "edited")}.get(shown, (shown,))
        numbers = (
            self.queue.order if shown == "all" else [n for n in self.queue.order if self._status(n) in wanted]
        )
        if not query.strip():
            self._search = "", set()
            return numbers
        # A tree stays in the list while it is edited, even if it no longer fits.
        if self._search[0] != query:
            self._search = query, set(self.queue.found(query, self._tree))
        return [number for number in numbers if number in self._search[1]]

    def _next(self, number: int | None, shown: Shown, query: str) -> int | None:
        """The first tree after this one that is not accepted. The end of the list leads to its start."""
        numbers = self._listed(shown, query)
        at = numbers.index(number) + 1 if number in numbers else 0
        later = (*numbers[at:], *numbers[:at])
        return next((each for each in later if each != number and self._status(each) != "accepted"), None)

    def _trusted(self) -> Cases:
        if not self.has_target and not self._cases.trees and self.queue.is_ranked:
            sure = (n for n in reversed(self.queue.order) if (self.queue.confidences[n] or 0) >= TRUSTED)
            self._cases = Cases([self.pairs.trees[number] for number in islice(sure, 5_000)])
        return self._cases

    def _view(self, number: int) -> Json:
        history, source = self._history(number), self.pairs.sources[number]
        view = self.bench.view(number, history.state)
        return view | {
            "number": number,
            "revision": self._revisions[number],
            "name": source.id or PurePath(str(source.location or "")).name,
            "copies": self.pairs.copies[number],
            "confidence": self.queue.confidences[number],
            "status": self._status(number),
            "is_saved": number in self.accepted.trees,
            "decodes": history.state["decodes"],
            "can_undo": history.at > 0,
            "can_redo": history.at + 1 < len(history.states),
            "right_to_left": is_right_to_left(view["words"]),
            "source": source_view(view["words"], source),
            "before": " ".join(self.pairs.sources[number - 1].words) if number else "",
            "after": "".join(" ".join(each.words) for each in self.pairs.sources[number + 1 : number + 2]),
        }
