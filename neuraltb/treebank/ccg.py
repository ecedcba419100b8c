"""CCG categories, and whether the combinators allow a step of a derivation."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from neuraltb.treebank.node import Node
from neuraltb.treebank.tree import Tree

DEEPEST_COMPOSITION = 3
_LONGEST_CATEGORY = 300  # Real ones stay under 100 characters, and this keeps recursion shallow.
_PIECE = re.compile(r"[()/\\]|([^()/\\\[\]]+)((?:\[[^\[\]]*\])*)")
_MARKS = frozenset({",", ".", ";", ":", "LRB", "RRB", "LQU", "RQU", "-LRB-", "-RRB-", "``", "''"})
_JOINERS = frozenset({"conj", ",", ";", ":"})
_CONJUNCT = "[conj]"
_NO_FEATURE = ("", "[X]", "[nb]")


class Atom(NamedTuple):
    name: str
    feature: str = ""


class Functor(NamedTuple):
    result: Category
    slash: str
    argument: Category


Category = Atom | Functor
Step = tuple[str, ...]
"""A parent, and then its children."""


def is_derivation(tree: Tree) -> bool:
    """Whether a tree looks like CCG, whatever format it came in."""
    is_auto = tree.margins is not None and tree.margins.format == "auto"
    return is_auto or any(isinstance(_parsed(tag), Functor) for tag in tree.tags if "\\" in tag)


def steps(tree: Tree) -> list[Step]:
    """One for each node over other nodes, with the labels as a parser predicts them."""
    return [tuple(each.category for each in (node, *node.children)) for node in _parents(tree)]


def steps_allowed(tree: Tree) -> list[bool]:
    """For each node over other nodes, whether it follows from them."""
    return [allows(node.label, [child.label for child in node.children]) for node in _parents(tree)]


def _parents(tree: Tree) -> list[Node]:
    top = tree.top
    top.prune(lambda node: not (node.is_phrase or node.is_word))
    return [node for node in (top.children[0] if len(top.children) == 1 else top).walk() if node.children]


def steps_of_target(target: Sequence[Tree]) -> tuple[Step, ...]:
    """The unary and binary steps that a treebank takes, or none if it is not CCG."""
    if 2 * sum(map(is_derivation, target)) <= len(target):
        return ()
    found = {
        step for tree in target for step in steps(tree) if len(step) <= 3 and step[0] != (tree.root or "")
    }
    return tuple(sorted(found)) if any(len(step) == 3 for step in found) else ()


def binary_steps(parents: Collection[str], children: Collection[str]) -> set[Step]:
    """All that `allows` admits among these categories. It tries only those that fit apart from features."""
    named = defaultdict(list)
    for name in children:
        if category := _parsed(name):
            named[_shape(category)].append(name)
    functors = defaultdict(list)
    for shape in named:
        if isinstance(shape, Functor):
            functors[shape.result].append(shape)
    marks = [Atom(name) for name in _MARKS | _JOINERS]
    return {
        (parent, left, right)
        for parent in parents
        if (whole := _parsed(parent))
        for one, other in _possible_parts(_shape(whole), functors, marks)
        for left in named.get(one, ())
        for right in named.get(other, ())
        if allows(parent, (left, right))
    }


def _possible_parts(
    whole: Category, functors: dict[Category, list[Functor]], marks: Sequence[Category]
) -> Iterator[tuple[Category, Category]]:
    """Each way in which a rule of `allows` could make `whole`. `functors` go by their results."""
    yield whole, whole
    for mark in marks:
        yield from ((mark, whole), (whole, mark))
        if isinstance(whole, Functor):
            yield mark, whole.result
    pairs: list[tuple[Functor, Category]] = []
    result, handed_on = whole, list[Functor]()
    for _ in range(DEEPEST_COMPOSITION + 1):
        for functor in functors.get(result, ()):
            other = functor.argument
            for outer in reversed(handed_on):
                other = outer._replace(result=other)
            pairs.append((functor, other))
        if not isinstance(result, Functor):
            break
        handed_on.append(result)
        result = result.result
    for functor, other in pairs:
        yield (functor, other) if functor.slash == "/" else (other, functor)
    if isinstance(whole, Functor):  # Substitution
        for inner in functors:
            if isinstance(inner, Functor) and inner.result == whole.result:
                functor, other = whole._replace(result=inner), whole._replace(result=inner.argument)
                yield (functor, other) if inner.slash == "/" else (other, functor)


def _shape(category: Category) -> Category:
    """The category without its features."""
    if isinstance(category, Atom):
        return Atom(category.name)
    return Functor(_shape(category.result), category.slash, _shape(category.argument))


def allows(parent: str, children: Sequence[str]) -> bool:
    """Application, composition, substitution, type-raising, coordination, punctuation and type-changing.

    >>> allows("S[dcl]", ["NP", "S[dcl]\\\\NP"]), allows("S[dcl]", ["PP", "S[dcl]\\\\NP"])
    (True, False)
    """
    whole, parts = _parsed(parent), [part for child in children if (part := _parsed(child))]
    if whole is None or len(parts) != len(children) or len(parts) > 2:
        return False
    if len(parts) == 1:
        return _changes_type(parts[0], whole)
    left, right = parts
    marked = [label.endswith(_CONJUNCT) for label in (parent, *children)]
    if children[0] in _JOINERS and _same(whole, right if marked[0] else Functor(right, "\\", right)):
        return True
    if (children[0] in _MARKS and _same(whole, right)) or (children[1] in _MARKS and _same(whole, left)):
        return marked[0] == any(marked[1:])
    if any(marked):
        return marked == [False, False, True] and _same(left, right) and _same(whole, left)
    return _combines(left, "/", right, whole) or _combines(right, "\\", left, whole)


def head_child(children: Sequence[str]) -> int:
    """The child that takes the other, unless it only modifies it or is punctuation."""
    if len(children) != 2:
        return 0
    left, right = map(_parsed, children)
    if children[0] in _MARKS or children[0] == "conj":
        return 1
    if isinstance(left, Functor) and left.slash == "/" and not _takes(right, "\\", left):
        return int(_modifies(left) or _is_raised(left) or left.argument == Atom("N"))
    is_backward = isinstance(right, Functor) and right.slash == "\\" and not children[1].endswith(_CONJUNCT)
    return int(is_backward and not _modifies(right))


def _combines(functor: Category, slash: str, other: Category, whole: Category) -> bool:
    if not isinstance(functor, Functor):
        return False
    inner = functor.result
    if isinstance(whole, Functor) and isinstance(other, Functor) and _takes(inner, slash, other.result):
        assert isinstance(inner, Functor)
        shared = (Functor(inner.result, each.slash, each.argument) for each in (functor, other))
        if all(_same(whole, each) for each in shared):  # Substitution.
            return True
    for _ in range(DEEPEST_COMPOSITION + 1):  # Degree 0 is application.
        if _takes(functor, slash, other) and _same(whole, other if _modifies(functor) else functor.result):
            return True
        if not isinstance(other, Functor) or not isinstance(whole, Functor):
            break
        if other.slash != whole.slash or not _same(other.argument, whole.argument):
            break
        other, whole = other.result, whole.result
    return False


def _changes_type(child: Category, parent: Category) -> bool:
    if isinstance(parent, Functor) and _is_raised(parent):
        assert isinstance(parent.argument, Functor)
        return _same(parent.argument.argument, child)
    innermost = child
    while isinstance(innermost, Functor):
        innermost = innermost.result
    is_noun_phrase = _same(parent, Atom("NP"))
    return (child == Atom("N") and is_noun_phrase) or (
        innermost.name == "S" and (_modifies(parent) or is_noun_phrase)
    )


def _takes(functor: Category | None, slash: str, argument: Category) -> bool:
    return isinstance(functor, Functor) and functor.slash == slash and _same(functor.argument, argument)


def _modifies(category: Category | None) -> bool:
    return isinstance(category, Functor) and category.result == category.argument


def _is_raised(category: Functor) -> bool:
    inner = category.argument
    return isinstance(inner, Functor) and inner.slash != category.slash and inner.result == category.result


def _same(one: Category, other: Category) -> bool:
    """A feature that one side lacks matches any."""
    if isinstance(one, Atom) and isinstance(other, Atom):
        is_open = one.feature in _NO_FEATURE or other.feature in _NO_FEATURE
        return one.name == other.name and (is_open or one.feature == other.feature)
    if isinstance(one, Functor) and isinstance(other, Functor):
        return (
            one.slash == other.slash
            and _same(one.result, other.result)
            and _same(one.argument, other.argument)
        )
    return False


@lru_cache(maxsize=2**14)
def _parsed(label: str) -> Category | None:
    """Slashes group from the left. None if the label is no category."""
    text = label.removesuffix(_CONJUNCT)
    pieces = list(_PIECE.finditer(text)) if len(text) <= _LONGEST_CATEGORY else []
    if "".join(piece[0] for piece in pieces) != text:
        return None
    outer: list[tuple[Category | None, str]] = []
    built: Category | None = None
    slash = ""
    for piece in pieces:
        is_complete = built is not None and not slash
        if is_complete != (piece[0] in ("/", "\\", ")")) or (piece[0] == ")" and not outer):
            return None
        if piece[0] in ("/", "\\"):
            slash = piece[0]
        elif piece[0] == "(":
            outer.append((built, slash))
            built, slash = None, ""
        else:
            part = built if piece[0] == ")" and built else Atom(piece[1], piece[2])
            built, slash = outer.pop() if piece[0] == ")" else (built, slash)
            built, slash = (Functor(built, slash, part) if built else part), ""
    return None if outer or slash else built
