"""Nodes with no words as one line of text: `(NP-SBJ *T*-1)`, `(SBAR 0 (S *T*))` or `*U*`."""

import re

from neuraltb.errors import InputError
from neuraltb.treebank import Node, category, without_indices
from neuraltb.treebank.labels import TRACE_TAG
from neuraltb.treebank.node import PHRASE, Entry, empty_element

_TAGGED = re.compile(rf"\(\s*{TRACE_TAG}\s+([^\s()]+)\s*\)")
_TOKEN = re.compile(r"\(\s*[^\s()]*|\)|[^\s()]+")


def spelled(node: Node, with_indices: bool = True) -> str:
    pieces = []
    for each, is_opening in node.tour():
        text = f"({each.label}" if each.is_phrase else each.form
        pieces.append(f" {text if with_indices else without_indices(text)}" if is_opening else ")")
    return "".join(pieces)[1:]


def kind(node: Node) -> str:
    """Its categories and empty elements, without function tags and indices: `NP *T*`."""
    return " ".join(category(n.label) if n.is_phrase else without_indices(n.form) for n in node.walk())


def parsed(text: str) -> Node:
    path = [outside := Node(Entry(PHRASE, ""))]
    for token in _TOKEN.findall(_TAGGED.sub(r"\1", text)):
        if token == ")":
            if len(path) == 1 or not path.pop().children:
                break
        elif token == "(":
            break
        elif token.startswith("("):
            path.append(path[-1].add(Node(Entry(PHRASE, token[1:].strip()))))
        else:
            path[-1].add(Node(empty_element(token)))
    else:
        if len(path) == 1 == len(outside.children):
            return outside.children[0]
    raise InputError(
        f"“{text}” is not one empty element. Write it as (NP-SBJ *T*), or with no phrase as *U*."
    )
