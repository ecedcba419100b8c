"""Constituency trees."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from neuraltb.drawing import Drawing
from neuraltb.errors import Location
from neuraltb.treebank.escapes import code, escape_label, escape_word
from neuraltb.treebank.labels import TRACE_TAG, is_wrapper


class Bracket(NamedTuple):
    """A phrase over the words `[start, end)`."""

    start: int
    end: int
    label: str


@dataclass(frozen=True, slots=True, repr=False)
class Tree:
    """An immutable constituency tree. It is stored flat, so no depth meets the recursion limit.

    Attributes:
        words: The sentence, unescaped (`(`, not `-LRB-`) and without traces.
        tags: One for each word.
        brackets: The phrases in the order that they open, with labels as written (`NP-SBJ-1`).
        root: The label of the wrapper around the tree: `""` for `( (S ...))`, `"TOP"`, or None for none.
        escapes: The bracket characters that are written as `-LRB-` and the like.
        traced: The same tree with its traces as words, if it had any. This is what gets written.
        auto: If it was read from CCGbank's AUTO format, its text there, with its heads and parts of speech.
        id: The sentence's name in its treebank.
        comments: The comment lines above it, without their `#`.
        location: Where it was read.
        confidence: From a parser, the F1 that it expects this tree to have, between 0 and 1.
        bracket_confidences: From a parser, the probability of each of `brackets`.
        unmet: Why its constraints could not all hold. It was then parsed without them.
    """

    words: tuple[str, ...]
    tags: tuple[str, ...]
    brackets: tuple[Bracket, ...]
    root: str | None = ""
    escapes: str = field(default="()", compare=False)
    traced: Tree | None = None
    auto: str | None = field(default=None, compare=False)
    id: str | None = field(default=None, compare=False)
    comments: tuple[str, ...] = field(default=(), compare=False)
    location: Location | None = field(default=None, compare=False)
    confidence: float | None = field(default=None, compare=False)
    bracket_confidences: tuple[float, ...] = field(default=(), compare=False)
    unmet: str | None = field(default=None, compare=False)

    def chains(self) -> dict[tuple[int, int], tuple[str, ...]]:
        """Give the labels on each span that has any, outermost first."""
        labels: dict[tuple[int, int], list[str]] = {}
        for start, end, label in self.brackets:
            labels.setdefault((start, end), []).append(label)
        return {span: tuple(chain) for span, chain in labels.items()}

    @property
    def is_binary(self) -> bool:
        """Whether no node has over two children."""
        spans = {(0, len(self.words)), *self.chains()}
        return sum(end - start > 1 for start, end in spans) == len(self.words) - 1

    def __str__(self) -> str:
        """Write the tree as one line of brackets. A tree without words is a blank line."""
        if not self.words:
            return ""
        shown = self.traced or self
        opening: list[list[str]] = [[] for _ in shown.words]
        closing = [0] * len(shown.words)
        for start, end, label in shown.brackets:
            opening[start].append(f"({escape_label(label)} ")
            closing[end - 1] += 1
        line = " ".join(
            f"{''.join(opened)}({self._spell_tag(tag)} {escape_word(word, self.escapes)}){')' * closed}"
            for opened, tag, word, closed in zip(opening, shown.tags, shown.words, closing, strict=True)
        )
        if self.root is None and shown._stands_alone():
            return line
        return f"({escape_label(self.root or '')} {line})"

    def __repr__(self) -> str:
        return f"<Tree of {len(self.words)} words: {preview(self.words)}>"

    def _repr_html_(self) -> str:
        return Drawing.of(self)._repr_html_()

    def _repr_svg_(self) -> str:
        return Drawing.of(self).svg()

    def to_nltk(self) -> Any:
        """The same as an `nltk.Tree`, with its root and traces, and with unescaped words."""
        from nltk import Tree as Node

        shown, top = self.traced or self, Node(self.root or "", [])
        open_nodes, waiting = [(top, len(shown.words))], list(reversed(shown.brackets))
        for at, (word, tag) in enumerate(zip(shown.words, shown.tags, strict=True)):
            while open_nodes[-1][1] <= at:
                open_nodes.pop()
            while waiting and waiting[-1].start == at:
                _, end, label = waiting.pop()
                open_nodes[-1][0].append(node := Node(label, []))
                open_nodes.append((node, end))
            open_nodes[-1][0].append(Node(tag, [word]))
        return top[0] if self.root is None and shown._stands_alone() else top

    def _spell_tag(self, tag: str) -> str:
        if tag == TRACE_TAG and self.traced is None:  # A real word, which must not be read back as a trace.
            return code(tag[0]) + tag[1:]
        return escape_label(tag) or "_"

    def _stands_alone(self) -> bool:
        """Tell whether one node holds the whole sentence, and would not be read back as a wrapper."""
        if not self.brackets:
            return len(self.words) == 1
        start, end, label = self.brackets[0]
        return (start, end) == (0, len(self.words)) and not is_wrapper(label)


def preview(words: tuple[str, ...]) -> str:
    """Show the start of a sentence."""
    return textwrap.shorten(" ".join(words[:40]), 60, placeholder=" ...")
