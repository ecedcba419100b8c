"""A target tree taken apart into what the finisher learns to add."""

from collections import defaultdict
from typing import NamedTuple

from neuraltb.treebank import Node, Sentence, Tree, without_indices
from neuraltb.treebank.alignment import Alignment
from neuraltb.treebank.crossing import make_continuous
from neuraltb.treebank.labels import indices, plain_tag
from neuraltb.whole.draft import Draft
from neuraltb.whole.evidence import Evidence

ON_FORM, MOVED = "form", "moved"


class Tie(NamedTuple):
    """How a node is tied to another.

    Attributes:
        own: Where its index stands: on its form (`*T*-1`), or after `-` or `=` on its label, which for an
            empty element is that of the phrase over it. Or `MOVED`, for a crossing branch, with no index.
        antecedent: The sign before the index of the other node.
    """

    own: str
    antecedent: str


class Link(NamedTuple):
    tie: Tie
    antecedents: list[Node]
    """Any of them gives the right index."""


class Lesson(NamedTuple):
    draft: Draft
    """With its function tags and empty elements."""
    links: dict[Node, Link]


def lesson_of(tree: Tree, source: Sentence | None, context: list[str]) -> Lesson:
    top = tree.top
    top.prune(lambda node: not (node.is_phrase or node.is_word or node.is_empty))
    origins = make_continuous(top) if tree.annotation and tree.annotation.order else {}
    groups = defaultdict[int, list[tuple[Node, str]]](list)
    for node in top.walk():
        entry = node.entry
        text = entry.form if node.is_empty else entry.label
        plain = plain_tag(text) if node.is_word else without_indices(text)
        if plain != text:
            for sign, number in indices(text):
                groups[number].append((node, ON_FORM if node.is_empty else sign))
            node.entry = entry._replace(form=plain) if node.is_empty else entry._replace(label=plain)
    links = {node: Link(Tie(MOVED, ""), [origin]) for node, origin in origins.items()}
    for members in groups.values():
        links |= _links(members)
    evidence = Evidence(source, Alignment.of(source.words, tree.words).counterparts()) if source else None
    return Lesson(Draft(top, evidence, context), links)


def _links(members: list[tuple[Node, str]]) -> dict[Node, Link]:
    """Of the nodes that share an index, the antecedent is one with words and a `-`, if there is one."""
    antecedent, sign = min(
        members, key=lambda each: (each[1] == ON_FORM, each[0].start == each[0].end, each[1])
    )
    # Where indices stand on labels, one empty element passes its own on to the next.
    carriers = [
        node for node, own in members if own == "-" and node.start == node.end and node is not antecedent
    ]
    links = {}
    for node, own in members if sign != ON_FORM else ():
        tied = node if node.start < node.end else next((each for each in node.walk() if each.is_empty), None)
        # A second antecedent of a trace is left out, or it would be learned as a tie that needs no trace.
        is_second = tied is node and own == "-" and any(each.start == each.end for each, _ in members)
        if node is not antecedent and tied and not is_second:
            others = [each for each in carriers if own == "-" and each.start < node.start]
            links[tied] = Link(Tie(own, sign), [antecedent, *others])
    return links
