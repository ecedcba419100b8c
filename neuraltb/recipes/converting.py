"""The job of `convert`: check all input, train if need be, and then give trees as they are made."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, cast

from neuraltb import team
from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.recipes.corpora import input_paths, load_corpora
from neuraltb.recipes.corrections import read_corrections, with_corrections
from neuraltb.recipes.inventory import Inventory, tell_unknown
from neuraltb.recipes.keeping import place_for_model
from neuraltb.recipes.loading import load_parser
from neuraltb.recipes.shards import Shard
from neuraltb.recipes.targets import check_kind, check_output_kind
from neuraltb.settings import (
    ALL_PARTS,
    CONVERT_PARTS,
    ConversionSettings,
    HardwareSettings,
    Options,
    ReadingSettings,
    TrainingData,
)
from neuraltb.treebank import Sentence, Tree, Treebank, TreebankLike, read
from neuraltb.treebank.confidence import with_assessment
from neuraltb.treebank.reading import each_tree
from neuraltb.treebank.spool import Spool
from neuraltb.treebank.tree import without_function_tags
from neuraltb.treebank.universal import without_subtypes
from neuraltb.treebank.writing import Layout


class TreeStream(NamedTuple):
    first: int
    """The place of its first tree in the whole input."""
    trees: Iterator[Tree]
    model: Any = None
    """The `Parser` that makes them."""
    is_whole: bool = False

    @property
    def layout(self) -> Layout:
        """That of the model's target."""
        return self.model.layout if self.model else Layout()


class ConvertedTrees(Treebank[Tree]):
    """What `neuraltb.convert` returns: a `Treebank`, with the `model` that made it."""

    __slots__ = ("model",)

    def __init__(self, stream: TreeStream) -> None:
        super().__init__(stream.trees, layout=stream.layout if stream.is_whole else None)
        self.model = stream.model

    def __getstate__(self) -> Any:
        """A copy, or another process, needs only the trees."""
        attributes, slots = cast(Any, super().__getstate__())
        return attributes, slots | {"model": None}


def converted(
    source: TreebankLike,
    model: Any,
    config: str | PathLike[str] | None,
    checkpoints: Path | None,
    settings: Mapping[str, Any],
    shard: Shard,
    save_model: Path | None = None,
    beside: str | None = None,
    update: bool = False,
) -> TreeStream:
    """A model that is made here is saved in `save_model`, or else beside the output `beside`."""
    options = Options.gather(config, settings, CONVERT_PARTS)
    if model is None and options[TrainingData].target is None:
        raise InputError("converting needs a trained model, or a target to train one on")
    if model is not None and (
        unused := options.given_for_training() + ["save_model"] * bool(save_model and not update)
    ):
        raise InputError(
            f"{unused[0]} is for training, and the model is trained already: give only one of them"
        )
    if update and (model is None or options[TrainingData].corrected is None):
        raise InputError("update teaches a trained model from corrections: give --model and --corrected")
    if (model is None or update) and shard.total > 1:
        raise InputError("each shard would train a model of its own: train one first, and give --model")
    reading = options[ReadingSettings].keywords
    sentences: Sequence[Sentence]
    folder = None
    if model is None or update:
        inputs = [source, model, config, *input_paths(Options.gather(config, settings, ALL_PARTS))]
        folder = team.by_leader(lambda: place_for_model(save_model, beside, inputs))

    if model is None:
        sentences = treebank = read(source, **reading)
        corpora = load_corpora(options, source=treebank)
        check_output_kind(beside, corpora.has_dependencies)
        corrected = corpora.corrected

        from neuraltb.recipes.train import Training

        training = Training.plan(corpora, options, checkpoints)
        conversion = training.conversion(treebank)
        parser, method, reason = training.for_conversion(conversion, folder)
    else:
        sentences = Spool(each_tree(source, **options[ReadingSettings].model_dump()))
        corrected = read_corrections(options, sentences)

        from neuraltb.conversion.methods import prepare

        parser = load_parser(model, options[HardwareSettings])
        check_output_kind(beside, parser.writes_dependencies)
        check_kind(corrected, parser.writes_dependencies, "corrected")
        if options[ConversionSettings].whole:
            parser.check_whole()
        tell_unknown(corrected, Inventory.of_model(parser))
        conversion = prepare(sentences, options, parser.network.batcher.scheme)
        method, reason = conversion.choice(parser)
        if update:
            from neuraltb.recipes.updating import updated

            if method != "learned":
                raise InputError(f"update teaches the learned method, and the method is {method}: {reason}")
            parser = updated(parser, corrected, sentences)
            if folder is not None:
                team.by_leader(lambda: parser.save(folder))
                say(f"Saved the updated model in {folder}.")
    conversion.announce(method, reason)
    part = shard.of(sentences)
    trees = conversion.by(method, parser, part)
    trees = as_asked(trees, sentences[part], parser, corrected, options[ConversionSettings], part.start)
    trees = map(with_assessment, trees, repeat(conversion.assessment(method, reason, parser)))
    return TreeStream(
        part.start, trees, parser, options[ConversionSettings].whole or parser.writes_dependencies
    )


def as_asked(
    trees: Iterable[Tree],
    inputs: Sequence[Sentence],
    parser: Any,
    corrected: Sequence[Tree],
    settings: ConversionSettings,
    first: int = 0,
) -> Iterator[Tree]:
    """Make converted trees whole, as dependencies always are, and put the corrected ones in their places."""
    if settings.whole or parser.writes_dependencies:
        trees = parser.whole(trees, inputs)
    if corrected:
        trees = with_corrections(trees, inputs, corrected, settings.whole, first)
    plain: Any = without_subtypes if parser.writes_dependencies else without_function_tags
    return iter(trees) if settings.function_tags else map(plain, trees)
