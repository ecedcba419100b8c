"""What the editor needs for each kind of tree: one bench edits brackets, and another arcs."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from neuraltb.editing.commands import Command
from neuraltb.editing.inventory import Inventory
from neuraltb.treebank import Sentence, plain

State: TypeAlias = dict[str, Any]
"""A tree with what the person has said of it, as plain data that is never changed."""
Snippet: TypeAlias = list[tuple[str, str, bool]]
"""A stretch of a tree in one line. Each piece is a kind, a text, and whether it stands out."""

RARE = 0.01  # A less likely alternative is not shown.
MOST_ALTERNATIVES = 7
CONTEXT = 3  # The words that a snippet has on each side of what it shows


class Focus(NamedTuple):
    """What the person has selected: a node or its arc, or else some words."""

    key: int | None
    start: int
    end: int
    is_arc: bool = False


class Alternative(NamedTuple):
    """It has no command if it is what the tree has now."""

    chance: float
    label: str
    span: tuple[int, int]
    command: Command | None
    note: str = ""


class Precedent(NamedTuple):
    likeness: float
    verdict: str
    """What that tree has there, such as a label."""
    snippet: Callable[[], Snippet]


class Match(NamedTuple):
    """A place in another tree that is like the one just corrected."""

    has_same_words: bool
    command: Callable[[State], Command | None]


Pattern: TypeAlias = Callable[[int, Any], Iterable[Match]]
"""Takes the number of a sentence and its tree."""


class Bench(Protocol):
    inventory: Inventory

    def start(self, tree: Any, decodes: bool) -> State: ...

    def primed(self, number: int, state: State) -> State:
        """The same tree, with the model's probabilities."""

    def edited(self, number: int, state: State, command: Command) -> State: ...

    def tree(self, state: State, like: Any) -> Sentence:
        """With all that `like` has beyond what can be edited, as far as that still holds."""

    def dropped(self, tree: Any, like: Any) -> list[str]:
        """What `tree` could not take over from `like`."""

    def view(self, number: int, state: State) -> dict[str, Any]:
        """What the page draws."""

    def warnings(self, state: State) -> list[str]: ...

    def alternatives(self, number: int, state: State, focus: Focus) -> list[Alternative]: ...

    def likeness(self, state: State, focus: Focus) -> tuple[Sequence[str], Callable[[Any], Precedent | None]]:
        """The `search_keys` by which like cases are looked up, and what finds the likest case in a tree."""

    def pattern(self, number: int, before: State, command: Command) -> Pattern | None: ...

    def preview(self, before: State, after: State) -> tuple[Snippet, Snippet]: ...

    def confidences(self, start: int, stop: int) -> list[float]: ...


def likeliest(alternatives: Iterable[Alternative]) -> list[Alternative]:
    ranked = sorted(alternatives, key=lambda each: -each.chance)
    shown = [each for each in ranked if each.chance >= RARE][:MOST_ALTERNATIVES]
    return [each for at, each in enumerate(ranked) if each in shown or at < 3 or each.command is None]


def search_keys(words: Iterable[str], tags: Iterable[str]) -> list[str]:
    """A tag begins with a space, as no word does."""
    return [*(plain(word).casefold() for word in words), *(f" {tag}" for tag in tags)]
