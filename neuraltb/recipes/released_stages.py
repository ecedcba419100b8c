"""A converter that a run folder has in format 1. Its recipe is gone, so this checks what that recipe read."""

from dataclasses import replace

from neuraltb.console import say
from neuraltb.model.converter import Converter
from neuraltb.model.parser import Parser
from neuraltb.recipes.corpora import Corpora
from neuraltb.recipes.fingerprints import digest, job_fingerprint
from neuraltb.recipes.stages import Stages
from neuraltb.training.fit import Job
from neuraltb.treebank import Tree, as_brackets, sentence_key

# The numbers of that recipe, which its fingerprints hold
SOURCE_WORDS, LONGEST_SOURCE, SMALL_TARGET_WORDS = 70_000, 100, 10_000
FIRST_EPOCH_SCALE, LR_SCALE, NEARLY_ALL, DEFAULT_ROUNDS = 0.45, 1.5, 0.95, 2


def released_converter(parser: Parser, job: Job, corpora: Corpora, stages: Stages) -> Converter | None:
    """The finished converter in `stages`, if it is in format 1 and its data and settings are unchanged."""
    mark, first_mark = stages.fingerprint("converter", 1), stages.fingerprint("converter 1", 1)
    if mark is None or first_mark is None:
        return None
    first, sample = _first_job(parser, job, corpora, stages), _sample(corpora)
    if first is None or job_fingerprint(first, stages.hardware) != first_mark:
        return None
    is_paired, parser_mark = first.epoch_scale == 1, parser.record["fingerprint"]
    rounds = job.training.rounds if "rounds" in job.training.model_fields_set else DEFAULT_ROUNDS
    last = 1 if not sample else 2 if is_paired else rounds
    if mark != digest([parser_mark, stages.fingerprint(f"converter {last}", 1)]):
        return None
    inputs = [parser_mark, *([first_mark] if is_paired else []), *sample]
    if (stages.kept_trees("sample converted 1", inputs if sample else None) is not None) != bool(sample):
        return None
    folder = stages.place("converter")
    say(f"Reusing the converter in {folder}, from an earlier release. Delete it to train a better one.")
    return Converter.load(folder, stages.hardware)


def _first_job(parser: Parser, job: Job, corpora: Corpora, stages: Stages) -> Job | None:
    target, dev = (
        [
            e
            if e.source and sentence_key(e.source.words) == sentence_key(e.words)
            else e._replace(source=None)
            for e in each
        ]
        for each in (corpora.target, corpora.dev)
    )
    is_small = sum(len(example.words) for example in target) < SMALL_TARGET_WORDS
    width = max(job.model.width // (4 if is_small else 2), min(job.model.width, 64))
    first = replace(
        job,
        scheme=parser.network.batcher.scheme,
        model=job.model.model_copy(update={"encoder": "none", "width": width}),
        training=job.training.model_copy(update={"learning_rate": LR_SCALE * job.training.learning_rate}),
    )
    pairs, paired_dev = ([example for example in each if example.source] for each in (target, dev))
    if paired_dev and len(pairs) >= NEARLY_ALL * len(target):
        return replace(first, train=pairs, dev=paired_dev)
    made_up = stages.kept_trees("pairs 1")
    if made_up is None or len(made_up) != len(target + dev) - len(pairs + paired_dev):
        return None
    sources = iter(made_up)
    whole = [
        example if example.source else example._replace(source=next(sources)) for example in target + dev
    ]
    return replace(first, train=whole[: len(target)], dev=whole[len(target) :], epoch_scale=FIRST_EPOCH_SCALE)


def _sample(corpora: Corpora) -> list[Tree]:
    source = corpora.source or ()
    usable = [sentence for sentence in source if 0 < len(sentence.words) <= LONGEST_SOURCE] or source
    share = min(SOURCE_WORDS / max(sum(len(sentence.words) for sentence in usable), 1), 1)
    return [as_brackets(usable[int(number / share)]) for number in range(int(len(usable) * share))]
