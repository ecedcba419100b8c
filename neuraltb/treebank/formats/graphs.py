"""What NEGRA export and TIGER-XML share: words and phrases are listed, and point at each other by name."""

import sys

from neuraltb.errors import InputError, Location
from neuraltb.treebank.contents import Content
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import Node

NO_VALUE = "--"
VIRTUAL_ROOT = "VROOT"
FIRST_PHRASE = 500
GRAPH_CONTENTS = (
    Content.SYNTAX
    | Content.TAGS
    | Content.IDS
    | Content.LEMMAS
    | Content.FEATURES
    | Content.PHRASE_FEATURES
    | Content.WORD_FUNCTIONS
    | Content.CROSSING_BRANCHES
    | Content.SECONDARY_EDGES
)


def check_graph(top: Node, nodes: int, where: Location) -> None:
    """Refuse parents that form a cycle, as the top then does not reach all of the `nodes` below it."""
    depths = {top: 0}
    for node in top.walk():
        depths.update(dict.fromkeys(node.children, depths[node] + 1))
    check_size(nodes, max(depths.values()) - 1, where)
    if len(depths) - 1 < nodes:
        raise InputError("the parents form a cycle: a phrase lies inside itself", where)


def in_word_order(top: Node) -> Node:
    """Sort each phrase's children by their first words, as a list of rows gives them no order."""
    for node in reversed(list(top.walk())):
        if node.is_phrase:
            node.children.sort(key=lambda child: child.start)
            node.start = node.children[0].start if node.children else sys.maxsize
    return top


def numbered_phrases(top: Node) -> dict[Node, int]:
    """Number the phrases below the top from 500, each after its children. Words have the numbers below."""
    phrases = (node for node, is_opening in top.tour() if not is_opening and node is not top)
    return {node: number for number, node in enumerate(phrases, max(FIRST_PHRASE, top.end + 1))}


def secondary_edges(top: Node) -> dict[Node, list[tuple[str, Node]]]:
    """For each node that has any, their functions and second parents."""
    named = {node.entry.name: node for node in top.walk() if node.entry.name and node.is_phrase}
    return {
        node: [(function, named[name]) for function, name in node.entry.links if name in named]
        for node in top.walk()
        if node.entry.links
    }


def value(cell: str | None) -> str:
    return "" if cell in (None, NO_VALUE, "-") else cell or ""
