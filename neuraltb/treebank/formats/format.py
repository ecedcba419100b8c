"""What a format is, and what its reader and its writer are given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import Annotation
from neuraltb.treebank.contents import Content
from neuraltb.treebank.formats.sample import Sample, Shape
from neuraltb.treebank.labels import is_wrapper
from neuraltb.treebank.limits import check_length
from neuraltb.treebank.node import Node
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Tree

NEVER_CLOSED = "unbalanced brackets: the tree that opens here is never closed"
ONE_TOO_MANY = "unbalanced brackets: the tree that opens here has a closing bracket too many"
NO_WORDS = "the tree is empty: it has no words"


class Found(NamedTuple):
    """A sentence, or the error that stands in its place, and the stretch of text that it was read from."""

    item: Sentence | Text | InputError
    start: int
    end: int
    spacing: tuple[str, ...] = ()


class Remark(NamedTuple):
    """Something that a reader could read, but that the user should hear of."""

    cause: str
    location: Location


class Outgoing(NamedTuple):
    """A sentence on its way into a file.

    Attributes:
        top: A tree's nodes, without what the format cannot hold.
        number: Its place in the file, from 1.
        as_read: It came from this format, and its margins are written around it.
        comments: Write the id and the comments, where the format has only `#` lines for them.
        multiline: Give a tree in brackets several lines.
    """

    sentence: Sentence
    top: Node
    number: int
    as_read: bool
    comments: bool
    multiline: bool = False


Reader: TypeAlias = Callable[[str, str], Iterator[Found | Remark]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Format:
    """A row of the table of formats.

    Attributes:
        title: The treebanks that use it.
        example: A few nodes or columns, for the manual.
        family: The name that it shares with formats that differ from it in details.
        shape: The look of its sentences, if `Sample` knows it. Then prose may stand above the first.
        detect: Whether a file of that shape is in this format, if it is in none above it in the table.
        allows: Whether a file that is too short to tell could be in it, when its folder is.
        read: Takes a file's text and name.
        keeps: What it holds of a sentence from another format. Of its own sentences it keeps everything.
        keeps_in_comments: What it keeps only on `#` lines, which are written on request.
        keeps_indexed_traces: It has no empty elements, but nodes that have only an index stand for them.
        rule: What a user is told when it was detected, as it decides what counts as a word.
        ending: What follows each sentence.
        frame: The text before the first sentence and after the last, for the sentences of a file.
        is_xml: Files in it cannot be joined end to end.
    """

    name: str
    title: str
    example: str
    suffix: str
    family: str = ""
    has_dependencies: bool = False
    shape: Shape | None = None
    detect: Callable[[Sample], bool] = lambda sample: True
    allows: Callable[[Sample], bool] | None = None
    read: Reader
    spell: Callable[[Outgoing], str]
    keeps: Content
    keeps_in_comments: Content = Content(0)  # noqa: RUF009 (a flag never changes)
    keeps_indexed_traces: bool = False
    rule: str = ""
    ending: str = "\n"
    frame: Callable[[Sequence[Sentence]], tuple[str, str]] | None = None
    is_xml: bool = False

    @property
    def shown_name(self) -> str:
        return self.family or self.name

    def has_shape_of(self, sample: Sample) -> bool:
        return self.shape is None or self.shape == sample.shape


class Lines:
    """Turns places in a text into locations, in time that grows only with the distance between them."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._file, self._position, self._line = text, file, 0, 1

    def at(self, position: int) -> Location:
        count = self._text.count
        self._line += count("\n", self._position, position) - count("\n", position, self._position)
        self._position = position
        return Location(self._file, self._line)


def attempt(read: Callable[[], Sentence | Text], start: int, end: int) -> Found:
    try:
        return Found(read(), start, end)
    except InputError as error:
        return Found(error, start, end)


def tree_of(outside: Node, where: Location, **fields: Any) -> Tree:
    """Make a tree of the children of `outside`. A single child with a label such as `TOP` is its wrapper."""
    is_alone = len(outside.children) == 1
    if is_alone and outside.children[0].is_phrase and is_wrapper(outside.children[0].label):
        return wrapped_tree(outside.children[0], where, **fields)
    return wrapped_tree(outside, where, root=None if is_alone else "", **fields)


def wrapped_tree(top: Node, where: Location, by_start: bool = False, **fields: Any) -> Tree:
    """Make the tree that `top` wraps. With `by_start`, the words' `start` gives their order."""
    words = sum(node.is_word for node in top.walk())
    if not words:
        raise InputError(NO_WORDS, where)
    check_length(words, where)
    return Tree.of(Annotation.of(top, by_start), location=where, **{"root": top.label} | fields)
