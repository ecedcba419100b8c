"""Brackets read as dependencies, by choosing a head child in each phrase."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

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
from neuraltb.treebank import DependencyTree, Node, Sentence, Tree, category, plain, without_indices
from neuraltb.treebank.node import PIECE
from neuraltb.treebank.traces import coindexed
from neuraltb.whole.classifier import Classifier, Question

HIGHEST_LEVEL, LONGEST_SPINE = 3, 3
WIDEST = 12  # In a wider phrase, pairs of children are too many to be features.
Choice = Callable[[Node, list[Node], dict[Node, Node]], int]
"""Takes a phrase, its children that have words, and the head word of each node below it."""


@dataclass(frozen=True, eq=False)
class SourceReader:
    """Gives the `Analysis` of a source sentence. Only brackets need its `model`.

    One that learns from a parser's trees is not `lexical`: from words it would learn the parser's slips, and
    from labels alone it learns what the parser usually does.
    """

    model: Classifier
    lexical: bool

    @classmethod
    def trained(cls, pairs: Sequence[tuple[Sentence, Analysis]], seed: int, lexical: bool) -> "SourceReader":
        """A phrase's head is the child whose head word stands highest in the paired dependencies."""
        questions = [
            each for tree, arcs in pairs if isinstance(tree, Tree) for each in _lessons(tree, arcs, lexical)
        ]
        return cls(Classifier.trained(questions, 1, seed), lexical)

    def __call__(self, sentence: Sentence) -> Analysis:
        if isinstance(sentence, DependencyTree):
            return Analysis.of(sentence)
        top = sentence.top
        return _analysis(sentence, top, _head_words(top, self._choice))

    def _choice(self, phrase: Node, children: list[Node], heads: dict[Node, Node]) -> int:
        return int(self.model.probabilities(_question(phrase, children, heads, self.lexical)).argmax())


def _lessons(tree: Tree, arcs: Analysis, lexical: bool) -> list[Question]:
    depth, questions = depths(arcs.heads), []
    origins = origins_of(tree.words, arcs.words)
    height = [min((depth[at] for at in each), default=len(depth) + 1) for each in origins]

    def true_choice(phrase: Node, children: list[Node], heads: dict[Node, Node]) -> int:
        ranks = [
            (height[heads[each].start], not any(map(str.isalnum, heads[each].form))) for each in children
        ]
        best = min(ranks)
        answers = [(at, 0) for at, rank in enumerate(ranks) if rank == best]
        questions.append(_question(phrase, children, heads, lexical)._replace(answers=answers))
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


def _question(phrase: Node, children: list[Node], heads: dict[Node, Node], lexical: bool) -> Question:
    labels = tuple((each.label, each.is_word) for each in children)
    question = _of_labels(phrase.label, labels, lexical)
    if not lexical:
        return question
    own, names, places = phrase.category, [_stem(*each) for each in labels], []
    forms = ["<", *(_form(heads[each].lemma or heads[each].form) for each in children), ">"]
    plain_labels = [without_indices(label) for label, _ in labels] if len(children) <= WIDEST else []
    words = [form for form, (_, is_word) in zip(forms[1:], labels, strict=False) if is_word and plain_labels]
    for at, (child, name, known) in enumerate(zip(children, names, question.places, strict=True)):
        tag, form = heads[child].label, forms[at + 1]
        features = [
            *known,
            f"t {tag}",
            f"pct {own} {name} {_stem(tag, True)}",
            f"w {form}",
            f"pw {own} {form}",
        ]
        features += (f"bw {name} {forms[at]}", f"aw {name} {forms[at + 2]}")
        features += [f"sw {plain_labels[at]} {word}" for word in words]
        features += [f"wl {form} {label}" for label in plain_labels] if child.is_word else ()
        places.append(features)
    return Question(question.shared, places, [0])


@lru_cache(maxsize=2**13)
def _of_labels(parent: str, children: tuple[tuple[str, bool], ...], in_full: bool) -> Question:
    """`children` has each one's label, and whether it is a word."""
    own, full = category(parent), without_indices(parent)
    names = ["<", *(_stem(*each) for each in children), ">"]
    kinds, places = sorted(set(names[1:-1])), []
    for at, (written, _) in enumerate(children, 1):
        name, label = names[at], without_indices(written)
        rank, edge = f"{name in names[:at]} {name in names[at + 1 :]}", f"{at == 1} {at == len(children)}"
        features = [
            f"c {name}",
            f"pc {own} {name}",
            f"pl {own} {label}",
            f"r {own} {name} {rank}",
            f"e {own} {edge}",
        ]
        if in_full:
            features += (f"l {label}", f"fl {full} {label}", f"b {own} {names[at - 1]} {name}")
            features += (f"a {own} {name} {names[at + 1]}", *(f"s {name} {k}" for k in kinds if k != name))
            features += {f"sb {label} {other}": 0 for other in names[1:at]}
            features += {f"sa {label} {other}": 0 for other in names[at + 1 : -1]}
        places.append(features)
    return Question([f"p {own}", f"f {full}", *(f"k {kind}" for kind in kinds)] * in_full, places, [0])


@lru_cache(maxsize=2**16)
def _form(word: str) -> str:
    return plain(word).lower()


@lru_cache(maxsize=2**14)
def _stem(label: str, is_word: bool) -> str:
    """Of a tag, what comes before its case or its features."""
    return label.split("-")[0] or label if is_word else category(label)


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
        label = without_indices(largest.label) if largest.is_phrase else _stem(word.label, True)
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
