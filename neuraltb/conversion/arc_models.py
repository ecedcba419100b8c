"""Converting into dependencies with a `SourceModel`, and the informed method, which makes one on the spot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from neuraltb.arcs.analysis import Analysis
from neuraltb.arcs.arc_scorer import ArcScorer
from neuraltb.arcs.converter import SourceModel, Votes, analysis_of, retokenised
from neuraltb.arcs.forest import ArcForest
from neuraltb.arcs.phrases import SourceReader
from neuraltb.arcs.templates import View
from neuraltb.model.dependency_parser import ArcBatch
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import DependencyTree, Sentence
from neuraltb.whole.tokens import Tokeniser

INFORMED_WORDS, INFORMED_ROUNDS, INFORMED_EPOCHS = 25_000, 3, 2
INFORMED_VOTES = Votes(scorer=1.0, parser=0.6)


@dataclass(frozen=True)
class ArcMethod:
    """A decoder for a dependency parser's batches."""

    model: SourceModel

    def example(self, sentence: Sentence) -> Example:
        return Example(self.model.words(sentence), guide=sentence)

    def forests(self, batch: ArcBatch) -> Iterator[tuple[View, ArcForest]]:
        labels = batch.parser.network.batcher.scheme.arc_labels
        for number, example in enumerate(batch.examples):
            assert example.guide is not None
            view = self.model.view(example.guide, example.words)
            parsed = batch.forests[number] if self.model.votes.parser else None
            yield view, self.model.forest(view, labels, parsed)

    def __call__(self, batch: Any) -> list[Any]:
        found = zip(batch.examples, self.forests(batch), strict=True)
        return [self.model.tree(each.words, view, forest.decode()) for each, (view, forest) in found]

    def convert(self, parser: Parser, sources: Sequence[Sentence], description: str) -> list[DependencyTree]:
        trees: list[Any] = parser.decode(list(map(self.example, sources)), self, description)
        return trees


def informed_model(parser: Parser, sources: Sequence[Sentence], tokeniser: Tokeniser) -> SourceModel:
    """Learn how the source's structure goes with the target's, from a sample and with no true trees.

    It takes the parser's trees as correct and fits a scorer that sees no words. The sum of the two models
    gives better trees, to which the scorer is fitted again.
    """
    sample = [
        each
        for each in evenly_spaced(sources, INFORMED_WORDS, sum(len(s.words) for s in sources))
        if each.words
    ]
    examples = [Example(retokenised(tokeniser, each), guide=each) for each in sample]
    scored = parser.scan(examples, _with_forests, "Setting the guidance")
    parsed = [(example.guide, example.words, forest) for batch in scored for example, forest in batch]
    labels, forests = parser.network.batcher.scheme.arc_labels, [forest for _, _, forest in parsed]
    for number in range(1, INFORMED_ROUNDS + 1):
        pairs: list[tuple[Sentence, Analysis]] = [
            (source, analysis_of(words, forest.decode()))
            for (source, words, _), forest in zip(parsed, forests, strict=True)
        ]
        reader = SourceReader.trained(pairs, 0)
        lessons = [(View.of(reader(source).aligned(tree.words)), tree) for source, tree in pairs]
        arcs = ArcScorer.trained(lessons, labels, INFORMED_EPOCHS, [0], "structure")
        model = SourceModel(tokeniser, reader, arcs, None, INFORMED_VOTES)
        if number < INFORMED_ROUNDS:
            forests = [
                model.forest(view, labels, own)
                for (view, _), (_, _, own) in zip(lessons, parsed, strict=True)
            ]
    return model


def _with_forests(batch: Any) -> list[tuple[Any, ArcForest]]:
    return list(zip(batch.examples, batch.forests, strict=True))
