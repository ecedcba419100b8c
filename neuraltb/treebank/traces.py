"""Empty elements, and the antecedents that their indices name."""

import re
from collections import defaultdict
from collections.abc import Sequence

from neuraltb.drawing.trees import Empty, Traced
from neuraltb.treebank.brackets import Bracket, nesting
from neuraltb.treebank.crossing import make_continuous
from neuraltb.treebank.node import Node

_INDEX_AND_GAPPING = re.compile(r"-([0-9]+)(=[0-9]+)?\Z")


def full_label(node: Node) -> str:
    """With what the Penn historical corpora write after a semicolon."""
    sort = dict(node.features).get("sort")
    return f"{node.label};{sort}" if sort else node.label


def coindexed(top: Node) -> dict[Node, list[Node]]:
    """For each empty element, in the order of `walk`, the other nodes that bear its index."""
    bearers, empties = defaultdict(list), []
    for node in top.walk():
        if node.is_empty:
            empties.append(node)
        elif found := _INDEX_AND_GAPPING.search(full_label(node)):
            bearers[found[1]].append(node)
    return {node: [each for each in bearers[_index(node)] if each is not node.parent] for node in empties}


def _index(empty: Node) -> str:
    """It stands on the element, as in `*T*-1`, or else on a phrase that holds nothing else."""
    holder = empty.parent
    for text in (empty.form, full_label(holder) if holder and len(holder.children) == 1 else ""):
        if (found := _INDEX_AND_GAPPING.search(text)) and not found[2]:
            return found[1]
    return ""


def with_empty_elements(
    top: Node, has_crossing_branches: bool, confidences: Sequence[tuple[float, float | None]]
) -> Traced:
    """Lay a tree out for drawing, with a leaf for each word and each empty element."""
    partners = coindexed(top)
    if has_crossing_branches:
        make_continuous(top)
    leaves, spans = list[Node](), dict[Node, tuple[int, int]]()
    for node, is_opening in top.tour():
        start = len(leaves) if is_opening else spans[node][0]
        leaves += [node] * (node.is_word or node.is_empty)
        spans[node] = start, len(leaves)
    phrases = [
        node
        for node, (start, end) in spans.items()
        if node.is_phrase and node is not top and node.label and start < end
    ]
    brackets = [Bracket(*spans[node], node.label) for node in phrases]
    empties = []
    for number, (node, others) in enumerate(partners.items()):
        # An index that several empty elements share ties them all to the phrase with words.
        chosen = [each for each in others if each.start < each.end] or others
        antecedents = [spans[each] for each in chosen if spans[each][0] < spans[each][1]]
        beliefs = confidences[number] if len(confidences) == len(partners) else (None, None)
        empties.append(Empty(spans[node][0], antecedents, *beliefs))
    return Traced(
        [leaf.form for leaf in leaves],
        [leaf.label for leaf in leaves],
        brackets,
        nesting(brackets, len(leaves)),
        [place for place, node in enumerate(phrases) if node.start < node.end],
        empties,
    )
