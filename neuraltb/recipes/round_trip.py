"""Teach a parser to read source trees, making up pairs where the user has none.

    1. Convert the source as well as we can so far.
    2. Train the reverse direction: converted tree → true source tree.
    3. Run that on the true target trees.
    4. Train the forward direction: made-up source tree → true target tree. Go to 1.

Each model learns to write only true trees; all that is made up is input.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from neuraltb.console import say
from neuraltb.conversion.familiarity import source_profile
from neuraltb.conversion.informed import informed_decoder
from neuraltb.conversion.learned import DEFAULT_WEIGHTS, WITHOUT_LINEAR, fit_ensemble_weights, learned_decoder
from neuraltb.conversion.sources import convert_with
from neuraltb.model.converter import Converter
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.fingerprints import digest
from neuraltb.recipes.stages import Stages
from neuraltb.settings import ConversionSettings
from neuraltb.training.fit import Job
from neuraltb.training.linear import fit_linear
from neuraltb.treebank import Sentence, Tree, as_brackets

MOST_SOURCE_WORDS = 70_000  # The reverse model gains little from more.
LONGEST_SOURCE = 100  # Longer sentences cost much and teach nothing new.
FIRST_EPOCH_SCALE, LATER_EPOCH_SCALE = 0.45, 0.35
SMALL_TARGET_WORDS = 10_000  # Below this, a narrower converter does better.
FASTER = 1.5  # With no encoder to disturb, these networks take a higher learning rate.
CONVERTED_WEIGHT = 0.5
NEARLY_ALL = 0.95  # With this share of the target paired, a round trip would add little.


def with_converter(parser: Parser, job: Job, corpora: Corpora, stages: Stages) -> Parser:
    """Add a network that reads source trees to `parser`, which `job` trained.

    It starts from scratch: one grown from the parser knows the target by heart, and neglects the source.
    """
    words = sum(len(example.words) for example in corpora.target)
    width = max(job.model.width // (4 if words < SMALL_TARGET_WORDS else 2), min(job.model.width, 64))
    small = replace(
        job,
        scheme=parser.network.batcher.scheme,
        model=job.model.model_copy(update={"encoder": "none", "width": width}),
        training=job.training.model_copy(update={"learning_rate": FASTER * job.training.learning_rate}),
    )
    sources, pairs = _sample(corpora.source or ()), corpora.pairs
    paired_dev = [example for example in corpora.dev if example.source]
    if paired_dev and len(pairs) >= NEARLY_ALL * len(corpora.target):
        converter = _from_pairs(parser, replace(small, train=pairs, dev=paired_dev), sources, stages)
    else:
        converter, pairs = _by_round_trip(parser, small, corpora, sources, stages)
    mark = digest([parser.record["fingerprint"], converter.record["fingerprint"]])
    whole = stages.converter(mark, lambda: _with_linear(parser, converter, pairs, paired_dev))
    profile = source_profile([*sources, *(pair.source for pair in corpora.pairs if pair.source)])
    return replace(parser, converter=replace(whole, source=profile))


def _with_linear(
    parser: Parser, reader: Parser, pairs: list[Example], paired_dev: list[Example]
) -> Converter:
    say(f"Fitting the converter's linear scorer to {len(pairs):,} pairs.")
    converter = Converter(reader, fit_linear(pairs, reader.network.batcher.scheme), DEFAULT_WEIGHTS)
    return replace(converter, weights=fit_ensemble_weights(replace(parser, converter=converter), paired_dev))


def _with_reader(parser: Parser, reader: Parser | None) -> Parser:
    if reader is None:
        return parser
    converter = Converter(reader, None, WITHOUT_LINEAR, fingerprint=reader.record["fingerprint"])
    return replace(parser, converter=converter)


def _from_pairs(parser: Parser, job: Job, sources: Sequence[Tree], stages: Stages) -> Parser:
    """No pair needs making up. The source still adds its words, with the trees that it is converted to."""
    converter = stages.fit(replace(job, name="converter 1"))
    if not sources:
        return converter
    converted = _converted(_with_reader(parser, converter), sources, 1, stages)
    more = [Example(s.words, s, tree, CONVERTED_WEIGHT) for s, tree in zip(sources, converted, strict=True)]
    return stages.fit(
        replace(
            job, name="converter 2", train=[*job.train, *more], start=converter, epoch_scale=FIRST_EPOCH_SCALE
        )
    )


def _by_round_trip(
    parser: Parser, job: Job, corpora: Corpora, sources: Sequence[Tree], stages: Stages
) -> tuple[Parser, list[Example]]:
    """Also returns the last round's pairs."""
    converter = reverse = None
    for number in range(1, job.training.rounds + 1 if sources else 2):
        backwards = [pair.reversed() for pair in corpora.pairs]
        if sources:
            converted = _converted(_with_reader(parser, converter), sources, number, stages)
            backwards += (Example(s.words, tree, s) for s, tree in zip(sources, converted, strict=True))
        step = replace(job, epoch_scale=FIRST_EPOCH_SCALE if number == 1 else LATER_EPOCH_SCALE)
        reverse = stages.fit(_reverse_job(replace(step, start=reverse), number, backwards))
        paired = _with_made_up_sources(reverse, corpora.target + corpora.dev, number, stages)
        target, dev = paired[: len(corpora.target)], paired[len(corpora.target) :]
        converter = stages.fit(
            replace(step, name=f"converter {number}", train=target, dev=dev, start=converter)
        )
    assert converter is not None
    return converter, target


def _converted(parser: Parser, sources: Sequence[Tree], number: int, stages: Stages) -> Sequence[Tree]:
    def convert() -> list[Tree]:
        if parser.reads_source:
            return convert_with(learned_decoder(parser), parser, sources)
        return convert_with(informed_decoder(parser, sources, ConversionSettings()), parser, sources)

    return stages.trees(f"sample converted {number}", parser, sources, convert)


def _sample(source: Sequence[Sentence]) -> list[Tree]:
    """Sentences from all through the source, as brackets."""
    usable = [sentence for sentence in source if 0 < len(sentence.words) <= LONGEST_SOURCE] or source
    share = min(MOST_SOURCE_WORDS / max(sum(len(sentence.words) for sentence in usable), 1), 1)
    return [as_brackets(usable[int(number / share)]) for number in range(int(len(usable) * share))]


def _reverse_job(job: Job, number: int, examples: list[Example]) -> Job:
    step = max(len(examples) // 100, 15)
    return replace(
        job,
        name=f"reverse model {number}",
        train=[example for at, example in enumerate(examples, 1) if at % step],
        dev=examples[step - 1 :: step] or examples,
        scheme=Scheme(),
    )


def _with_made_up_sources(
    reverse: Parser, examples: list[Example], number: int, stages: Stages
) -> list[Example]:
    """Real pairs keep their own source."""
    unpaired = [Example(example.words, example.gold) for example in examples if not example.source]
    predict = partial(reverse.predict, unpaired, function_tags=True, description="Making pairs")
    made_up = iter(stages.trees(f"pairs {number}", reverse, [each.source for each in unpaired], predict))
    return [example if example.source else example._replace(source=next(made_up)) for example in examples]
