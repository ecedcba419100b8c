"""Teach a dependency model to read source trees. The steps are those of `round_trip`.

Brackets are read as dependencies first, so one kind of model serves for both directions.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from neuraltb import schedule
from neuraltb.arcs.analysis import Analysis
from neuraltb.arcs.arc_scorer import ArcScorer
from neuraltb.arcs.converter import SourceModel, Votes, analysis_of
from neuraltb.arcs.forest import ArcForest, Labels
from neuraltb.arcs.phrases import SourceReader
from neuraltb.arcs.tagger import Tagger
from neuraltb.arcs.templates import View
from neuraltb.arcs.tokens import tokeniser_for
from neuraltb.console import say
from neuraltb.conversion.arc_models import INFORMED_WORDS, fitted_guidance, parsed_sample
from neuraltb.conversion.familiarity import FEWEST_TO_LEARN_FROM, source_profile
from neuraltb.model.arc_converter import ArcConverter
from neuraltb.model.example import Example, truths
from neuraltb.model.parser import Parser
from neuraltb.recipes.arc_calibration import arc_calibration
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.fingerprints import digest, in_full
from neuraltb.recipes.round_trip import NEARLY_ALL, effort_for, rounds_for, source_sample
from neuraltb.recipes.stages import Stages
from neuraltb.sampling import evenly_spaced
from neuraltb.training.fit import Job
from neuraltb.treebank import Sentence, Tree, as_brackets
from neuraltb.whole.tokens import Tokeniser

EARLY, LAST, LAST_OF_FEW = {"all": 3}, {"all": 5}, {"all": 6, "parts": 10}  # Each scorer's epochs
TAGGER_EPOCHS = 3
MOST_WORDS = 150_000  # Of the target. The features of each word's candidates take about 12 kB.
FEW_WORDS = 30_000  # A smaller target has time for two scorers, and gains from them.
FOLDS = 3
NOISE = 0.8  # In log odds
ALONE, BESIDE_PARSER = Votes(scorer=0.65, parser=0.0), Votes(scorer=0.5, parser=0.1)
# The trees that teach the reverse model. If they followed the guessed heads of brackets closely, it would
# learn to copy. A source's own arcs are no guess, and are worth more than a small target's parser.
FROM_BRACKETS, FROM_ARCS = Votes(scorer=0.1, parser=1.0), Votes(scorer=1.0, parser=0.6)
EARLY_WORDS = 12_000  # Of each side. So only the last round is long.
LAST_COST, LAST_COST_OF_FEW = 2, 4  # The time that the last training takes, where an early one takes 1

Pair = tuple[Sentence, Analysis]
"""A sentence of the source, and its tree in the target's scheme."""


def with_arc_converter(parser: Parser, job: Job, corpora: Corpora, stages: Stages) -> Parser:
    """Add a converter to `parser`, which `job` trained, and which has its finisher."""
    trip = ArcRoundTrip(parser, job, corpora)
    seen = [*trip.sources, *(source for source, _ in trip.pairs)]
    settings = [parser.record["fingerprint"], rounds_for(job)]
    mark = digest([*settings, [bool(each.guide) for each in trip.target], *map(in_full, seen)])
    profile = source_profile(list(map(as_brackets, seen)))

    def train(_: object) -> ArcConverter:
        model = trip.model()
        measured = arc_calibration(model, parser, corpora, trip.sources, trip.seed)
        return ArcConverter(model, profile._replace(calibration=measured._asdict() if measured else None))

    return replace(parser, converter=stages.converter("converter", mark, train, ArcConverter.load))


def work(target: int, paired: int, source: int, rounds: int) -> int:
    """About how much `ArcRoundTrip.model` does with so many words. An early training on one word counts 1.

    With no `rounds`, it learns from the pairs alone.
    """
    target, paired = min(target, MOST_WORDS), min(paired, MOST_WORDS)
    last = (LAST_COST_OF_FEW if target <= FEW_WORDS else LAST_COST) * target
    if not rounds:
        return last + paired  # A trial on the pairs calibrates it.
    early = _round_work(paired, min(source, EARLY_WORDS), min(target - paired, EARLY_WORDS))
    first = _first_work(paired, source)
    return first + (rounds - 1) * early + _round_work(paired, source, target - paired) + last - target


