"""The walk that all head finders share: up a tree, choosing in each phrase what its children depend on."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from neuraltb.treebank import Bracket, DependencyTree, Tree, category, without_indices

MARK = "-HD"
HEAD = -1  # In place of a sibling's number: the child that depends on no sibling.

_MARK = re.compile(rf"(?<=.){MARK}(?=[-=]|\Z)")


class Child(NamedTuple):
    """A word or a phrase whose head is known.

    Attributes:
        label: A phrase's category, or a word's tag.
        functions: A phrase's function tags, such as `-SBJ`.
        head: The place of its head word in the sentence.
        core: The label of its head child. A word has none.
    """

    start: int
    end: int
    label: str
    functions: str
    head: int
    core: str


class Phrase(NamedTuple):
    """A phrase whose head is to be found. `parent` is the category above it."""

    label: str
    functions: str
    parent: str
    children: tuple[Child, ...]


class Step(NamedTuple):
    """A phrase with its links: for each child, the number of the sibling that it depends on, or HEAD."""

    phrase: Phrase
    links: Sequence[int]

    def arcs(self) -> Iterator[tuple[int, int]]:
        """The numbers of each dependent child and of its governor."""
        return ((child, link) for child, link in enumerate(self.links) if link != HEAD)


def climb(tree: Tree, link: Callable[[Phrase], Sequence[int]]) -> list[Step]:
    """Link the children of each phrase that has several, lowest phrase first. It never sees `-HD` marks.

    Nodes that stand side by side at the top count as one more phrase, with an empty label.
    """
    steps = []
    whole = Bracket(0, len(tree.words), "")
    waiting = [*reversed(tree.brackets)]
    opened: list[tuple[Bracket, list[Child]]] = [(whole, [])]
    for word, tag in enumerate(tree.tags):
        while waiting and waiting[-1].start == word:
            opened.append((waiting.pop(), []))
        opened[-1][1].append(Child(word, word + 1, unmarked(tag), "", word, ""))
        while opened and opened[-1][0].end == word + 1:
            (start, end, written), children = opened.pop()
            label, functions = _parts(written)
            head = children[0]
            if len(children) > 1:
                parent = category(opened[-1][0].label) if opened else ""
                phrase = Phrase(label, functions, parent, tuple(children))
                steps.append(Step(phrase, link(phrase)))
                head = children[steps[-1].links.index(HEAD)]
            if opened:
                opened[-1][1].append(Child(start, end, label, functions, head.head, head.label))
    return steps


def around(head: int, phrase: Phrase) -> list[int]:
    """The links by which all other children depend on `head`."""
    return [HEAD if child == head else head for child in range(len(phrase.children))]


def governors(steps: Sequence[Step], length: int) -> tuple[int, ...]:
    """The head of each word, counted from 1. The root has 0."""
    heads = [0] * length
    for step in steps:
        children = step.phrase.children
        for child, governor in step.arcs():
            heads[children[child].head] = children[governor].head + 1
    return tuple(heads)


def dependency_tree(
    tree: Tree, heads: tuple[int, ...], relations: Sequence[str] = (), universal_tags: Sequence[str] = ()
) -> DependencyTree:
    """The tree's words with these heads. Its own tags become the fine tags."""
    return DependencyTree(
        words=tree.words,
        tags=tuple(universal_tags) or ("_",) * len(heads),
        heads=heads,
        relations=tuple(relations) or tuple("dep" if head else "root" for head in heads),
        fine_tags=tuple(map(unmarked, tree.tags)),
        id=tree.id,
        comments=tree.comments,
        location=tree.location,
    )


def marked_heads(tree: Tree) -> dict[tuple[int, int], bool]:
    """For each span with a node, whether its outermost node is marked as a head."""
    nodes = [*(Bracket(at, at + 1, tag) for at, tag in enumerate(tree.tags)), *reversed(tree.brackets)]
    return {(start, end): unmarked(label) != label for start, end, label in nodes}


@lru_cache(maxsize=2**14)
def unmarked(label: str) -> str:
    """Drop the head mark.

    >>> unmarked("NP-HD-1"), unmarked("-LRB--HD"), unmarked("NP-HDL")
    ('NP-1', '-LRB-', 'NP-HDL')
    """
    return _MARK.sub("", label)


@lru_cache(maxsize=2**14)
def _parts(written: str) -> tuple[str, str]:
    label = without_indices(unmarked(written))
    return category(label), label.removeprefix(category(label))
