"""Converting into dependencies with a `SourceModel`, and the informed method, which makes one on the spot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from neuraltb.arcs.analysis import Analysis
from neuraltb.arcs.arc_scorer import ArcScorer
from neuraltb.arcs.converter import SourceModel, Votes, analysis_of, retokenised
from neuraltb.arcs.forest import ArcForest
from neuraltb.arcs.guidance import drawn_to, guided, with_shared_names
from neuraltb.arcs.phrases import SourceReader
from neuraltb.arcs.templates import View
from neuraltb.model.dependency_parser import ArcBatch
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import DependencyTree, Sentence, Tree
from neuraltb.whole.tokens import Tokeniser

INFORMED_WORDS, INFORMED_ROUNDS, INFORMED_EPOCHS = 20_000, 2, 2
INFORMED_VOTES = Votes(scorer=1.0, parser=0.4)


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
            views = self.model.views(example.guide, example.words)
            parsed = batch.forests[number] if self.model.votes.parser else None
            yield views[0], self.model.forest(views, labels, parsed)

    def __call__(self, batch: Any) -> list[Any]:
        found = zip(batch.examples, self.forests(batch), strict=True)
        return [self.model.tree(each.words, view, forest.decode()) for each, (view, forest) in found]

    def convert(self, parser: Parser, sources: Sequence[Sentence], description: str) -> list[DependencyTree]:
        trees: list[Any] = parser.decode(list(map(self.example, sources)), self, description)
        return trees


class Parsed(NamedTuple):
    """A source sentence, with the parser's scores over the target's words."""

    source: Sentence
    words: Sequence[str]
    forest: ArcForest


def parsed_sample(parser: Parser, sources: Sequence[Sentence], tokeniser: Tokeniser) -> list[Parsed]:
    def with_forests(batch: Any) -> list[Parsed]:
        return [
            Parsed(each.guide, each.words, with_shared_names(forest, each.words, each.guide))
            for each, forest in zip(batch.examples, batch.forests, strict=True)
        ]

    examples = [Example(retokenised(tokeniser, each), guide=each) for each in sources if each.words]
    return [each for batch in parser.scan(examples, with_forests, "Parsing a sample") for each in batch]


def informed_model(parser: Parser, sources: Sequence[Sentence]) -> SourceModel:
    sample = evenly_spaced(sources, INFORMED_WORDS, sum(len(each.words) for each in sources))
    sample = [each for each in sample if each.words] or [next(each for each in sources if each.words)]
    return fitted_guidance(parsed_sample(parser, sample, Tokeniser()), Tokeniser())


def fitted_guidance(sample: Sequence[Parsed], tokeniser: Tokeniser) -> SourceModel:
    """Learn how the source's structure goes with the target's, with no true trees.

    It takes the parser's guided trees as correct and fits a scorer that sees no words. The sum of the two
    models gives better trees, to which the scorer is fitted again.
    """
    labels = sample[0].forest.labels
    trees = [_best(guided(forest, words, source), words) for source, words, forest in sample]
    reader = SourceReader.trained(
        [(each.source, tree) for each, tree in zip(sample, trees, strict=True)], 0, False
    )
    lessons = []
    for (source, words, forest), tree in zip(sample, trees, strict=True):
        read = reader(source).aligned(words)
        # The heads of phrases are a majority's choice, and so are more often right than the parser is.
        lessons.append(
            (View.of(read), _best(drawn_to(forest, read.heads), words) if isinstance(source, Tree) else tree)
        )
    for number in range(1, INFORMED_ROUNDS + 1):
        arcs = ArcScorer.trained(lessons, labels, {"structure": INFORMED_EPOCHS}, 0)
        model = SourceModel(tokeniser, reader, arcs, None, INFORMED_VOTES)
        if number < INFORMED_ROUNDS:
            lessons = [
                (view, _best(model.forest([view], labels, forest), words))
                for (view, _), (_, words, forest) in zip(lessons, sample, strict=True)
            ]
    return model


def _best(forest: ArcForest, words: Sequence[str]) -> Analysis:
    return analysis_of(words, forest.decode())
