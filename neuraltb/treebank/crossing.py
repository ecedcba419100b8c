"""Trees with crossing branches, made into trees that brackets can hold."""

from itertools import pairwise

from neuraltb.treebank.node import Node

_HEAD_FUNCTIONS = {"HD", "hd", "Head", "H"}


def gapped_phrases(top: Node) -> list[tuple[str, tuple[int, ...]]]:
    """The label and the words of each phrase whose words do not stand together."""
    counts: dict[Node, int] = {}
    for node in reversed(list(top.walk())):
        counts[node] = node.is_word + sum(counts[child] for child in node.children)
    gapped = (node for node, count in counts.items() if count < node.end - node.start)
    return sorted((node.label, tuple(word.start for word in node.words())) for node in gapped)


def make_continuous(top: Node) -> dict[Node, Node]:
    """Move nodes until no branch crosses, and put all children in the order of the sentence.

    Punctuation that hangs from the top goes down into the phrase around it. Then each phrase keeps the
    unbroken run of words that has its head, and its other children go up (Boyd, 2007).

    Returns:
        The old parent of each node that went up.
    """
    lower_punctuation(top)
    rising: dict[Node, list[Node]] = {}
    origins: dict[Node, Node] = {}
    for node in reversed(list(top.walk())):
        if not node.children or node.start == node.end:
            continue
        parts = [part for child in node.children for part in (child, *rising.pop(child, ()))]
        runs = _runs(sorted((part for part in parts if part.start < part.end), key=lambda part: part.start))
        kept = max(runs, key=lambda run: _claim(run, node))
        rising[node] = [part for run in runs if run is not kept for part in run]
        for part in rising[node]:
            origins.setdefault(part, node)
        _set_children(node, kept)
    return origins


def lower_punctuation(top: Node) -> None:
    """NEGRA, TIGER and Alpino hang punctuation from the top, where it would break the phrases around it."""
    marks = [child for child in top.children if child.is_word and not any(map(str.isalnum, child.form))]
    for mark in marks:
        holder = top
        while around := [child for child in holder.children if child.start < mark.start < child.end]:
            holder = min(around, key=lambda child: child.end - child.start)
        if holder is not top:
            top.children.remove(mark)
            holder.add(mark)


def _runs(parts: list[Node]) -> list[list[Node]]:
    runs = [parts[:1]]
    for before, part in pairwise(parts):
        if before.end < part.start:
            runs.append([])
        runs[-1].append(part)
    return runs


def _claim(run: list[Node], phrase: Node) -> tuple[bool, bool, int]:
    """The run with the phrase's head is best, then one with any of its own children, then the longest."""
    own = [part for part in run if part.parent is phrase]
    has_head = any(_HEAD_FUNCTIONS.intersection(part.functions) for part in own)
    return has_head, bool(own), run[-1].end - run[0].start


def _set_children(node: Node, kept: list[Node]) -> None:
    """A child with no words stays behind the sibling that it followed."""
    followers: dict[Node | None, list[Node]] = {part: [] for part in (None, *kept)}
    last = None
    for child in node.children:
        if child.start == child.end:
            followers[last].append(child)
        elif child in followers:
            last = child
    node.children, node.start, node.end = [], kept[0].start, kept[-1].end
    for part, after in followers.items():
        for child in after if part is None else (part, *after):
            node.add(child)
