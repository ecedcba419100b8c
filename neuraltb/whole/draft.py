"""A tree while it is being finished, and the features that describe its nodes."""

from collections.abc import Iterator

from neuraltb.treebank import Node
from neuraltb.whole.classifier import SOURCE
from neuraltb.whole.evidence import Evidence

NOTHING = "-"
FARTHEST_SIBLING, FARTHEST_ANCESTOR = 6, 4


class Draft:
    """A tree with no crossing branch and no index, whose nodes may change.

    Attributes:
        context: Features of the sentence before.
    """

    def __init__(self, top: Node, source: Evidence | None, context: list[str]) -> None:
        self.top, self.source, self.context = top, source, context
        self.nodes = [node for node in top.walk() if node.start < node.end]
        """Those that have words, each before its children."""
        leaves = [node for node in self.nodes if node.is_word]
        self.words = [leaf.form.lower() for leaf in leaves] + [NOTHING]  # The last serves both ends.
        self.tags = [leaf.label for leaf in leaves] + [NOTHING]
        self.categories = {node: node.category for node in self.nodes}
        self.children = {node: overt(node) for node in self.nodes}
        """Those that have words."""
        self.keywords: dict[Node, tuple[int, int]] = {}
        """With no head rules, a phrase's first and last bare words stand for it, or its first phrase's."""
        for node in reversed(self.nodes):
            children = self.children[node]
            bare = [child.start for child in children if child.is_word and is_spoken(child.form)]
            phrases = (self.keywords[child] for child in children if child.is_phrase)
            self.keywords[node] = (bare[0], bare[-1]) if bare else next(phrases, (node.start, node.start))

    def place_of(self, node: Node) -> tuple[str, str]:
        """A node's category and its parent's, and those with its neighbours' too."""
        family, names = self.children[node.parent or node], self.categories
        at = family.index(node)
        short = f"{names[node]} {names[node.parent or node]}"
        return short, " ".join(
            [short, str(min(at, 1)), *map(names.__getitem__, family[max(at - 1, 0) : at + 2])]
        )

    def shape_of(self, node: Node) -> tuple[str, str]:
        """A phrase's category and its parent's, and those with its first and last children's too."""
        children, names = self.children[node], self.categories
        short = f"{names[node]} {names[node.parent or node]}"
        return short, f"{short} {names[children[0]]} {names[children[-1]]} {min(len(children), 3)}"

    def of_node(self, node: Node) -> list[str]:
        """What tells a node's function: itself, its family and its words."""
        parent = node.parent or node
        own, words, tags, (first, last) = self.categories[node], self.words, self.tags, self.keywords[node]
        family, children = self.children[parent] if node.parent else [node], self.children[node]
        at = family.index(node)
        left, right = label_at(family, at - 1), label_at(family, at + 1)
        names = [
            *(
                own,
                f"p {parent.label}",
                f"p {own} {parent.label}",
                f"g {own} {(parent.parent or parent).label}",
            ),
            *(f"l {own} {left}", f"r {own} {right}", f"lr {own} {left} {right}"),
            *(f"f {words[first]}", f"f {own} {words[first]}", f"ft {own} {tags[first]}"),
            *(
                f"z {words[last]}",
                f"z {own} {words[last]}",
                f"zt {own} {tags[last]}",
                f"zs {words[last][-3:]}",
            ),
            *(
                f"0 {words[node.start]}",
                f"9 {words[node.end - 1]}",
                f"n {own} {_size(node.end - node.start)}",
            ),
            *(f"b {words[node.start - 1]}", f"bt {own} {tags[node.start - 1]}", f"a {words[node.end]}"),
            f"cs {own} {' '.join([self.categories[child] for child in children[:4]])}",
        ]
        names += [f"c {own} {child.label}" for child in children[:FARTHEST_SIBLING]]
        if children and children[-1].is_phrase:  # Such as the object of a preposition
            inner = self.keywords[children[-1]]
            names += f"i {words[inner[1]]}", f"i {words[first]} {words[inner[1]]}", f"if {words[inner[0]]}"
            names += f"it {words[first]} {tags[inner[1]]}", f"is {words[first]} {words[inner[1]][-3:]}"
        for other in range(max(at - FARTHEST_SIBLING, 0), min(at + FARTHEST_SIBLING + 1, len(family))):
            if other != at:
                side, sibling = "<" if other < at else ">", family[other]
                names.append(f"s{side} {own} {sibling.label}")
                if sibling.is_word:
                    names += f"sw {words[sibling.start]}", f"sw {words[sibling.start]} {words[first]}"
        names += [f"w {word}" for word in words[node.start : min(node.end, node.start + 10)]]
        if parent.parent is None:
            names += self.context
            names += [f"e {word[-2:]}" for word in words[node.start : min(node.end, node.start + 20)]]
        return names + (self.source.of_phrase(node) if self.source else [])

    def of_parent(self, node: Node) -> list[str]:
        """What tells whether a phrase lacks something. Its ancestors have their empty elements already."""
        own, words, children = self.categories[node], self.words, self.children[node]
        names = [
            own,
            f"L {node.label}",
            f"cs {own} {' '.join([self.categories[child] for child in children[:5]])}",
        ]
        names += [f"F {function}" for function in node.functions]
        for child in children[: 2 * FARTHEST_SIBLING]:
            names += f"c {own} {child.label}", f"cw {words[self.keywords[child][0]]}"
            names += [f"cf {function}" for function in child.functions]
            names += [f"ce {words[child.start][-2:]}"] if child.is_word else []
        path = own
        for height, (child, ancestor) in enumerate(_upwards(node, FARTHEST_ANCESTOR), 1):
            path += f" {ancestor.category}"
            at = ancestor.children.index(child)
            names += (
                f"{height} {ancestor.label}",
                f"u {path}",
                f"{height}l {path} {_sign(ancestor.children, at - 1)}",
            )
            for sibling in ancestor.children[max(at - FARTHEST_SIBLING, 0) : at]:
                names.append(f"{height}< {own} {_sign([sibling], 0)}")
                if height <= 2 and sibling.start < sibling.end:
                    names.append(f"{height}w {words[self.keywords[sibling][0]]}")
            names += [
                f"{height}> {own} {each.label}" for each in ancestor.children[at + 1 : at + 4] if height <= 2
            ]
        names += self._waiting(node)
        if node.parent is None or node.parent.parent is None:
            names += self.context
        if self.source:
            names += self.source.of_phrase(node)
            names += [f"{SOURCE}o {own} {arc}" for arc in self.source.reaching_out(node)[:6]]
        return names

    def _waiting(self, node: Node) -> Iterator[str]:
        """The phrases that open its ancestors, one of which may need a trace, and what lies between."""
        own, last = self.categories[node], self.categories[self.children[node][-1]]
        between = set[str]()
        for child, ancestor in _upwards(node, 2 * FARTHEST_ANCESTOR):
            first = ancestor.children[0]
            if first is not child and first.is_phrase:
                yield from (f"^ {first.label} {own}", f"^ {first.category} {own} {last}")
                yield f"^ {first.category} {' '.join(sorted(between))}"
            between.update(_sign([each], 0) for each in ancestor.children[1:] if each.start == each.end)
            if first.start == first.end:
                between.add(_sign([first], 0))
            if ancestor.category not in (own, self.categories[child]) and child is not node:
                between.add(self.categories[child])

    def of_gaps(self, node: Node) -> list[list[str]]:
        """What tells each gap between a phrase's children from the others."""
        own, words, tags, children = self.categories[node], self.words, self.tags, self.children[node]
        labels = [NOTHING, NOTHING, *(child.label for child in children), NOTHING, NOTHING]
        source, gaps = self.source, []
        arcs = (
            [NOTHING, *(source.relations[source.tops(child)[0]] for child in children), NOTHING]
            if source
            else []
        )
        for at in range(len(children) + 1):
            place = children[at].start if at < len(children) else node.end
            second, left, right, third = labels[at : at + 4]
            names = [
                *(f"l {own} {left}", f"r {own} {right}", f"lr {own} {left} {right}"),
                *(
                    f"ll {second} {left}",
                    f"rr {right} {third}",
                    f"at {own} {min(at, 4)} {at == len(children)}",
                ),
                *(f"b {words[place - 1]}", f"a {words[place]}", f"tt {tags[place - 1]} {tags[place]}"),
                f"br {words[place - 1]} {right}",
            ]
            names += [f"< {self.categories[child]}" for child in children[max(at - FARTHEST_SIBLING, 0) : at]]
            if source:
                names += f"{SOURCE}l {arcs[at]}", f"{SOURCE}r {arcs[at + 1]}"
                names += [f"{SOURCE}e {empty}" for empty in source.empties.get(place, ())]
            gaps.append(names)
        return gaps


def overt(node: Node) -> list[Node]:
    return [child for child in node.children if child.start < child.end]


def label_at(nodes: list[Node], at: int) -> str:
    return nodes[at].label if 0 <= at < len(nodes) else NOTHING


def is_spoken(word: str) -> bool:
    """Whether it is no punctuation."""
    return word.isalnum() or any(map(str.isalnum, word))


def _sign(nodes: list[Node], at: int) -> str:
    """A node's label, with the empty element that is all it holds."""
    if at < 0 or nodes[at].start < nodes[at].end:
        return label_at(nodes, at)
    return f"{nodes[at].label} {(nodes[at].children or nodes[at:])[0].form}"


def _upwards(node: Node, most: int) -> Iterator[tuple[Node, Node]]:
    for _ in range(most):
        if node.parent is None:
            return
        yield node, node.parent
        node = node.parent


def _size(words: int) -> int:
    return words.bit_length()
