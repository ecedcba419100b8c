"""The job of `convert`: check all input, train if need be, and then give trees as they are made."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from neuraltb.errors import InputError
from neuraltb.recipes.corpora import load_corpora
from neuraltb.recipes.corrections import with_corrections
from neuraltb.recipes.loading import load_parser
from neuraltb.recipes.shards import Shard
from neuraltb.settings import CONVERT_PARTS, HardwareSettings, Options, ReadingSettings, TrainingData
from neuraltb.treebank import Sentence, Tree, TreebankLike, read
from neuraltb.treebank.reading import each_tree
from neuraltb.treebank.spool import Spool


class TreeStream(NamedTuple):
    first: int
    """The place of its first tree in the whole input."""
    trees: Iterator[Tree]


def converted(
    source: TreebankLike,
    model: Any,
    config: str | PathLike[str] | None,
    checkpoints: Path | None,
    settings: Mapping[str, Any],
    shard: Shard,
) -> TreeStream:
    options = Options.gather(config, settings, CONVERT_PARTS)
    if model is None and options[TrainingData].target is None:
        raise InputError("converting needs a trained model, or a target to train one on")
    if model is not None and (unused := options.given_for_training()):
        raise InputError(
            f"{unused[0]} is for training, and the model is trained already: give only one of them"
        )
    if model is None and shard.total > 1:
        raise InputError("each shard would train a model of its own: train one first, and give --model")
    reading = options[ReadingSettings].keywords
    sentences: Sequence[Sentence]

    if model is None:
        treebank = read(source, **reading)
        corpora = load_corpora(options, source=treebank)
        sentences, corrected = treebank, corpora.corrected

        from neuraltb.recipes.train import Training

        training = Training.plan(corpora, options, checkpoints)
        conversion = training.conversion(treebank)
        parser = training.reader(training.stages.fit(training.job), conversion)
    else:
        sentences, corrected = Spool(each_tree(source, **reading)), ()

        from neuraltb.conversion.methods import prepare

        parser = load_parser(model, options[HardwareSettings])
        conversion = prepare(sentences, options, parser.network.batcher.scheme)
    method, _ = conversion.choose(parser)
    part = shard.of(sentences)
    return TreeStream(part.start, with_corrections(conversion.by(method, parser, sentences[part]), corrected))
