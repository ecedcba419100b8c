"""What a source tree says of each of the target's words, whatever its scheme and tokenisation."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from neuraltb.treebank import DependencyTree, Node, Sentence, Tree, without_indices
from neuraltb.whole.classifier import SOURCE

NO_HEAD = -1


class Evidence:
    """A source as arcs between the target's words.

    Attributes:
        heads: Of each word, or `NO_HEAD`.
        relations: Each word's relation to its head. In brackets, the label of the highest phrase it heads.
        details: Each word's tags, lemma and features, and its enhanced relations.
        empties: The source's own empty elements, by the word that they stand before.
    """

    def __init__(self, source: Sentence, origins: Sequence[int | None]) -> None:
        """`origins` gives the source's word for each of the target's."""
        heads, relations, empties = _arcs(source)
        places: dict[int | None, int] = {}
        for place, origin in enumerate(origins):
            places.setdefault(origin, place)
        self._source, self._origins = source, origins
        self.heads, self.relations = list[int](), list[str]()
        for place, origin in enumerate(origins):
            if origin is not None and places[origin] == place:
                self.heads.append(places.get(heads[origin], NO_HEAD))
                self.relations.append(relations[origin])
            else:  # A later part of a word, or a word that the source lacks
                self.heads.append(max(place - 1, 0))
                self.relations.append("+")
        self._tops: dict[Node, list[int]] = {}
        self._features: dict[Node, list[str]] = {}
        self.dependents: list[list[int]] = [[] for _ in origins]
        for place, head in enumerate(self.heads):
            if head not in (NO_HEAD, place):
                self.dependents[head].append(place)
        self.empties = {places.get(origin, len(origins)): found for origin, found in empties.items()}

    @cached_property
    def details(self) -> list[list[str]]:
        own = [
            [
                token.tag,
                *filter(None, (token.fine_tag, token.lemma)),
                *(f"{name}={value}" for name, value in token.features),
                *(f"+{relation}" for _, relation in token.enhanced),
            ]
            for token in self._source.tokens
        ]
        return [[] if origin is None else own[origin] for origin in self._origins]

    def tops(self, node: Node) -> list[int]:
        """The words of a node whose heads lie outside it. The one with the most dependents is first."""
        start, end = node.start, node.end
        if end - start == 1:
            return [start]
        if node not in self._tops:
            found = [at for at, head in enumerate(self.heads[start:end], start) if not start <= head < end]
            self._tops[node] = sorted(found, key=lambda at: -len(self.dependents[at])) or [start]
        return self._tops[node]

    def of_phrase(self, node: Node) -> list[str]:
        """Its head word with its relation and dependents, and the arcs that cross its edges."""
        if node in self._features:
            return self._features[node]
        first, *others = self.tops(node)
        tag, relations = SOURCE, self.relations
        names = [f"{tag}{relations[first]}", f"{tag}{relations[first]} {node.category}"]
        names += [f"{tag}d {detail}" for detail in self.details[first]]
        names += [f"{tag}t {relations[at]}" for at in others[:3]]
        for at in self.dependents[first][:12]:
            side = "<" if at < node.start else ">" if at >= node.end else "="
            names.append(f"{tag}{side} {relations[at]}")
        if (head := self.heads[first]) != NO_HEAD:
            names += f"{tag}h {relations[head]}", f"{tag}hd {''.join(self.details[head][:1])}"
        self._features[node] = names
        return names

    def reaching_out(self, node: Node) -> list[str]:
        """The relations and tags of the words outside a node whose heads lie in it."""
        return [
            f"{'<' if word < at else '>'} {self.relations[word]} {''.join(self.details[word][:1])}"
            for at in range(node.start, node.end)
            for word in self.dependents[at]
            if not node.start <= word < node.end
        ]


def _arcs(source: Sentence) -> tuple[Sequence[int], Sequence[str], dict[int, list[str]]]:
    if isinstance(source, DependencyTree):
        return [head - 1 for head in source.heads], source.relations, {}
    return _arcs_of_brackets(source)


def _arcs_of_brackets(tree: Tree) -> tuple[list[int], list[str], dict[int, list[str]]]:
    """A phrase's head is taken to be its first bare word, or else the head of its first phrase."""
    heads, relations = [NO_HEAD] * len(tree.words), list(tree.tags)
    empties, head_of = defaultdict[int, list[str]](list), dict[Node, int]()
    for node in reversed(list(tree.top.walk())):
        if node.is_empty and node.parent:
            empties[node.start].append(f"{without_indices(node.parent.label)} {without_indices(node.form)}")
        elif node.is_word:
            head_of[node] = node.start
        elif children := [child for child in node.children if child in head_of]:
            bare = (child for child in children if child.is_word and any(map(str.isalnum, child.form)))
            head = head_of[node] = head_of[
                next(bare, next((c for c in children if c.is_phrase), children[0]))
            ]
            for child in children:
                if head_of[child] != head:
                    heads[head_of[child]] = head
                    relations[head_of[child]] = " ".join([child.category, *child.functions])
    return heads, relations, empties
