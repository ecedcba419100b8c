"""The library: one function for each command. Torch is loaded only once the input has been checked.

Wherever a path goes, so does a `Treebank`, a list of our trees or a list of NLTK trees. `**settings` are the
keys in docs/settings.md, and `config` is a YAML file of the same keys, which keywords override.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from neuraltb.errors import InputError
from neuraltb.evaluation import Score, evaluate_files
from neuraltb.files import check_output, expanded
from neuraltb.harvesting.facts import read_facts
from neuraltb.harvesting.pages import read_pages
from neuraltb.recipes.corpora import load_corpora
from neuraltb.recipes.run_inputs import load_run
from neuraltb.settings import (
    ALL_PARTS,
    CONVERT_PARTS,
    TRAIN_PARTS,
    HardwareSettings,
    HarvestSettings,
    Options,
    PartnerSettings,
    ReadingSettings,
    TrainingData,
)
from neuraltb.treebank import Tree, Treebank, TreebankLike, read, read_sentences, read_trees, summarise
from neuraltb.treebank.constraints import read_constraints

if TYPE_CHECKING:
    from neuraltb.model.heads import HeadFinder, Heads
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
    learn_from: TreebankLike | None = None,
    config: PathName | None = None,
    checkpoints: PathName | None = None,
    **settings: Any,
) -> Treebank[Tree]:
    """Rewrite `source` in the scheme of a trained `model`, or of `target`, on which one is trained first.

    Returns one tree for each sentence, in order, each with its `confidence`. A model that is trained here
    learns the source's scheme from `learn_from`, or a config's `source`, or else from `source` itself.

    >>> trees = convert("ud.conllu", target="ptb/")
    >>> trees.write("converted.mrg")
    """
    options = Options.gather(config, {"source": learn_from, "target": target} | settings, CONVERT_PARTS)
    if model is None and options[TrainingData].target is None:
        raise InputError("converting needs a trained model, or a target to train one on")
    if model is not None and (unused := options.given_for_training()):
        raise InputError(
            f"{unused[0]} is for training, and the model is trained already: give only one of them"
        )
    sentences = read(source, **options[ReadingSettings].model_dump())
    corpora = None if model is not None else load_corpora(options)

    from neuraltb.conversion.methods import prepare
    from neuraltb.recipes.train import Training

    if corpora is not None:
        corpora = replace(corpora, source=corpora.source or sentences)
        training = Training.plan(corpora, options, _path(checkpoints))
        conversion = training.conversion(sentences)
        parser = training.reader(training.stages.fit(training.job), conversion)
    else:
        assert model is not None
        parser = _parser(model, options[HardwareSettings].model_dump())
        conversion = prepare(sentences, options, parser.network.batcher.scheme)
    return conversion.convert(parser)


def parse(
    sentences: TreebankLike,
    *,
    model: Parser | PathName,
    raw: bool = False,
    language: str = "en",
    function_tags: bool = True,
    partner: Parser | PathName | Sequence[Parser | PathName] | None = None,
    dev: TreebankLike | None = None,
    constraints: PathName | Sequence[Mapping[str, Any] | None] | None = None,
    heads: HeadFinder | PathName | None = None,
    **settings: Any,
) -> Treebank[Tree]:
    """Parse lists of words, a file with one tokenised sentence a line, or the words of any treebank.

    Args:
        raw: The file, or each string in the list, is running text in `language`, to be split and tokenised.
        partner: One or more models of other schemes, whose confident brackets guide this one.
        dev: Trees in the model's scheme, on which the partners' weight is tuned.
        constraints: A JSON Lines file, or for each sentence None or a mapping such as
            `{"require": [(0, 2, "NP")], "forbid": [(1, 3)], "relations": [(2, 1)]}`. A tree whose
            constraints cannot all hold is parsed without them, and says why in its `unmet`.
        heads: The head finder or head table that judges relations.
    """
    options = Options.gather(None, settings, (PartnerSettings, ReadingSettings, HardwareSettings))
    reading, weight = options[ReadingSettings].model_dump(), options[PartnerSettings].partner_weight
    partners: list[Any] = list(partner) if isinstance(partner, list | tuple) else [partner] if partner else []
    if (dev is not None) + (weight is not None) > bool(partners):
        raise InputError(
            "dev tunes the weight of a partner, and partner_weight fixes it: give a partner and one"
        )
    if constraints is not None and reading["skip_bad"]:
        raise InputError("constraints go by each sentence's place, so no bad sentence can be skipped")
    given = read_sentences(sentences, raw=raw, language=language, **reading)
    dev_trees = () if dev is None else read_trees(dev, **reading)
    lengths = [len(sentence.words) for sentence in given]
    wanted = [] if constraints is None else read_constraints(constraints, lengths, reading["encoding"])
    if heads is None and (related := next((each for each in wanted if each.relations), None)):
        raise InputError("relations need a head finder or a head table: give --heads", related.location)

    from neuraltb.parsing.guided import check_labels, consult, parse_guided

    parser, *others = (_parser(each, options[HardwareSettings].model_dump()) for each in (model, *partners))
    check_labels(wanted, parser)
    finder = None if heads is None else _heads(heads, reading["encoding"])
    consensus = consult(parser, others, given, weight, dev_trees)
    return parse_guided(parser, given, consensus, wanted, finder, function_tags)


def harvest(
    facts: PathName | Sequence[Mapping[str, Any]],
    pages: PathName,
    *,
    model: Parser | PathName,
    heads: HeadFinder | PathName,
    language: str = "en",
    **settings: Any,
) -> tuple[Treebank[Tree], list[dict[str, Any]]]:
    """Parse the sentences of saved pages that state `facts`, under the facts' relations.

    Returns the trees that meet them, for `train(extra=...)`, and each fact's funnel of counts.

    >>> trees, funnels = harvest("facts.jsonl", "pages/", model="my-model/", heads="heads/")
    """
    options = Options.gather(None, settings, (HarvestSettings, ReadingSettings, HardwareSettings))
    reading = options[ReadingSettings]
    known = read_facts(facts, language, reading.encoding)
    finder, parser = _heads(heads, reading.encoding), _parser(model, options[HardwareSettings].model_dump())
    sentences = read_pages(pages, language, reading.encoding, reading.skip_bad)

    from neuraltb.harvesting.harvest import harvest_trees

    return harvest_trees(known, sentences, parser, finder, options[HarvestSettings].longest)


def load(model: PathName, *, device: str = "auto", precision: str = "auto") -> Parser:
    """Open a model folder. It needs no network, and runs no code from the folder."""
    options = Options({"device": device, "precision": precision}, [HardwareSettings])

    from neuraltb.model.hardware import choose_hardware
    from neuraltb.model.parser import Parser

    return Parser.load(expanded(model), choose_hardware(options[HardwareSettings]))


def evaluate(
    gold: TreebankLike,
    predicted: TreebankLike,
    *,
    params: PathName | None = None,
    against: TreebankLike | None = None,
    encoding: str | None = None,
) -> Score:
    """Score `predicted` by labelled brackets.

    Args:
        params: An EVALB parameter file, to count as EVALB does.
        against: Another output for the same sentences. The score then has their `difference`, with its
            interval from a paired bootstrap.
    """
    return evaluate_files(gold, predicted, params, encoding, against)


def run(config: PathName, out: PathName, **settings: Any) -> dict[str, Any]:
    """Train, convert, retrain and score, as a YAML file or `"demo"` says. Returns `results.json`."""
    path = DEMO_CONFIG if config == "demo" else expanded(config)
    options = Options.gather(path, settings, ALL_PARTS)
    inputs = load_run(options, path, expanded(out))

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
    """Write a treebank as `brackets`, `conllu`, `auto` (CCG) or `text`.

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
    Treebank(map(_heads(heads, encoding).dependencies, trees)).write(out, to)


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


def _heads(heads: HeadFinder | PathName, encoding: str | None) -> Heads:
    from neuraltb.model.heads import load_heads

    return load_heads(heads, encoding) if isinstance(heads, str | PathLike) else heads


def _path(name: PathName | None) -> Path | None:
    return None if name is None else expanded(name)
