"""From a parser's tree to a whole one."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from neuraltb.treebank import Node, Sentence, Text, Tree, category
from neuraltb.treebank.annotation import Annotation
from neuraltb.whole.draft import Draft, is_spoken
from neuraltb.whole.empties import Inserter
from neuraltb.whole.evidence import Evidence
from neuraltb.whole.functions import Chooser, relabel, tied_nodes, trained_choosers
from neuraltb.whole.lesson import lesson_of
from neuraltb.whole.links import Linker, move_back, write_indices
from neuraltb.whole.token_learning import learn_tokeniser
from neuraltb.whole.tokens import Tokeniser

MOST_WORDS = 300_000  # Of a larger target, a sample is read.
CONTEXT_DROPOUT = 0.3  # The sentence before may be wrongly labelled, or not be the one before it in the text.


class Habits(NamedTuple):
    """What most of the target's trees do."""

    has_lemmas: bool
    is_multiline: bool
    has_crossing_branches: bool
    hangs_punctuation_from_top: bool


@dataclass(frozen=True, eq=False)
class Finisher:
    """Gives a tree the target's tokens, function tags, empty elements, indices and crossing branches."""

    tokeniser: Tokeniser
    labels: Chooser
    ties: Chooser
    inserter: Inserter
    linker: Linker
    habits: Habits

    @classmethod
    def trained(
        cls, target: Sequence[Tree], twins: Sequence[Sentence | None], source: Sequence[Sentence], seed: int
    ) -> Finisher:
        """`twins` has the source's tree for each of the target's, or None. `source` has others."""
        draw, share = random.Random(seed), MOST_WORDS / sum(len(tree.words) for tree in target)
        lessons = [
            lesson_of(
                tree, twin, context_of(target[at - 1]) if at and draw.random() > CONTEXT_DROPOUT else []
            )
            for at, (tree, twin) in enumerate(zip(target, twins, strict=True))
            if draw.random() < share
        ]
        return cls(
            learn_tokeniser(target, twins, source),
            *trained_choosers(lessons, seed),
            Inserter.trained(lessons, seed),
            Linker.trained(lessons, seed),
            _habits(target),
        )

    def finished(self, pairs: Iterable[tuple[Tree, Sentence | Text]]) -> Iterator[Tree]:
        """Finish each tree, given with the sentence that it was made from. Each sees the one before it."""
        context: list[str] = []
        for tree, given in pairs:
            if tree.words:
                tree = self._finished(tree, given, context)
                context = context_of(tree)
            yield tree

    def _finished(self, tree: Tree, given: Sentence | Text, context: list[str]) -> Tree:
        top = tree.top
        phrases = (node for node in top.walk() if node.is_phrase and node is not top)
        confidences = dict(zip(phrases, tree.bracket_confidences, strict=False))
        origins = self.tokeniser.retokenise(top, given)
        reads_source = self.labels.model.reads_source or self.inserter.model.reads_source
        source = None if isinstance(given, Text) or not reads_source else given
        draft = Draft(top, Evidence(source, [each.start for each in origins]) if source else None, context)
        relabel(draft, self.labels)
        tied = tied_nodes(draft, self.ties)
        empties, options = self.inserter.insert(draft)
        links = self.linker.link(draft, tied, list(empties))
        self.linker.drop_rivals(links, empties)
        empties |= self.linker.add_missing(draft, links, options)
        by_span = {(node.start, node.end, node.category): chance for node, chance in confidences.items()}
        write_indices(top, links)
        if self.habits.has_lemmas and not isinstance(given, Text):
            _add_lemmas(draft, given, origins)
        if self.habits.has_crossing_branches:
            move_back(links)
        if self.habits.hangs_punctuation_from_top:
            _raise_punctuation(draft)
        annotation = Annotation.of(top, by_start=self.habits.has_crossing_branches)
        spans = ((start, end, category(label)) for start, end, label in annotation.spans.brackets)
        in_order = (node for node in top.walk() if node.is_empty) if empties else ()
        prediction = tree.prediction._replace(
            bracket_confidences=tuple(by_span.get(span, tree.confidence or 0) for span in spans)
            if confidences
            else (),
            empty_confidences=tuple(
                (empties[e], links[e].confidence if e in links else None) for e in in_order
            ),
            alignment=tuple(map(tuple, origins)),
            alternatives=tuple(_moved(tree.prediction.alternatives, origins)),
        )
        return replace(tree, **annotation.spans._asdict(), annotation=annotation, prediction=prediction)


def _moved(
    alternatives: Iterable[tuple[int, int, str, float]], origins: Sequence[range]
) -> Iterator[tuple[int, int, str, float]]:
    """Onto the new words, each of which goes with the input word in which it begins."""
    for start, end, label, chance in alternatives:
        if inside := [at for at, origin in enumerate(origins) if start <= origin.start < end]:
            yield inside[0], inside[-1] + 1, label, chance


def context_of(before: Tree) -> list[str]:
    """The features that a tree gives to the one after it: its top label and its last words."""
    label = before.brackets[0].label if before.brackets else ""
    return [f"x {part}" for part in label.split("-")] + [f"xw {word.lower()}" for word in before.words[-2:]]


def _habits(target: Sequence[Tree]) -> Habits:
    sample = target[:: 1 + len(target) // 500]
    tokens = [token for tree in sample for token in tree.tokens]
    crosses = any(tree.annotation and tree.annotation.order and tree.gapped_phrases() for tree in sample)
    marks = [w for tree in sample if crosses for w in tree.top.words()[:-1] if not is_spoken(w.form)]
    return Habits(
        has_lemmas=sum(bool(token.lemma) for token in tokens) > len(tokens) / 2,
        is_multiline=sum(bool(tree.margins and tree.margins.multiline) for tree in sample) > len(sample) / 2,
        has_crossing_branches=crosses,
        hangs_punctuation_from_top=sum(bool(w.parent and not w.parent.parent) for w in marks)
        > len(marks) / 2,
    )


def _add_lemmas(draft: Draft, source: Sentence, origins: list[range]) -> None:
    """A word that was split or joined has none, since the source's lemma is not its own."""
    lemmas = [token.lemma for token in source.tokens]
    for word in (node for node in draft.nodes if node.is_word):
        origin = origins[word.start]
        if len(origin) == 1 and origins[max(word.start - 1, 0) : word.start + 2].count(origin) == 1:
            word.entry = word.entry._replace(lemma=lemmas[origin.start])


def _raise_punctuation(draft: Draft) -> None:
    for word in (node for node in draft.nodes if node.is_word and not is_spoken(node.form)):
        parent: Node = word.parent or draft.top
        if parent is not draft.top and any(
            each is not word and each.start < each.end for each in parent.children
        ):
            parent.children.remove(word)
            draft.top.add(word)
