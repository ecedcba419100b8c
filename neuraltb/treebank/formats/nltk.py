"""NLTK's trees, known by their shape so that NLTK need not be installed."""

from typing import Any

from neuraltb.errors import InputError, Location
from neuraltb.treebank.formats.nodes import Node, flatten
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.tree import Tree


def recognise(thing: object) -> bool:
    return isinstance(thing, list) and callable(getattr(thing, "label", None))


def read(tree: Any, where: Location) -> Tree:
    top = Node(str(tree.label()))
    waiting = [(tree, top, 1)]
    nodes = 0
    while waiting:
        given, node, depth = waiting.pop()
        nodes += len(given)
        check_size(nodes, depth, where)
        for child in given:
            match child:
                case _ if recognise(child):
                    node.children.append(Node(str(child.label())))
                    waiting.append((child, node.children[-1], depth + 1))
                case str() if child:
                    node.words.append(child)
                case (str(word), str(tag)) if word:  # As chunkers give them.
                    node.children.append(Node(tag, [word]))
                case _:
                    raise InputError(f"the leaf {child!r:.40} is not a word", where)
    return flatten(top, where)
