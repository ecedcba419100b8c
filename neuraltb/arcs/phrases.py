"""Brackets read as dependencies, by choosing a head child in each phrase."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from neuraltb.arcs.analysis import (
    EMPTIES,
    LEVEL,
    NO_TIE,
    PARENT,
    SPINE,
    TIE,
    Analysis,
    depths,
    origins_of,
    with_marks,
)
from neuraltb.treebank import DependencyTree, Node, Sentence, Tree, plain, without_indices
from neuraltb.treebank.node import PIECE
from neuraltb.treebank.traces import coindexed
from neuraltb.whole.classifier import Classifier, Question

HIGHEST_LEVEL, LONGEST_SPINE = 3, 3
Choice = Callable[[Node, list[Node], dict[Node, Node]], int]
"""Takes a phrase, its children that have words, and the head word of each node below it."""


@dataclass(frozen=True, eq=False)
class SourceReader:
    """Gives the `Analysis` of a source sentence. Only brackets need its `model`."""

    model: Classifier

    @classmethod
    def trained(cls, pairs: Sequence[tuple[Sentence, Analysis]], seed: int) -> "SourceReader":
        """A phrase's head is the child whose head word stands highest in the paired dependencies."""
        questions = [each for tree, arcs in pairs if isinstance(tree, Tree) for each in _lessons(tree, arcs)]
        return cls(Classifier.trained(questions, 1, seed))

    def __call__(self, sentence: Sentence) -> Analysis:
        if isinstance(sentence, DependencyTree):
            return Analysis.of(sentence)
        top = sentence.top
        return _analysis(sentence, top, _head_words(top, self._choice))

    def _choice(self, phrase: Node, children: list[Node], heads: dict[Node, Node]) -> int:
        return int(self.model.probabilities(_question(phrase, children, heads)).argmax())


def _lessons(tree: Tree, arcs: Analysis) -> list[Question]:
    depth, questions = depths(arcs.heads), []
    origins = origins_of(tree.words, arcs.words)
    height = [min((depth[at] for at in each), default=len(depth) + 1) for each in origins]

    def true_choice(phrase: Node, children: list[Node], heads: dict[Node, Node]) -> int:
        ranks = [
            (height[heads[each].start], not any(map(str.isalnum, heads[each].form))) for each in children
        ]
        best = min(ranks)
        answers = [(at, 0) for at, rank in enumerate(ranks) if rank == best]
        questions.append(_question(phrase, children, heads)._replace(answers=answers))
        return answers[-1][0]

    _head_words(tree.top, true_choice)
    return questions


def _head_words(top: Node, choose: Choice) -> dict[Node, Node]:
    """For each node that has words, its head word."""
    heads: dict[Node, Node] = {}
    for node in reversed(list(top.walk())):
        if node.is_word:
            heads[node] = node
        elif children := [child for child in node.children if child in heads]:
            heads[node] = heads[children[choose(node, children, heads) if len(children) > 1 else 0]]
    return heads


def _question(phrase: Node, children: list[Node], heads: dict[Node, Node]) -> Question:
    own, full = phrase.category, without_indices(phrase.label)
    names = ["<", *(_stem(child) for child in children), ">"]
    forms = ["<", *(plain(heads[child].lemma or heads[child].form).lower() for child in children), ">"]
    kinds = set(names[1:-1])
    places = []
    for at, child in enumerate(children, 1):
        name, label, word = names[at], without_indices(child.label), heads[child]
        rank = f"{name in names[:at]} {name in names[at + 1 :]}"
        features = [f"c {name}", f"l {label}", f"pc {own} {name}", f"pl {own} {label}", f"fl {full} {label}"]
        features += (f"t {word.category}", f"pct {own} {name} {_stem(word)}", f"w {forms[at]}")
        features += (
            f"pw {own} {forms[at]}",
            f"r {own} {name} {rank}",
            f"e {own} {at == 1} {at == len(children)}",
        )
        features += (f"b {own} {names[at - 1]} {name}", f"a {own} {name} {names[at + 1]}")
        features += (f"bw {name} {forms[at - 1]}", f"aw {name} {forms[at + 1]}")
        features += (f"s {name} {other}" for other in sorted(kinds - {name}))
        if len(children) <= 12:
            features += (f"sw {label} {forms[n]}" for n, each in enumerate(children, 1) if each.is_word)
            features += (
                f"wl {forms[at]} {without_indices(each.label)}" for each in children if child.is_word
            )
        places.append(features)
    return Question([f"p {own}", f"f {full}", *(f"k {kind}" for kind in sorted(kinds))], places, [0])


def _stem(node: Node) -> str:
    """Of a tag, what comes before its case or its features."""
    return node.category if node.is_phrase else node.category.split("-")[0] or node.category


def _analysis(tree: Tree, top: Node, heads: dict[Node, Node]) -> Analysis:
    words = [word for word in top.words() if word in heads]
    spines = {word: list(_spine(word, heads)) for word in words}
    ties = _ties(top, heads)
    rows = []
    for word, spine in spines.items():
        largest, parent = spine[-1], spine[-1].parent
        marks = {
            SPINE: " ".join(each.category for each in spine[1:][-LONGEST_SPINE:]),
            EMPTIES: " ".join(sorted({name for node in spine for name in _unspoken(node, heads)})),
        }
        if parent is not None and parent in heads:
            below = spines[heads[parent]]
            level = sum(
                len(each.children) > 1 for each in below[: below.index(parent) if parent in below else None]
            )
            marks |= {PARENT: without_indices(parent.label), LEVEL: str(min(level, HIGHEST_LEVEL))}
        tie, marks[TIE] = next((ties[node] for node in spine if node in ties), (NO_TIE, ""))
        head = heads[parent].start + 1 if parent and heads[parent] is not word else 0
        label = without_indices(largest.label) if largest.is_phrase else _stem(word)
        tag, features = word.category, with_marks(word.features, marks)
        rows.append((tree.words[word.start], word.lemma or "", tag, head, label, features, tie))
    return Analysis._make(zip(*rows, strict=True)) if rows else Analysis((), (), (), (), (), (), ())


def _spine(word: Node, heads: dict[Node, Node]) -> Iterator[Node]:
    """The word and the phrases that it heads, without the node that wraps the tree."""
    node: Node | None = word
    while node and node.parent and heads[node] is word:
        yield node
        node = node.parent


def _unspoken(phrase: Node, heads: dict[Node, Node]) -> Iterator[str]:
    """The empty children of a phrase, and the tag of a word's later piece."""
    for child in phrase.children:
        if child not in heads and (child.is_phrase or child.is_empty or child.entry.kind == PIECE):
            kinds = (without_indices(each.form) for each in child.walk() if each.is_empty)
            yield f"{without_indices(child.label)}:{next(kinds, '')}"


def _ties(top: Node, heads: dict[Node, Node]) -> dict[Node, tuple[int, str]]:
    """For each antecedent, the head of the phrase in which its trace stands, and what kind of trace it is."""
    found: dict[Node, tuple[int, str]] = {}
    for trace, antecedents in coindexed(top).items():
        holder = trace
        while holder.parent and holder.parent not in heads:
            holder = holder.parent
        for each in antecedents if holder.parent else ():
            assert holder.parent
            kind = f"{without_indices(trace.form)} {without_indices(holder.label)}"
            found.setdefault(each, (heads[holder.parent].start + 1, kind))
    return found
