"""The part of a dependency model that reads source trees."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from neuraltb.arcs.analysis import FINE_TAG, NO_TIE, Analysis
from neuraltb.arcs.arc_scorer import ArcScorer
from neuraltb.arcs.forest import ArcForest, Arcs, Labels
from neuraltb.arcs.phrases import SourceReader
from neuraltb.arcs.tagger import Tagger
from neuraltb.arcs.templates import View
from neuraltb.treebank import DependencyTree, Sentence
from neuraltb.treebank.universal import from_rows, spell_pairs
from neuraltb.whole.tokens import Tokeniser

UNCONVENTIONAL = "no tree was found that keeps all the target's conventions"


class Votes(NamedTuple):
    """What each model's scores are multiplied by, before they are added up."""

    scorer: float
    parser: float


@dataclass(frozen=True, eq=False, repr=False)
class SourceModel:
    """From a source sentence to the target's words, and to scores for their arcs, tags and features."""

    tokeniser: Tokeniser
    reader: SourceReader
    arcs: ArcScorer
    tagger: Tagger | None
    votes: Votes
    other_readers: Sequence[SourceReader] = ()
    """Each learned from a part of a few pairs. Where they differ, neither head is sure."""

    def words(self, sentence: Sentence) -> tuple[str, ...]:
        return retokenised(self.tokeniser, sentence)

    def view(self, sentence: Sentence, words: Sequence[str]) -> View:
        return View.of(self.reader(sentence).aligned(words))

    def views(self, sentence: Sentence, words: Sequence[str]) -> list[View]:
        """One for each reader. Those that agree share theirs."""
        read = [each(sentence) for each in (self.reader, *self.other_readers)]
        views = {each: View.of(each.aligned(words)) for each in set(read)}
        return [views[each] for each in read]

    def forest(self, views: Sequence[View], labels: Labels, parsed: ArcForest | None) -> ArcForest:
        """`parsed` is the parser's, which is needed if it has a vote."""
        uses = Counter(map(id, views))
        first, *others = (
            self.arcs.forest(view, labels).times(self.votes.scorer * uses[key] / len(views))
            for key, view in {id(each): each for each in views}.items()
        )
        return sum([*others, *([parsed.times(self.votes.parser)] if parsed else [])], first)

    def tree(self, words: Sequence[str], view: View, arcs: Arcs) -> DependencyTree:
        found = analysis_of(words, arcs)
        return as_tree(found._replace(features=self.tagger(view, found)) if self.tagger else found, arcs)


def retokenised(tokeniser: Tokeniser, sentence: Sentence) -> tuple[str, ...]:
    pieces = tokeniser.pieces(sentence.words, sentence.tags, sentence)
    return tuple(word for piece in pieces for word in piece.words)


def analysis_of(words: Sequence[str], arcs: Arcs) -> Analysis:
    size = len(words)
    return Analysis(
        tuple(words), ("",) * size, arcs.tags, arcs.heads, arcs.relations, ((),) * size, (NO_TIE,) * size
    )


def as_tree(found: Analysis, arcs: Arcs) -> DependencyTree:
    """It has `lines` only if it has features."""
    unmet = None if arcs.is_conventional else UNCONVENTIONAL
    if not any(found.features):
        columns = found.words, found.tags, found.heads, found.labels
        return DependencyTree(*columns, arc_confidences=arcs.confidences, unmet=unmet)
    rows = [
        {"ID": str(at), "FORM": word, "UPOS": tag, "HEAD": str(head), "DEPREL": label}
        | {"XPOS": dict(features).get(FINE_TAG, "_"), "FEATS": spell_features(features)}
        for at, (word, _, tag, head, label, features, _) in enumerate(zip(*found, strict=True), 1)
    ]
    return from_rows(rows, arc_confidences=arcs.confidences, unmet=unmet)


def spell_features(features: Sequence[tuple[str, str]]) -> str:
    own = (each for each in features if each[0] != FINE_TAG)
    return spell_pairs(sorted(own, key=lambda each: each[0].lower()))
