"""The stages that a job will have, with the rough size of each. Only the plan and the time left use these."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from neuraltb.model.example import Example
from neuraltb.recipes import arc_round_trip, round_trip
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.loop import FIRST_EPOCH_SCALE, LATER_EPOCH_SCALE, iteration_name
from neuraltb.recipes.weighting import MOST_BRANCH_WORDS
from neuraltb.schedule import Stage
from neuraltb.settings import RetrainingSettings
from neuraltb.training.fit import Job
from neuraltb.training.plan import MOST_EPOCHS, MOST_EPOCHS_SMALL_ENCODER, default_epochs
from neuraltb.treebank import Sentence, Text

PARSER, CONVERTER, CONVERSION = "train the parser", "train the converter", "convert the source"
# Beside a word of the parser's training. The converter has no encoder, so beside one it is cheaper still.
CONVERTER_COST, CONVERTER_COST_BESIDE_ENCODER, CONVERSION_COST = 0.6, 0.3, 1.0
# A dependency converter runs on the CPU, however fast the parser is.
ARC_CONVERTER_SECONDS, ARC_CONVERSION_SECONDS = 2e-4, 5e-4


def parser_stage(job: Job) -> Stage:
    return Stage(PARSER, f"on {len(job.train):,} trees", _read(job, _words(job.train), job.epoch_scale))


def converter_stage(job: Job, corpora: Corpora, suffix: str) -> Stage:
    sizes = {"source sentences": len(corpora.source or ()), "pairs": len(corpora.pairs)}
    detail = "from " + " and ".join(f"{count:,} {name}" for name, count in sizes.items() if count)
    effort, rounds = round_trip.effort_for(job), round_trip.rounds_for(job)
    source, target = min(_words(corpora.source or ()), effort.source_words), _words(corpora.target)
    is_paired = len(corpora.pairs) >= round_trip.NEARLY_ALL * len(corpora.target)
    if corpora.has_dependencies:
        words = arc_round_trip.work(
            target + _words(corpora.dev), _words(corpora.pairs), source, 0 if is_paired else rounds
        )
        return Stage(CONVERTER + suffix, detail, words, seconds=ARC_CONVERTER_SECONDS)
    plain = replace(job, model=job.model.model_copy(update={"encoder": "none"}))
    early = _read(plain, target, effort.early)
    reverse = _read(plain, source + _words(corpora.pairs), effort.reverse)
    words = (early if is_paired else rounds * (early + reverse)) + _read(plain, target, effort.last)
    cost = CONVERTER_COST if job.model.encoder == "none" else CONVERTER_COST_BESIDE_ENCODER
    return Stage(CONVERTER + suffix, detail, words, cost)


def conversion_stage(source: Sequence[Sentence], to_dependencies: bool) -> Stage:
    seconds = ARC_CONVERSION_SECONDS if to_dependencies else None
    return Stage(CONVERSION, f"of {len(source):,} sentences", _words(source), CONVERSION_COST, seconds)


def iteration_stages(
    job: Job, corpora: Sequence[Sequence[Sentence | Text]], settings: RetrainingSettings
) -> list[Stage]:
    target, added = _words(job.train), sum(map(_words, corpora))
    branches = 0 if settings.converted_weight else (1 + len(corpora)) * min(2 * target, MOST_BRANCH_WORDS)
    first = f"on the target and {sum(map(len, corpora)):,} more sentences"
    return [
        Stage(
            iteration_name(number),
            first if number == 1 else "if development F1 is still rising",
            _read(job, target + added, FIRST_EPOCH_SCALE if number == 1 else LATER_EPOCH_SCALE) + branches,
        )
        for number in range(1, settings.iterations + 1)
    ]


def _read(job: Job, words: int, epoch_scale: float) -> int:
    most = MOST_EPOCHS if job.model.encoder == "none" else MOST_EPOCHS_SMALL_ENCODER
    return words * (job.training.epochs or default_epochs(words, epoch_scale, most))


def _words(sentences: Iterable[Example | Sentence | Text]) -> int:
    return sum(len(each.words) for each in sentences)
