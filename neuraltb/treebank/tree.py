"""Constituency trees."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from neuraltb.drawing import Drawing
from neuraltb.drawing.trees import Traced
from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import Annotation, Spans, nodes_over
from neuraltb.treebank.assessment import Assessment
from neuraltb.treebank.brackets import Bracket, Nesting, are_nested, nesting, opening_order
from neuraltb.treebank.crossing import gapped_phrases
from neuraltb.treebank.escapes import code, escape_label, escape_word
from neuraltb.treebank.labels import TRACE_TAG, is_wrapper, without_functions
from neuraltb.treebank.margins import Margins
from neuraltb.treebank.node import EMPTY, WORD, Entry, Node, Token
from neuraltb.treebank.traces import with_empty_elements

__all__ = ["Bracket", "Prediction", "Tree", "nesting", "preview", "without_function_tags"]

_UNCHANGED: Any = object()


class Prediction(NamedTuple):
    """What a parser says of a tree that it made. `Tree` describes the fields."""

    confidence: float | None = None
    bracket_confidences: tuple[float, ...] = ()
    unmet: str | None = None
    empty_confidences: tuple[tuple[float, float | None], ...] = ()
    alignment: tuple[tuple[int, ...], ...] = ()
    alternatives: tuple[tuple[int, int, str, float], ...] = ()
    """The likely brackets that the tree lacks: start, end, category and probability."""
    assessment: Assessment | None = None


_NO_PREDICTION = Prediction()


@dataclass(frozen=True, slots=True, repr=False, eq=False, init=False)
class Tree:
    """An immutable constituency tree.

    `words`, `tags` and `brackets` show it as a parser sees it. `top` and `tokens` give all its file said.
    A copy that `dataclasses.replace` gives other brackets has no empty elements, as they would have no place.

    >>> tree = neuraltb.Tree(["Owls", "hunt"], ["NNS", "VBP"], [(0, 2, "S"), (0, 1, "NP-SBJ")])
    >>> [(node.category, node.functions) for node in tree.top.walk() if node.functions]
    [('NP', ('SBJ',))]

    Attributes:
        words: The sentence, unescaped (`(`, not `-LRB-`) and without empty elements.
        tags: One for each word.
        brackets: The phrases in the order that they open, with whole labels (`NP-SBJ-1`). They never cross.
        root: The label of the wrapper around the tree: `""` for `( (S ...))`, `"TOP"`, or None for none.
        escapes: The bracket characters that are written as `-LRB-` and the like.
        id: The sentence's name in its treebank.
        comments: The comment lines above it, without their `#`.
        location: Where it was read.
        annotation: Its nodes, or None if the fields above say all that there is.
        margins: What surrounds it in its file.
        prediction: What the parser that made it says of it.
    """

    words: tuple[str, ...]
    tags: tuple[str, ...]
    brackets: tuple[Bracket, ...]
    root: str | None
    escapes: str
    id: str | None
    comments: tuple[str, ...]
    location: Location | None
    annotation: Annotation | None
    margins: Margins | None
    prediction: Prediction

    def __init__(
        self,
        words: Sequence[str],
        tags: Sequence[str],
        brackets: Iterable[tuple[int, int, str]],
        root: str | None = "",
        escapes: str = "()",
        traced: Tree | None = _UNCHANGED,
        auto: str | None = None,
        id: str | None = None,
        comments: tuple[str, ...] = (),
        location: Location | None = None,
        confidence: float | None = _UNCHANGED,
        bracket_confidences: Sequence[float] = _UNCHANGED,
        unmet: str | None = _UNCHANGED,
        *,
        annotation: Annotation | None = None,
        margins: Margins | None = None,
        prediction: Prediction = _NO_PREDICTION,
    ) -> None:
        given: Any = tuple(brackets)
        spans = Spans(tuple(words), tuple(tags), given)
        prediction = Prediction(
            prediction.confidence if confidence is _UNCHANGED else confidence,
            prediction.bracket_confidences
            if bracket_confidences is _UNCHANGED
            else tuple(bracket_confidences),
            prediction.unmet if unmet is _UNCHANGED else unmet,
            *prediction[3:],
        )
        if prediction.bracket_confidences and len(prediction.bracket_confidences) != len(given):
            prediction = prediction._replace(bracket_confidences=())  # They were about other brackets.
        if traced is not _UNCHANGED:
            annotation = _annotation_of_traced(traced)
        if auto is not None:
            from neuraltb.treebank.reading import read_string  # The formats make trees, so not at the top.

            [derivation] = read_string(auto, "the given derivation", "auto")
            assert isinstance(derivation, Tree)
            annotation, margins = derivation.annotation, derivation.margins
        if annotation is None or annotation.spans != spans:
            spans, prediction = _checked(spans, prediction, location)
            if annotation is not None and annotation.spans != spans:
                annotation = annotation.revised(spans)
        values = (*spans, root, escapes, id, comments, location, annotation, margins, prediction)
        for name, value in zip(Tree.__slots__, values, strict=True):
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, annotation: Annotation, **fields: Any) -> Tree:
        return cls(*annotation.spans, annotation=annotation, **fields)

    @property
    def confidence(self) -> float | None:
        """From a parser, the F1 that it expects this tree to have, between 0 and 1."""
        return self.prediction.confidence

    @property
    def bracket_confidences(self) -> tuple[float, ...]:
        """From a parser, the probability of each of `brackets`."""
        return self.prediction.bracket_confidences

    @property
    def unmet(self) -> str | None:
        """Why it had to be parsed without its constraints, or why it is no CCG derivation."""
        return self.prediction.unmet

    @property
    def empty_confidences(self) -> tuple[tuple[float, float | None], ...]:
        """In a whole tree, for each empty element in turn, its probability and that of its link, if any."""
        return self.prediction.empty_confidences

    @property
    def alignment(self) -> tuple[tuple[int, ...], ...]:
        """In a whole tree, for each word, the numbers of the input's words that it was made from."""
        return self.prediction.alignment

    @property
    def assessment(self) -> Assessment | None:
        return self.prediction.assessment

    @property
    def top(self) -> Node:
        """The node that wraps the tree. Below it are the empty elements, notes and crossing branches too."""
        if self.annotation is None:
            leaves = [Entry(WORD, tag, word) for word, tag in zip(self.words, self.tags, strict=True)]
            top = nodes_over(leaves, self.brackets)
        else:
            top = self.annotation.nodes()
        if top.label != (self.root or ""):
            top.entry = top.entry._replace(label=self.root or "", written=None)
        return top

    @property
    def tokens(self) -> tuple[Token, ...]:
        """The words with their lemmas and features."""
        if self.annotation is None:
            return tuple(map(Token, self.words, self.tags))
        return tuple(Token(w.form, w.label, w.lemma, w.features) for w in self.annotation.word_entries())

    @property
    def traced(self) -> Tree | None:
        """The same tree with its empty elements as words, if it has any."""
        spans = self.annotation and self.annotation.spans_with_empty_elements()
        return Tree(*spans, self.root, self.escapes, location=self.location) if spans else None

    @property
    def auto(self) -> str | None:
        """If it was read from CCGbank's AUTO format, its text there."""
        if self.margins is None or self.margins.format != "auto":
            return None
        from neuraltb.treebank.writing import spelled

        return "".join(spelled([self], "auto")).strip("\n")

    @property
    def is_binary(self) -> bool:
        """Whether no node has over two children."""
        spans = {(0, len(self.words)), *self.chains()}
        return sum(end - start > 1 for start, end in spans) == len(self.words) - 1

    def chains(self) -> dict[tuple[int, int], tuple[str, ...]]:
        """Give the labels on each span that has any, outermost first."""
        labels: dict[tuple[int, int], list[str]] = {}
        for start, end, label in self.brackets:
            labels.setdefault((start, end), []).append(label)
        return {span: tuple(chain) for span, chain in labels.items()}

    def nesting(self) -> Nesting:
        """Give the number of the bracket right above each bracket and each word."""
        return nesting(self.brackets, len(self.words))

    def gapped_phrases(self) -> list[tuple[str, tuple[int, ...]]]:
        """Where branches cross, give the label and the words of each phrase that has a gap."""
        return gapped_phrases(self.top) if self.annotation and self.annotation.order else []

    def to_nltk(self) -> Any:
        """The same as an `nltk.Tree`, with its root and empty elements, and with unescaped words."""
        import nltk

        shown = self._shown()
        top, made = Tree(*shown, self.root).top, dict[Node, Any]()
        for node in reversed(list(top.walk())):
            children = [made[child] for child in node.children] if node.is_phrase else [node.form]
            made[node] = nltk.Tree(node.label, children)
        return made[top][0] if self.root is None and _stands_alone(shown) else made[top]

    def __str__(self) -> str:
        """Write the tree as one line of Penn brackets. A tree without words is a blank line."""
        if not self.words:
            return ""
        words, tags, brackets = shown = self._shown()
        opening: list[list[str]] = [[] for _ in words]
        closing = [0] * len(words)
        for start, end, label in brackets:
            opening[start].append(f"({escape_label(label)} ")
            closing[end - 1] += 1
        spelled = [escape_label(tag) or "_" for tag in tags]
        if len(words) == len(
            self.words
        ):  # Then this tag is a real word's, which must not be read as a trace.
            spelled = [code(tag[0]) + tag[1:] if tag == TRACE_TAG else tag for tag in spelled]
        line = " ".join(
            f"{''.join(opened)}({tag} {escape_word(word, self.escapes)}){')' * closed}"
            for opened, tag, word, closed in zip(opening, spelled, words, closing, strict=True)
        )
        return (
            line
            if self.root is None and _stands_alone(shown)
            else f"({escape_label(self.root or '')} {line})"
        )

    def __eq__(self, other: object) -> bool:
        """Trees are equal if their syntax is: lemmas, features, notes and confidence do not count."""
        if not isinstance(other, Tree):
            return NotImplemented
        return (
            (self.words, self.root) == (other.words, other.root)
            and self._shown() == other._shown()
            and self.gapped_phrases() == other.gapped_phrases()
        )

    def __hash__(self) -> int:
        return hash((self.words, self.tags, self.brackets, self.root))

    def __repr__(self) -> str:
        return f"<Tree of {len(self.words)} words: {preview(self.words)}>"

    def _repr_html_(self) -> str:
        return Drawing.of(self)._repr_html_()

    def _repr_svg_(self) -> str:
        return Drawing.of(self).svg()

    def _drawn(self) -> Traced:
        if self.annotation and any(entry.kind == EMPTY for entry in self.annotation.entries):
            return with_empty_elements(self.top, bool(self.annotation.order), self.empty_confidences)
        return Traced(self.words, self.tags, self.brackets, self.nesting(), range(len(self.brackets)), ())

    def _shown(self) -> Spans:
        spans = self.annotation and self.annotation.spans_with_empty_elements()
        return spans or Spans(self.words, self.tags, self.brackets)


