"""Nested nodes, as every bracketed format has them, and the flat `Tree` that they stand for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate
from sys import intern

from neuraltb.errors import InputError, Location
from neuraltb.treebank.escapes import NAMES, named_brackets, unescape_codes, unescape_word
from neuraltb.treebank.labels import TRACE_TAG, is_wrapper
from neuraltb.treebank.tree import Bracket, Tree

NEVER_CLOSED = "unbalanced brackets: the tree that opens here is never closed"
ONE_TOO_MANY = "unbalanced brackets: the tree that opens here has a closing bracket too many"


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """A node as it is written, escapes and all. A tag has words, and a phrase has children."""

    label: str
    words: list[str] = field(default_factory=list)
    children: list[Node] = field(default_factory=list)

    def walk(self) -> Iterator[Node]:
        """Visit each node before its children, which the visitor may therefore change."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.children)


def flatten(top: Node, location: Location | None) -> Tree:
    """Make the tree. Several words under one tag each get that tag, and phrases without words go."""
    wrapped = not top.words and is_wrapper(top.label)
    written: list[str] = []
    tags: list[str] = []
    brackets: list[Bracket] = []
    waiting: list[Node | int] = [*reversed(top.children)] if wrapped else [top]
    while waiting:
        node = waiting.pop()
        if isinstance(node, int):  # The place of a bracket that closes here.
            brackets[node] = Bracket(brackets[node].start, len(written), brackets[node].label)
        elif node.words:
            if node.children or not node.label:
                raise InputError(f"the word {node.words[0][:40]!r} has no tag of its own", location)
            written += node.words
            tags += [node.label] * len(node.words)
        else:
            if node.label:
                waiting.append(len(brackets))
                brackets.append(Bracket(len(written), len(written), intern(unescape_codes(node.label))))
            waiting += reversed(node.children)
    is_word = [tag != TRACE_TAG for tag in tags]
    if not any(is_word):
        raise InputError("the tree is empty: it has no words", location)
    named = named_brackets(" ".join(written)) | {"(", ")"}
    tree = Tree(
        words=tuple(intern(unescape_word(word)) for word in written),
        tags=tuple(intern(unescape_codes(tag)) for tag in tags),
        brackets=tuple(bracket for bracket in brackets if bracket.start < bracket.end),
        root=top.label if wrapped else None,
        escapes="".join(bracket for bracket in NAMES if bracket in named),
        location=location,
    )
    return tree if all(is_word) else _without_traces(tree, is_word)


def nest(tree: Tree, top_label: str) -> Node:
    """The reverse of `flatten`, without escapes and traces. Nodes side by side at the top get `top_label`."""
    top = Node(tree.root or top_label)
    path, waiting = [(top, len(tree.words))], [*reversed(tree.brackets)]
    for place, (word, tag) in enumerate(zip(tree.words, tree.tags, strict=True)):
        while path[-1][1] <= place:
            path.pop()
        while waiting and waiting[-1].start == place:
            _, end, label = waiting.pop()
            path[-1][0].children.append(node := Node(label))
            path.append((node, end))
        path[-1][0].children.append(Node(tag, [word]))
    return top.children[0] if len(top.children) == 1 else top


def _without_traces(traced: Tree, is_word: list[bool]) -> Tree:
    before = [0, *accumulate(is_word)]
    return replace(
        traced,
        words=tuple(word for word, kept in zip(traced.words, is_word, strict=True) if kept),
        tags=tuple(tag for tag, kept in zip(traced.tags, is_word, strict=True) if kept),
        brackets=tuple(
            Bracket(before[start], before[end], label)
            for start, end, label in traced.brackets
            if before[start] < before[end]
        ),
        traced=traced,
    )