def _first_work(paired: int, source: int) -> int:
    """The model before the first round learns from the pairs, or else twice from a sample of the source."""
    return paired or 2 * min(source, INFORMED_WORDS)


def _round_work(paired: int, source: int, unpaired: int) -> int:
    """Each word is trained on and converted once, and a pair serves both directions."""
    return 2 * (paired + source + unpaired)


@dataclass(frozen=True)
class ArcRoundTrip:
    parser: Parser
    job: Job
    corpora: Corpora

    @cached_property
    def target(self) -> Sequence[Example]:
        """No weight is set on the development trees, so they are learned from too."""
        examples = [*self.corpora.target, *self.corpora.dev]
        words = sum(len(each.words) for each in examples)
        if words <= MOST_WORDS:
            return examples
        say(f"The converter learns from about {MOST_WORDS:,} of the target's {words:,} words, pairs first.")
        paired = [each for each in examples if each.guide]
        size = sum(len(each.words) for each in paired)
        others = [each for each in examples if not each.guide and size < MOST_WORDS]
        return [
            *evenly_spaced(paired, MOST_WORDS, size),
            *evenly_spaced(others, max(MOST_WORDS - size, 1), words - size),
        ]

    @cached_property
    def pairs(self) -> list[Pair]:
        return [
            (each.guide, Analysis.of(each.arcs, False)) for each in self.target if each.guide and each.arcs
        ]

    @cached_property
    def unpaired(self) -> list[Analysis]:
        return [Analysis.of(each.arcs, False) for each in self.target if each.arcs and not each.guide]

    @cached_property
    def sources(self) -> list[Sentence]:
        sample = source_sample(self.corpora.source or (), effort_for(self.job).source_words)
        return [sentence for sentence, _ in sample if sentence.words]

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return tokeniser_for(truths(self.target), [each.guide for each in self.target], self.sources)

    @property
    def seed(self) -> int:
        return self.job.training.seed

    def model(self) -> SourceModel:
        if self.pairs:
            say(f"Training the converter on {len(self.pairs):,} pairs.")
        if len(self.pairs) >= NEARLY_ALL * len(self.target):
            return self._forward(SourceReader.trained(self.pairs, self.seed, True), [], is_last=True)
        sample = parsed_sample(self.parser, self.sources, self.tokeniser)
        if len(self.pairs) >= FEWEST_TO_LEARN_FROM or not sample:
            model = self._forward(SourceReader.trained(self.pairs, self.seed, True), [], is_last=False)
        else:
            model = fitted_guidance(evenly_spaced(sample, INFORMED_WORDS, _size(sample)), self.tokeniser)
        reader, rounds = model.reader, rounds_for(self.job) if sample else 1
        real = [(reader(source).aligned(tree.words), tree) for source, tree in self.pairs]
        read = [(reader(each.source).aligned(each.words), each.forest) for each in sample]
        paired = _size([tree for _, tree in real])
        schedule.advance(_first_work(paired, _size(sample)))
        for number in range(1, rounds + 1):
            is_last = number == rounds
            sources: Sequence[tuple[Analysis, ArcForest]] = read
            trees: Sequence[Analysis] = self.unpaired
            if not is_last:  # Each early round takes other sentences.
                sources = evenly_spaced(read[number:] + read[:number], EARLY_WORDS, _size(sample))
                trees = evenly_spaced([*trees[number:], *trees[:number]], EARLY_WORDS, _size(trees))
            task = f"making up sources for {len(trees):,} target trees"
            say(f"Round {number} of {rounds}: {task}{schedule.time_left()}.")
            converted = [(source, self._converted(model, source, parsed)) for source, parsed in sources]
            made_up = self._reverse(real + converted, number)
            model = self._forward(reader, [(made_up(tree), tree) for tree in trees], is_last)
            schedule.advance(_round_work(paired, _size([each for each, _ in sources]), _size(trees)))
        return model

    def _converted(self, model: SourceModel, source: Analysis, parsed: ArcForest) -> Analysis:
        view, finisher = View.of(source), cast(Any, self.parser.finisher)
        votes = FROM_BRACKETS if isinstance(self.sources[0], Tree) else FROM_ARCS
        forest = replace(model, votes=votes).forest([view], parsed.labels, parsed)
        tree = analysis_of(source.words, forest.decode())
        return tree._replace(features=model.tagger(view, tree)) if model.tagger else finisher.tagged(tree)

    def _reverse(
        self, pairs: Sequence[tuple[Analysis, Analysis]], number: int
    ) -> Callable[[Analysis], Analysis]:
        """Gives a target tree a source: a noisy one, as the best would teach a converter too much trust."""
        lessons = [(_without_lemmas(tree), source) for source, tree in pairs]
        relations = sorted({label for source, _ in pairs for label in source.labels})
        labels = Labels(relations, sorted({tag for source, _ in pairs for tag in source.tags}))
        random = np.random.default_rng([self.seed, number])
        arcs = ArcScorer.trained(lessons, labels, EARLY, self.seed)
        tagger = Tagger.trained(lessons, TAGGER_EPOCHS, self.seed)
        lemmas = _lemmas([source for source, _ in pairs])

        def made_up(tree: Analysis) -> Analysis:
            view = _without_lemmas(tree)
            source = analysis_of(tree.words, arcs.forest(view, labels).noisy(NOISE, random).decode())
            own = (
                lemmas.get(word, lemma if lemmas else "")
                for word, lemma in zip(tree.words, tree.lemmas, strict=True)
            )
            return source._replace(lemmas=tuple(own), features=tagger(view, source))

        return made_up

    def _forward(
        self, reader: SourceReader, made_up: list[tuple[Analysis, Analysis]], is_last: bool
    ) -> SourceModel:
        real = [(reader(source).aligned(tree.words), tree) for source, tree in self.pairs]
        lessons = [(View.of(source), tree) for source, tree in real + made_up]
        is_thorough = is_last and not self.job.training.quick
        has_few = _size([tree for _, tree in lessons]) <= FEW_WORDS
        epochs: Mapping[str, float] = (LAST_OF_FEW if has_few else LAST) if is_thorough else EARLY
        tagger = Tagger.trained(lessons, TAGGER_EPOCHS, self.seed)
        others = self._other_readers() if is_thorough and has_few and reader.lexical else []
        if others:
            # A reader is nearly always right on its own pairs, so the scorer also sees them read as new.
            for number, (source, tree) in enumerate(self.pairs):
                lessons.append((View.of(others[number % FOLDS](source).aligned(tree.words)), tree))
            epochs = {name: count / 2 for name, count in epochs.items()}
        arcs = ArcScorer.trained(lessons, self.parser.network.batcher.scheme.arc_labels, epochs, self.seed)
        return SourceModel(self.tokeniser, reader, arcs, tagger, BESIDE_PARSER if made_up else ALONE, others)

    def _other_readers(self) -> list[SourceReader]:
        """Each leaves out one fold of the pairs. Dependencies are read as they are, and need none."""
        if not any(isinstance(source, Tree) for source, _ in self.pairs):
            return []
        folds = ([pair for at, pair in enumerate(self.pairs) if at % FOLDS != fold] for fold in range(FOLDS))
        return [SourceReader.trained(pairs, self.seed + n, True) for n, pairs in enumerate(folds, 1)]


def _size(sentences: Sequence[Any]) -> int:
    return sum(len(each.words) for each in sentences)


def _without_lemmas(tree: Analysis) -> View:
    """Converted trees have none, so the reverse model must not rely on them."""
    return View.of(tree._replace(lemmas=("",) * len(tree.words)))


def _lemmas(sources: Sequence[Analysis]) -> dict[str, str]:
    counts = defaultdict[str, Counter[str]](Counter)
    for word, lemma in (each for source in sources for each in zip(source.words, source.lemmas, strict=True)):
        if lemma:
            counts[word][lemma] += 1
    return {word: seen.most_common(1)[0][0] for word, seen in counts.items()}
