"""A constituency tree while it is being edited, with all that the person has said of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast

from neuraltb.treebank import Bracket, Node, Tree
from neuraltb.treebank.annotation import Annotation
from neuraltb.treebank.brackets import nesting
from neuraltb.treebank.crossing import make_continuous
from neuraltb.treebank.node import NOTE, PIECE, Entry
from neuraltb.treebank.tree import Prediction

Span = tuple[int, int]


class Part(Node):
    """A node that keeps its identity from one edit to the next.

    Attributes:
        key: Its name on the page.
        is_set: The person has set it, so the model never changes it.
        guess: What the model last proposed for it. The model changes a node only when this changes.
        chance: The model's probability for it.
        home: For a crossing branch, the key of the phrase that it belongs to.
    """

    __slots__ = ("chance", "guess", "home", "is_set", "key")
    children: list[Part]  # type: ignore[assignment]
    parent: Part | None

    def __init__(self, key: int, entry: Entry, start: int, end: int, is_set: bool = False) -> None:
        super().__init__(entry, (), start, end)
        self.key, self.is_set, self.guess = key, is_set, ""
        self.chance: float | None = None
        self.home: int | None = None

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def is_silent(self) -> bool:
        """Whether it has no words: an empty element, a note, or a phrase over nothing else."""
        return self.start == self.end

    @property
    def text(self) -> str:
        """What the person edits: a label, a tag, or the form of an empty element."""
        return self.form if self.is_empty else self.label

    @text.setter
    def text(self, text: str) -> None:
        self.entry = self.entry._replace(form=text) if self.is_empty else self.entry._replace(label=text)

    def walk(self) -> Iterator[Part]:
        return cast(Iterator[Part], super().walk())

    def silent_root(self) -> Part:
        """The highest node above it that has no words."""
        part = self
        while part.parent is not None and part.parent.is_silent:
            part = part.parent
        return part


class Limit(NamedTuple):
    """A span has at most so many brackets of a category, or with no category so many in all."""

    start: int
    end: int
    category: str
    most: int


class Leaning(NamedTuple):
    """What a bracket gains, so that the chart keeps to a converted tree that it would not have chosen."""

    start: int
    end: int
    link: int
    gain: float


@dataclass
class Sheet:
    """It has no crossing branch: see `Part.home`.

    Attributes:
        decodes: Whether the model mends the rest after each edit.
        limits: The brackets that the person took away.
        unwanted: The empty elements that the person took away, each a place and a kind.
        guessed: The empty elements that the model last proposed.
        strange: The spans that came with a chain that the chart does not have. They keep it.
        is_primed: Whether `leanings`, `strange` and the guesses have been worked out.
    """

    top: Part
    next_key: int
    decodes: bool = True
    limits: list[Limit] = field(default_factory=list)
    unwanted: list[tuple[int, str]] = field(default_factory=list)
    leanings: list[Leaning] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    strange: list[Span] = field(default_factory=list)
    is_primed: bool = False

    @classmethod
    def of(cls, tree: Tree, decodes: bool = True) -> Sheet:
        top, homes = tree.top, dict[Node, Node]()
        top.prune(lambda node: node.entry.kind == PIECE)
        if tree.annotation and tree.annotation.order:
            raised = [node for node in top.children if node.is_word]
            homes = make_continuous(top)
            homes |= {node: top for node in raised if node.parent is not top}
        parts, place = dict[Node, Part](), 0
        for key, node in enumerate(top.walk()):
            start, end = (node.start, node.end) if node.start < node.end else (place, place)
            parts[node] = Part(key, node.entry._replace(written=None), start, end)
            place += node.is_word
        for node, part in parts.items():
            part.home = parts[homes[node]].key if node in homes else None
            for child in node.children:
                part.add(parts[child])
        return cls(parts[top], len(parts), decodes)

    def tree(self, like: Tree) -> Tree:
        """The tree as it stands, with the id and the dialect of `like`."""
        copy = Sheet.load(self.dump())
        parts = {part.key: part for part in copy.top.walk()}
        branches = [(part, parts[part.home]) for part in parts.values() if part.home in parts]
        for part, home in branches:
            if part.parent and home is not part.parent and home not in part.walk():
                part.parent.children.remove(part)
                home.add(part, sum(child.start <= part.start for child in home.children))
        copy.top.prune(lambda node: False)  # A phrase may have lost all its children.
        annotation = Annotation.of(copy.top, by_start=bool(branches))
        return replace(like, **annotation.spans._asdict(), annotation=annotation, prediction=Prediction())

    def dump(self) -> dict[str, Any]:
        """As plain data, ready for JSON. It shares nothing that can change with the sheet."""
        parts = [
            (p.key, p.parent and p.parent.key, p.entry, p.start, p.end, p.is_set, p.guess, p.chance, p.home)
            for p in self.top.walk()
        ]
        rest = {name: value for name, value in vars(self).items() if name != "top"}
        return {name: list(v) if isinstance(v, list) else v for name, v in rest.items()} | {"parts": parts}

    @classmethod
    def load(cls, plain: dict[str, Any]) -> Sheet:
        parts: dict[int, Part] = {}
        for key, parent, entry, start, end, is_set, guess, chance, home in plain["parts"]:
            part = parts[key] = Part(key, _entry(entry), start, end, is_set)
            part.guess, part.chance, part.home = guess, chance, home
            if parent is not None:
                parts[parent].add(part)
        return cls(
            next(iter(parts.values())),
            plain["next_key"],
            plain["decodes"],
            [Limit(*each) for each in plain["limits"]],
            [(place, kind) for place, kind in plain["unwanted"]],
            [Leaning(*each) for each in plain["leanings"]],
            list(plain["guessed"]),
            [(start, end) for start, end in plain["strange"]],
            plain["is_primed"],
        )

    def new(self, entry: Entry, start: int, end: int, is_set: bool = False) -> Part:
        self.next_key += 1
        return Part(self.next_key - 1, entry, start, end, is_set)

    def leaves(self) -> list[Part]:
        """The nodes of the words."""
        return [part for part in self.top.walk() if part.is_word]

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(leaf.form for leaf in self.leaves())

    def phrases(self) -> list[Part]:
        """Those that have words, in the order in which they open."""
        return [p for p in self.top.walk() if p.is_phrase and not p.is_silent and p is not self.top]

    def chains(self) -> dict[Span, list[Part]]:
        """The phrases on each span that has any, outermost first."""
        chains = defaultdict[Span, list[Part]](list)
        for part in self.phrases():
            chains[part.span].append(part)
        return dict(chains)

    def silent_roots(self, with_notes: bool = False) -> list[Part]:
        """The highest nodes that have no words."""
        return [
            part
            for part in self.top.walk()
            if part.is_silent and part.silent_root() is part and (with_notes or part.entry.kind != NOTE)
        ]

    def rebuild(self, phrases: Iterable[Part], leaves: Sequence[Part] | None = None) -> None:
        """Make the tree of these phrases, which must not cross. On one span, the first given is the outer.

        A node with no words stays in its phrase, or else goes to the nearest that is left.
        """
        leaves = self.leaves() if leaves is None else leaves
        ordered = sorted(phrases, key=lambda part: (part.start, -part.end))
        alive, silent = {*ordered, self.top}, []
        for part in self._all_silent_roots():
            host = part.parent
            while host is not None and host not in alive:
                host = host.parent
            silent.append((part, host or self.top))
        above = nesting([Bracket(*part.span, "") for part in ordered], len(leaves))
        parents = [*ordered, self.top]  # The top is last, where the number `TOP` finds it.
        for parent in parents:
            parent.children = []
        children = [*zip(ordered, above.of_brackets, strict=True), *zip(leaves, above.of_words, strict=True)]
        for child, number in sorted(children, key=lambda pair: pair[0].start):
            parents[number].add(child)
        for part, host in silent:
            settle(part, host, part.start)

    def _all_silent_roots(self) -> list[Part]:
        """As `silent_roots`, while the spans of the phrases are out of date."""
        spoken = set[Part]()
        for part in reversed(list(self.top.walk())):
            if part.is_word or any(child in spoken for child in part.children):
                spoken.add(part)
        return [part for part in self.top.walk() if part not in spoken and part.parent in spoken]


def settle(part: Part, host: Part, place: int) -> None:
    """Put a node with no words into `host` before the word `place`, or as near to that as it can stand."""
    place = min(max(place, host.start), host.end)
    while inner := [child for child in host.children if child.start < place < child.end]:
        [host] = inner
    for each in part.walk():
        each.start = each.end = place
    host.add(part, sum(child.end <= place for child in host.children))


def crosses(one: Span, other: Span) -> bool:
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def _entry(plain: Sequence[Any]) -> Entry:
    if isinstance(plain, Entry):
        return plain
    entry = Entry(*plain)
    features, links = (tuple((name, value) for name, value in each) for each in (entry.features, entry.links))
    return entry._replace(features=features, links=links)