def without_function_tags(tree: Tree) -> Tree:
    """`NP-SBJ-1` becomes `NP-1`, so that empty elements keep their antecedents."""
    brackets = tuple(Bracket(start, end, without_functions(label)) for start, end, label in tree.brackets)
    annotation = tree.annotation and tree.annotation.changed(
        lambda node: (
            node.entry._replace(label=without_functions(node.label)) if node.is_phrase else node.entry
        )
    )
    return replace(tree, brackets=brackets, annotation=annotation)


def preview(words: tuple[str, ...]) -> str:
    """Show the start of a sentence."""
    return textwrap.shorten(" ".join(words[:40]), 60, placeholder=" ...")


def _checked(spans: Spans, prediction: Prediction, location: Location | None) -> tuple[Spans, Prediction]:
    """Refuse what makes no tree, and put the brackets in order, each with its confidence."""
    if len(spans.tags) != len(spans.words):
        raise InputError(f"there are {len(spans.words)} words but {len(spans.tags)} tags", location)
    if are_nested(spans.brackets, len(spans.words)):
        return spans, prediction
    brackets = [Bracket(int(start), int(end), label) for start, end, label in spans.brackets]
    order = opening_order(brackets, len(spans.words), location)
    if confidences := prediction.bracket_confidences:
        prediction = prediction._replace(bracket_confidences=tuple(confidences[number] for number in order))
    return spans._replace(brackets=tuple(brackets[number] for number in order)), prediction


def _annotation_of_traced(traced: Tree | None) -> Annotation | None:
    if traced is None:
        return None
    tagged = zip(traced.words, traced.tags, strict=True)
    leaves = [Entry(EMPTY if tag == TRACE_TAG else WORD, tag, word) for word, tag in tagged]
    return Annotation.of(nodes_over(leaves, traced.brackets))


def _stands_alone(spans: Spans) -> bool:
    """Tell whether one node holds the whole sentence, and would not be read back as a wrapper."""
    if not spans.brackets:
        return len(spans.words) == 1
    start, end, label = spans.brackets[0]
    return (start, end) == (0, len(spans.words)) and not is_wrapper(label)
