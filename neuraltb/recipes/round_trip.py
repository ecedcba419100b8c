"""Teach a model to read source trees, making up pairs where the user has none.

    1. Convert the source as well as we can so far.
    2. Train the reverse direction: converted tree → true source tree.
    3. Run that on the true target trees.
    4. Train the forward direction: made-up source tree → true target tree. Go to 1.

Each model learns to write only true trees; all that is made up is input. Each network goes on from the one
of the round before. The development trees set the ensemble's weights, and join the last training.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from neuraltb.console import say
from neuraltb.conversion.details import MorphologyGuesser, contexts, detailed_example
from neuraltb.conversion.familiarity import FEWEST_TO_LEARN_FROM, source_profile
from neuraltb.conversion.informed import informed_decoder
from neuraltb.conversion.learned import Ensemble
from neuraltb.evaluation.estimate import CALIBRATING, FEWEST_PAIRS, measured_calibration
from neuraltb.model.converter import Converter, EnsembleWeights, SourceProfile
from neuraltb.model.example import Details, Example
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.fingerprints import digest, job_fingerprint
from neuraltb.recipes.made_up import made_up_sources
from neuraltb.recipes.pairs import as_pairs
from neuraltb.recipes.released_stages import released_converter
from neuraltb.recipes.stages import Stages
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import ConversionSettings
from neuraltb.training.fit import Job, fit
from neuraltb.training.linear import fit_linear
from neuraltb.treebank import DependencyTree, Sentence, Tree, text_key
from neuraltb.treebank.assessment import Calibration

LONGEST_SOURCE = 100  # Longer sentences cost much and teach nothing new.
NEARLY_ALL = 0.95  # With this share of the target paired, a round trip would add little.
FORWARD_SHAPE, REVERSE_SHAPE = (96, 3), (64, 2)  # The most width, and the layers
LR_SCALE = 2.0
DEFAULT_WEIGHTS = EnsembleWeights(network=0.23, parser=0.09, linear=0.42)  # Where no real pairs can set them
REVERSE_WEIGHTS = EnsembleWeights(network=0.35, parser=0.0, linear=0.65)


class Effort(NamedTuple):
    """How long each training is: the `epoch_scale` of its network, and the epochs of its linear scorer."""

    source_words: int
    """How much of the source is read. The reverse model gains little from more."""
    early: float
    reverse: float
    last: float
    early_linear: int
    last_linear: int


FULL = Effort(source_words=50_000, early=0.15, reverse=0.15, last=0.8, early_linear=3, last_linear=5)
QUICK = Effort(source_words=15_000, early=0.03, reverse=0.04, last=0.13, early_linear=2, last_linear=3)


def effort_for(job: Job) -> Effort:
    return QUICK if job.training.quick else FULL


def rounds_for(job: Job) -> int:
    return 1 if job.training.quick else job.training.rounds


def with_converter(parser: Parser, job: Job, corpora: Corpora, stages: Stages) -> Parser:
    """Add a converter to `parser`, which `job` trained."""
    trip = RoundTrip(parser, job, corpora, stages)
    converter = released_converter(parser, job, corpora, stages) or trip.converter()
    profile = source_profile([each.source for each in (*trip.sources, *trip.target) if each.source])
    profile = profile._replace(calibration=converter.source.calibration)
    return replace(parser, converter=replace(converter, source=profile))


@dataclass(frozen=True)
class RoundTrip:
    parser: Parser
    job: Job
    corpora: Corpora
    stages: Stages

    @property
    def effort(self) -> Effort:
        return effort_for(self.job)

    @cached_property
    def target(self) -> list[Example]:
        return as_pairs(self.corpora.target, self.parser.network.batcher.scheme)

    @cached_property
    def dev(self) -> list[Example]:
        return as_pairs(self.corpora.dev, self.parser.network.batcher.scheme)

    @cached_property
    def sources(self) -> list[Example]:
        return [
            detailed_example(*each)
            for each in source_sample(self.corpora.source or (), self.effort.source_words)
        ]

    def converter(self) -> Converter:
        real = _paired(self.target)
        is_paired = len(real) >= NEARLY_ALL * len(self.target)
        converter = self._early(0, real, None) if is_paired or len(real) >= FEWEST_TO_LEARN_FROM else None
        if is_paired:
            return self._last(_paired(self.target + self.dev), converter)
        rounds, reverse = rounds_for(self.job) if self.sources else 1, None
        for number in range(1, rounds + 1):
            examples = self.target + self.dev if number == rounds else self.target
            reverse = self._reverse(number, _paired(examples) + self._converted(number, converter), reverse)
            pairs = self._with_made_up_sources(number, reverse, examples)
            if number < rounds:
                converter = self._early(number, pairs, converter)
        return self._last(pairs, converter)

    def _converted(self, number: int, converter: Converter | None) -> list[Example]:
        """The sample of the source, with the trees that it is converted to so far."""
        parser, sources = replace(self.parser, converter=converter), self.sources
        if not sources:
            return []

        def convert() -> list[Tree]:
            if converter is not None:
                return Ensemble.of(parser).convert(sources)
            trees = [each.source for each in sources if each.source]
            return parser.decode(sources, informed_decoder(parser, trees, ConversionSettings()), "Converting")

        inputs = [parser.record["fingerprint"], converter and converter.fingerprint]
        inputs += ((each.source, each.details) for each in sources)
        trees = self.stages.trees(f"sample converted {number}", inputs, convert)
        return [source._replace(gold=tree) for source, tree in zip(sources, trees, strict=True)]

    def _reverse(self, number: int, pairs: list[Example], start: Converter | None) -> Converter:
        job = self._job(f"reverse model {number}", [pair.reversed() for pair in pairs], start, *REVERSE_SHAPE)
        job = replace(job, scheme=Scheme(), epoch_scale=self.effort.reverse)
        return self._trained(job, REVERSE_WEIGHTS, self.effort.early_linear)

    def _with_made_up_sources(
        self, number: int, reverse: Converter, examples: list[Example]
    ) -> list[Example]:
        """Real pairs keep their own source."""
        unpaired = [example for example in examples if not example.source]
        real = [*self.sources, *_paired(examples)]
        are_dependencies = all(isinstance(each.guide, DependencyTree) for each in real)
        predict = partial(
            made_up_sources, reverse, unpaired, self.job.training.seed + number, are_dependencies
        )
        inputs = [reverse.fingerprint, are_dependencies, *(each.gold for each in unpaired)]
        made_up = iter(self.stages.trees(f"pairs {number}", inputs, predict))
        guess = MorphologyGuesser(real)

        def paired(example: Example, source: Tree) -> Example:
            return example._replace(source=source, details=Details(guess(source), example.details.context))

        return [example if example.source else paired(example, next(made_up)) for example in examples]

    def _early(self, number: int, pairs: list[Example], start: Converter | None) -> Converter:
        job = replace(
            self._job(f"converter {number}", pairs, start, *FORWARD_SHAPE), epoch_scale=self.effort.early
        )
        weights = start.weights if start else DEFAULT_WEIGHTS
        return self._trained(job, weights, self.effort.early_linear, held_out=_paired(self.dev))

    def _last(self, pairs: list[Example], start: Converter | None) -> Converter:
        job = replace(self._job("converter", pairs, start, *FORWARD_SHAPE), epoch_scale=self.effort.last)
        last = self._trained(job, start.weights if start else DEFAULT_WEIGHTS, self.effort.last_linear)
        calibration = self._calibration(start, last) if start else None
        return replace(last, source=SourceProfile(calibration=calibration._asdict())) if calibration else last

    def _calibration(self, early: Converter, last: Converter) -> Calibration | None:
        gold = [each.gold for each in self.corpora.dev if each.source and each.gold]
        learned = {text_key(each.words) for each in self.target + self.dev}
        unseen = [each for each in self.sources if text_key(each.words) not in learned]
        if min(len(gold), len(unseen)) < FEWEST_PAIRS:
            return None
        sample, places = evenly_spaced(unseen, CALIBRATING), evenly_spaced(range(len(gold)), CALIBRATING)
        before, after = (Ensemble.of(replace(self.parser, converter=each)) for each in (early, last))
        pairs = _paired(self.dev)
        return measured_calibration(
            [gold[at] for at in places],
            before.convert([pairs[at] for at in places], "Calibrating"),
            *(each.convert(sample, "Calibrating") for each in (before, after)),
        )

    def _job(self, name: str, pairs: list[Example], start: Converter | None, width: int, layers: int) -> Job:
        shape = {"encoder": "none", "width": min(width, self.job.model.width), "layers": layers}
        return replace(
            self.job,
            name=name,
            train=pairs,
            dev=(),
            scheme=self.parser.network.batcher.scheme,
            model=self.job.model.model_copy(update=shape),
            start=start.reader if start else None,
            lr_scale=LR_SCALE,
        )

    def _trained(
        self, job: Job, weights: EnsembleWeights, linear_epochs: int, held_out: Sequence[Example] = ()
    ) -> Converter:
        def train(checkpoint: Path | None) -> Converter:
            reader = fit(replace(job, name=job.name + self.stages.suffix), self.stages.hardware, checkpoint)
            linear = fit_linear(job.train, reader.network.batcher.scheme, job.training.seed, linear_epochs)
            marked = replace(reader, record=reader.record | {"fingerprint": mark})
            converter = Converter(marked, linear, weights)
            if held_out:
                converter = replace(
                    converter, weights=Ensemble(converter, self.parser).fitted_weights(held_out)
                )
                votes = (f"{name} {vote:.2f}" for name, vote in converter.weights._asdict().items())
                say(f"  weights of the votes, from the development pairs: {', '.join(votes)}")
            return converter

        mark = digest(
            [
                job_fingerprint(job, self.stages.hardware),
                self.parser.record["fingerprint"],
                weights,
                linear_epochs,
            ]
            + [each.details for each in job.train]
            + [(each.source, each.details, each.gold) for each in held_out]
        )
        return self.stages.converter(job.name, mark, train)


def _paired(examples: Sequence[Example]) -> list[Example]:
    return [example for example in examples if example.source]


def source_sample(source: Sequence[Sentence], words: int) -> list[tuple[Sentence, tuple[str, ...]]]:
    """Sentences from all through the source, each with its context."""
    placed = list(zip(source, contexts(each.words for each in source), strict=True))
    usable = [each for each in placed if 0 < len(each[0].words) <= LONGEST_SOURCE] or placed
    share = min(words / max(sum(len(sentence.words) for sentence, _ in usable), 1), 1)
    return [usable[int(number / share)] for number in range(int(len(usable) * share))]
