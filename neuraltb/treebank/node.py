"""The parts of a tree: what a file says of each node, and the one way to walk over them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, Literal, NamedTuple, TypeAlias

from neuraltb.treebank import labels

Pairs: TypeAlias = tuple[tuple[str, str], ...]
Kind: TypeAlias = Literal["phrase", "word", "empty", "note", "piece"]

PHRASE: Final = "phrase"
WORD: Final = "word"
EMPTY: Final = "empty"
"""An empty element, such as a trace."""
NOTE: Final = "note"
"""What stands in a tree but is no part of the sentence: its id, a page number, a comment."""
PIECE: Final = "piece"
"""A later part of a word that its file splits, as in `hest$ $inn`. The first part holds the whole word."""


class Token(NamedTuple):
    """A word, with all that its treebank says of it.

    Attributes:
        features: Names with their values, such as `("Case", "Nom")`.
        fine_tag: In dependencies, the treebank's own tag, where `tag` is the universal one.
        enhanced: In dependencies, each further head, as it is written, with its relation.
        misc: In dependencies, the `MISC` column and any that CoNLL-U does not have.
    """

    form: str
    tag: str
    lemma: str | None = None
    features: Pairs = ()
    fine_tag: str | None = None
    enhanced: Pairs = ()
    misc: Pairs = ()


class Entry(NamedTuple):
    """What a file says of one node. Entries never change, so equal nodes share one.

    Attributes:
        label: A word's tag, or a phrase's label as the Penn Treebank would spell it: `NP-SBJ-1`.
        form: A word, an empty element such as `*T*-1`, or the text of a note.
        role: A word's function, in formats that give it apart from the tag.
        name: What other nodes call it, in formats that have secondary edges.
        links: Its secondary edges, each a function and the name of a second parent.
        written: How its file spelled it, where the other fields do not tell. Only that format reads this.
    """

    kind: Kind
    label: str
    form: str = ""
    lemma: str | None = None
    features: Pairs = ()
    role: str = ""
    name: str = ""
    links: Pairs = ()
    written: Any = None


def empty_element(form: str) -> Entry:
    return Entry(EMPTY, labels.TRACE_TAG, form)


class Node:
    """A phrase, word, empty element or note. Nodes are made on request, so changing one changes no tree.

    Attributes:
        start: The number of its first word, from 0.
        end: One more than the number of its last word. Where branches cross, not all between are its own.
    """

    __slots__ = ("children", "end", "entry", "parent", "start")

    def __init__(self, entry: Entry, children: Iterable[Node] = (), start: int = 0, end: int = 0) -> None:
        self.entry, self.start, self.end = entry, start, end
        self.parent: Node | None = None
        self.children: list[Node] = []
        for child in children:
            self.add(child)

    @property
    def label(self) -> str:
        return self.entry.label

    @property
    def category(self) -> str:
        kind, label = self.entry[:2]
        return labels.category(label) if kind == PHRASE else labels.plain_tag(label)

    @property
    def functions(self) -> tuple[str, ...]:
        if self.is_phrase:
            return labels.functions(self.label)
        return (self.entry.role,) if self.entry.role else ()

    @property
    def index(self) -> int | None:
        """The number that ties an empty element to its antecedent."""
        return labels.index(self.form if self.is_empty else self.label)

    @property
    def form(self) -> str:
        return self.entry.form

    @property
    def lemma(self) -> str | None:
        return self.entry.lemma

    @property
    def features(self) -> Pairs:
        return self.entry.features

    @property
    def is_phrase(self) -> bool:
        return self.entry.kind == PHRASE

    @property
    def is_word(self) -> bool:
        return self.entry.kind == WORD

    @property
    def is_empty(self) -> bool:
        """Whether it is an empty element."""
        return self.entry.kind == EMPTY

    def add(self, child: Node, place: int | None = None) -> Node:
        """Make `child` its last child, or the one at `place`, and return it."""
        self.children.insert(len(self.children) if place is None else place, child)
        child.parent = self
        return child

    def walk(self) -> Iterator[Node]:
        """Visit each node before its children, which the visitor may therefore change."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.children)

    def tour(self) -> Iterator[tuple[Node, bool]]:
        """As `walk`, with True, and each phrase a second time after its children, with False."""
        waiting = [(self, True)]
        while waiting:
            node, is_opening = waiting.pop()
            yield node, is_opening
            if is_opening and node.is_phrase:
                waiting.append((node, False))
                waiting += ((child, True) for child in reversed(node.children))

    def words(self) -> list[Node]:
        """The words below it, in the order of the sentence."""
        return sorted((node for node in self.walk() if node.is_word), key=lambda node: node.start)

    def prune(self, is_unwanted: Callable[[Node], bool]) -> None:
        """Take out the unwanted nodes below it, and the phrases that then hold nothing."""
        for node in reversed(list(self.walk())):
            node.children = [
                child
                for child in node.children
                if not is_unwanted(child) and (child.children or not child.is_phrase)
            ]

    def __repr__(self) -> str:
        return (
            f"<Node {self.label} {self.form}>"
            if self.form
            else f"<Node {self.label} {self.start}:{self.end}>"
        )
