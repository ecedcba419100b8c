"""The library: one function for each command. Torch is loaded only once the input has been checked.

Wherever a path goes, so does a `Treebank`, a list of our trees or a list of NLTK trees. `**settings` are the
keys in docs/settings.md, and `config` is a YAML file of the same keys, which keywords override.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from neuraltb.errors import InputError
from neuraltb.evaluation import Score, evaluate_files
from neuraltb.files import check_output
from neuraltb.recipes.corpora import load_corpora
from neuraltb.recipes.run_inputs import load_run
from neuraltb.settings import (
    ALL_PARTS,
    CONVERT_PARTS,
    TRAIN_PARTS,
    ConversionSettings,
    HardwareSettings,
    Options,
    ReadingSettings,
    TrainingData,
)
from neuraltb.treebank import Tree, Treebank, TreebankLike, read, read_sentences, read_trees, summarise

if TYPE_CHECKING:
    from neuraltb.model.heads import HeadFinder
    from neuraltb.model.parser import Parser

PathName: TypeAlias = str | PathLike[str]
DEMO_CONFIG = Path(__file__).parent / "sample" / "demo.yaml"


def train(
    target: TreebankLike | None = None,
    *,
    dev: TreebankLike | None = None,
    extra: Mapping[Any, float] | Sequence[Any] | PathName | None = None,
    source: TreebankLike | None = None,
    paired: TreebankLike | None = None,
    config: PathName | None = None,
    checkpoints: PathName | None = None,
    **settings: Any,
) -> Parser:
    """Train a parser for the scheme of `target`.

    Args:
        dev: Trees that choose the best epoch. By default, a tenth of the target is split off.
        extra: More target-scheme treebanks with their weights: `{"converted.mrg": 0.3}`.
        source: A treebank in another scheme, which the model then learns to convert.
        paired: Some of the target's own sentences in that other scheme.
        checkpoints: A folder in which to keep progress, so that the same call goes on where it stopped.
    """
    data = {"target": target, "dev": dev, "extra": extra, "source": source, "paired": paired}
    options = Options.gather(config, data | settings, TRAIN_PARTS)
    corpora = load_corpora(options)

    from neuraltb.recipes.train import Training

    return Training.plan(corpora, options, _path(checkpoints)).model()


def convert(
    source: TreebankLike,
    *,
    target: TreebankLike | None = None,
    model: Parser | PathName | None = None,
    config: PathName | None = None,
    checkpoints: PathName | None = None,
    **settings: Any,
) -> Treebank[Tree]:
    """Rewrite `source` in the scheme of a trained `model`, or of `target`, on which one is trained first.

    Returns one tree for each sentence, in order, each with its `confidence`.

    >>> trees = convert("ud.conllu", target="ptb/")
    >>> trees.write("converted.mrg")
    """
    options = Options.gather(config, {"source": source, "target": target} | settings, CONVERT_PARTS)
    if model is None and options[TrainingData].target is None:
        raise InputError("converting needs a trained model, or a target to train one on")
    if model is not None and (unused := options.given_for_training()):
        raise InputError(
            f"{unused[0]} is for training, and the model is trained already: give only one of them"
        )
    corpora = None if model is not None else load_corpora(options)
    sentences = corpora.source if corpora else read(source, **options[ReadingSettings].model_dump())
    assert sentences is not None

    from neuraltb.conversion.methods import prepare
    from neuraltb.recipes.train import Training

    if corpora is not None:
        parser, conversion = Training.plan(corpora, options, _path(checkpoints)).for_conversion()
    else:
        assert model is not None
        parser = _parser(model, options[HardwareSettings].model_dump())
        conversion = prepare(sentences, options[ConversionSettings], parser.network.batcher.scheme)
    return conversion.convert(parser).trees


def parse(
    sentences: TreebankLike,
    *,
    model: Parser | PathName,
    raw: bool = False,
    language: str = "en",
    function_tags: bool = True,
    **settings: Any,
) -> Treebank[Tree]:
    """Parse lists of words, a file with one tokenised sentence a line, or the words of any treebank.

    Args:
        raw: The file, or each string in the list, is running text in `language`, to be split and tokenised.
    """
    options = Options.gather(None, settings, (ReadingSettings, HardwareSettings))
    given = read_sentences(sentences, raw=raw, language=language, **options[ReadingSettings].model_dump())
    return _parser(model, options[HardwareSettings].model_dump()).parse(given, function_tags=function_tags)


def load(model: PathName, *, device: str = "auto", precision: str = "auto") -> Parser:
    """Open a model folder. It needs no network, and runs no code from the folder."""
    options = Options({"device": device, "precision": precision}, [HardwareSettings])

    from neuraltb.model.hardware import choose_hardware
    from neuraltb.model.parser import Parser

    return Parser.load(Path(model).expanduser(), choose_hardware(options[HardwareSettings]))


def evaluate(
    gold: TreebankLike,
    predicted: TreebankLike,
    *,
    params: PathName | None = None,
    encoding: str | None = None,
) -> Score:
    """Score `predicted` by labelled brackets. With `params`, an EVALB parameter file, count as EVALB does."""
    return evaluate_files(gold, predicted, params, encoding)


def run(config: PathName, out: PathName, **settings: Any) -> dict[str, Any]:
    """Train, convert, retrain and score, as a YAML file or `"demo"` says. Returns `results.json`."""
    path = DEMO_CONFIG if config == "demo" else Path(config)
    options = Options.gather(path, settings, ALL_PARTS)
    inputs = load_run(options, path, Path(out).expanduser())

    from neuraltb.recipes.run import run_all

    return run_all(inputs, options)


def inspect(treebank: TreebankLike, *, encoding: str | None = None, skip_bad: bool = False) -> dict[str, Any]:
    """Count a treebank's sentences, words, labels and tags."""
    return summarise(read(treebank, encoding=encoding, skip_bad=skip_bad))


def export(
    treebank: TreebankLike,
    out: PathName,
    *,
    to: str,
    heads: HeadFinder | PathName | None = None,
    comments: bool = False,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> None:
    """Write a treebank as `brackets`, `conllu` or `text`.

    Args:
        heads: A head finder or head table, which turns brackets into dependencies.
        comments: Write ids and comments above bracketed trees.
    """
    check_output(out, [treebank, heads])
    if heads is not None and to != "conllu":
        raise InputError(f"heads make dependencies, so they go with conllu, not {to}")
    if heads is None:
        read(treebank, encoding=encoding, skip_bad=skip_bad).write(out, to, comments)
        return
    trees = read_trees(treebank, encoding=encoding, skip_bad=skip_bad)

    from neuraltb.model.heads import load_heads

    finder = load_heads(heads) if isinstance(heads, str | PathLike) else heads
    Treebank(map(finder.dependencies, trees)).write(out, to)


def heads(
    treebank: TreebankLike,
    *,
    paired: TreebankLike | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> HeadFinder:
    """Learn the heads of phrases, from children marked `-HD` or from the same sentences' dependencies."""
    trees = read_trees(treebank, encoding=encoding, skip_bad=skip_bad)
    twins: Any = None if paired is None else read(paired, encoding=encoding, skip_bad=skip_bad)

    from neuraltb.model.heads import learn_heads

    return learn_heads(trees, twins)


def _parser(model: Parser | PathName, hardware: dict[str, Any]) -> Parser:
    return load(model, **hardware) if isinstance(model, str | PathLike) else model


def _path(name: PathName | None) -> Path | None:
    return None if name is None else Path(name).expanduser()
