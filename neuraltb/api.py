"""The library: one function for each command. Torch is loaded only once the input has been checked.

Wherever a treebank goes, so does whatever `read` takes. `**settings` are the keys in docs/settings.md, and
`config` is a YAML file of the same keys, which keywords override.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.evaluation import AttachmentScore, Score, evaluate_files
from neuraltb.files import PathName, check_output, expanded
from neuraltb.harvesting.facts import read_facts
from neuraltb.harvesting.pages import read_pages
from neuraltb.recipes.converting import ConvertedTrees, converted
from neuraltb.recipes.corpora import load_corpora
from neuraltb.recipes.exporting import export_treebank
from neuraltb.recipes.loading import load_head_finder, load_parser
from neuraltb.recipes.parsing import parsed
from neuraltb.recipes.run_inputs import load_run
from neuraltb.recipes.shards import Shard
from neuraltb.settings import (
    ALL_PARTS,
    TRAIN_PARTS,
    EditorSettings,
    HardwareSettings,
    HarvestSettings,
    Options,
    ReadingSettings,
    TrainingData,
)
from neuraltb.treebank import Sentence, Tree, Treebank, TreebankLike, read, read_trees, summarise
from neuraltb.treebank.choice import FormatChoice

if TYPE_CHECKING:
    from neuraltb.model.heads import HeadFinder
    from neuraltb.model.parser import Parser
    from neuraltb.training.data import TreebankDataModule
    from neuraltb.training.module import ParserModule

DEMO_CONFIG = Path(__file__).parent / "sample" / "demo.yaml"


def train(
    target: TreebankLike | None = None,
    *,
    dev: TreebankLike | None = None,
    extra: Mapping[Any, float] | Sequence[Any] | PathName | None = None,
    source: TreebankLike | None = None,
    paired: TreebankLike | None = None,
    corrected: TreebankLike | None = None,
    config: PathName | None = None,
    checkpoints: PathName | None = None,
    **settings: Any,
) -> Parser:
    """Train a parser for the scheme of `target`.

    Args:
        target: Trees in the scheme that you want.
        dev: Trees that choose the best epoch. By default, a tenth of the target is split off.
        extra: More target-scheme treebanks with their weights: `{"converted.mrg": 0.3}`.
        source: A treebank in another scheme, which the model then learns to convert.
        paired: Some of the target's own sentences in that other scheme.
        corrected: Some of the source's sentences in the target's scheme, as from `review`.
        checkpoints: A folder in which to keep progress, so that the same call goes on where it stopped.

    >>> parser = neuraltb.train("ptb/", extra={"converted.mrg": 0.3})
    >>> parser.reads_source
    False
    """
    data = {"target": target, "dev": dev, "extra": extra, "source": source, "paired": paired}
    data["corrected"] = corrected
    options = Options.gather(config, data | settings, TRAIN_PARTS)
    corpora = load_corpora(options)

    from neuraltb.recipes.train import Training

    return Training.plan(corpora, options, _path(checkpoints)).model()


def lightning(
    target: TreebankLike | None = None,
    *,
    dev: TreebankLike | None = None,
    extra: Mapping[Any, float] | Sequence[Any] | PathName | None = None,
    config: PathName | None = None,
    package: str = "lightning",
    **settings: Any,
) -> tuple[ParserModule, TreebankDataModule]:
    """An untrained parser and its data, as `train` would make them, for a Trainer of your own.

    Args:
        target: Trees in the scheme that you want.
        dev: The trees on which `dev_f1` is measured. By default, a tenth of the target is split off.
        extra: More target-scheme treebanks with their weights, as for `train`.
        package: `lightning` or `pytorch_lightning`: the one that your Trainer comes from.

    >>> from lightning import Trainer
    >>> module, data = neuraltb.lightning("ptb/")
    >>> trainer = Trainer(max_epochs=1, devices=1, enable_progress_bar=False, enable_model_summary=False)
    >>> trainer.fit(module, data)
    >>> module.parser().save("mine/")
    """
    options = Options.gather(config, {"target": target, "dev": dev, "extra": extra} | settings, TRAIN_PARTS)
    for key in ("source", "paired", "corrected", "epochs", "logger", "log_dir"):
        if key in settings:
            raise InputError(
                f"{key} is a setting of `train`; here your Trainer runs one training of a plain parser"
            )
    corpora = load_corpora(options)

    from neuraltb.recipes.train import Training
    from neuraltb.training.fit import modules
    from neuraltb.training.packages import check_package, classes_for

    classes = classes_for(check_package(package))
    training = Training.plan(corpora, options, None)
    module, data = modules(training.job, training.stages.hardware, *classes)
    module.corpus_sizes = corpora.sizes
    return module, data


def convert(
    source: TreebankLike,
    *,
    target: TreebankLike | None = None,
    model: Parser | PathName | None = None,
    learn_from: TreebankLike | None = None,
    config: PathName | None = None,
    checkpoints: PathName | None = None,
    save_model: PathName | None = None,
    update: bool = False,
    **settings: Any,
) -> ConvertedTrees:
    """Rewrite `source` in the scheme of a trained `model`, or of `target`, on which one is trained first.

    Returns one tree for each sentence, in order, each with its `confidence`. The result's `model` made them.

    Args:
        source: The treebank to convert.
        target: Trees in the scheme that you want.
        model: A `Parser`, its folder, or its name on the Hugging Face hub.
        learn_from: The treebank from which a new model learns the source's scheme. By default it is a
            config's `source`, or else `source` itself.
        checkpoints: A folder in which to keep progress, so that the same call goes on where it stopped.
        save_model: A folder in which to save the new model.
        update: First teach `model` from the `corrected` trees, in seconds. The result has the new model.

    >>> trees = neuraltb.convert("ud.conllu", target="ptb/")
    >>> trees[0].words[:3]
    ('The', 'little', 'girl')
    >>> trees.model.save("converter/")
    """
    settings |= {"source": learn_from, "target": target}
    trees = ConvertedTrees(
        converted(
            source, model, config, _path(checkpoints), settings, Shard(), _path(save_model), update=update
        )
    )
    if model is None and save_model is None:
        say("The trained model is kept in the result, as `.model`. To store it, call `.model.save(FOLDER)`.")
    return trees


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
    whole: bool = False,
    **settings: Any,
) -> Treebank[Tree]:
    """Parse lists of words, a file with one tokenised sentence a line, or the words of any treebank.

    Args:
        sentences: Those, or whatever else `read` takes.
        model: A `Parser`, its folder, or its name on the Hugging Face hub.
        raw: The file, or each string in the list, is running text in `language`, to be split and tokenised.
        language: The code of that language.
        function_tags: Write function tags (`NP-SBJ`) where the target has them.
        partner: One or more models of other schemes, whose confident brackets guide this one.
        dev: Trees in the model's scheme, on which the partners' weight is tuned.
        constraints: A JSON Lines file, or for each sentence None or a mapping such as
            `{"require": [(0, 2, "NP")], "forbid": [(1, 3)], "relations": [(2, 1)]}`. A tree whose
            constraints cannot all hold is parsed without them, and says why in its `unmet`.
        heads: The head finder or head table that judges relations.
        whole: Give the trees the target's tokens, empty elements and indices, and write them in its dialect.

    >>> trees = neuraltb.parse(["It works. So does this."], model="my-model/", raw=True)
    >>> [len(tree.words) for tree in trees]
    [3, 4]
    """
    settings |= {"raw": raw, "language": language, "function_tags": function_tags}
    settings |= {"partner": partner, "dev": dev, "constraints": constraints, "heads": heads}
    stream = parsed(sentences, model, Shard(), whole=whole, **settings)
    return Treebank(stream.trees, layout=stream.layout if stream.is_whole else None)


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

    Args:
        facts: A JSON Lines file of keywords and relations, or a list of such mappings. See docs/parsing.md.
        pages: A folder of saved HTML or text files.
        model: A `Parser`, its folder, or its name on the Hugging Face hub.
        heads: The head finder or head table that judges relations.
        language: The language code of the pages.

    >>> trees, funnels = neuraltb.harvest("facts.jsonl", "pages/", model="my-model/", heads="heads/")
    """
    options = Options.gather(None, settings, (HarvestSettings, ReadingSettings, HardwareSettings))
    reading = options[ReadingSettings]
    known = read_facts(facts, language, reading.encoding)
    finder, parser = load_head_finder(heads, reading.encoding), load_parser(model, options[HardwareSettings])
    if parser.writes_dependencies:
        raise InputError("harvesting needs a model that writes brackets, and this one writes dependencies")
    sentences = read_pages(pages, language, reading.encoding, reading.skip_bad)

    from neuraltb.harvesting.harvest import harvest_trees

    return harvest_trees(known, sentences, parser, finder, options[HarvestSettings].longest)


def load(model: PathName, *, device: str = "auto", precision: str = "auto") -> Parser:
    """Open a trained model. No code in it is run.

    Args:
        model: Its folder, or `owner/name` to download it from the Hugging Face hub.
        device: `auto`, `cpu`, `cuda`, `cuda:N` or `mps`.
        precision: `auto`, `fp32`, `bf16`, `fp16` or `int8`.

    >>> parser = neuraltb.load("my-model/", device="cpu")
    """
    return load_parser(
        model, Options({"device": device, "precision": precision}, [HardwareSettings])[HardwareSettings]
    )


def evaluate(
    gold: TreebankLike,
    predicted: TreebankLike,
    *,
    params: PathName | None = None,
    against: TreebankLike | None = None,
    whole: bool = False,
    subset: bool = False,
    encoding: str | None = None,
    format: str | None = None,
) -> Score | AttachmentScore:
    """Score `predicted` by labelled brackets, or dependencies by UAS and LAS.

    Args:
        gold: The true trees.
        predicted: Trees for the same sentences, in the same order.
        params: An EVALB parameter file, to count as EVALB does.
        against: Another output for the same sentences. The score then has their `difference`, with its
            interval from a paired bootstrap.
        whole: Score tokens, function tags, empty elements and antecedents too, as the score's `whole`. The
            two sides may then be tokenised differently. In dependencies, it leaves punctuation out.
        subset: Score only the sentences that `gold` has, in any order. The score then has an `interval`.

    >>> neuraltb.evaluate("gold.mrg", "gold.mrg").f1
    100.0
    """
    return evaluate_files(gold, predicted, params, encoding, against, format, whole, subset)


def edit(
    source: TreebankLike,
    converted: TreebankLike,
    *,
    model: Parser | PathName,
    out: PathName,
    confidence: PathName | None = None,
    target: TreebankLike | None = None,
    config: PathName | None = None,
    **settings: Any,
) -> Treebank[Sentence]:
    """Correct a conversion in the browser. Prints the page's address, and serves it until interrupted.

    Returns the trees that have been accepted.

    Args:
        source: The treebank that was converted.
        converted: Its conversion.
        model: A `Parser`, its folder, or its name on the Hugging Face hub.
        out: The file of accepted trees, to give as `corrected`. If it exists, the work goes on from it.
        confidence: The file that `convert --confidence` wrote. Without one, the model works it out.
        target: Trees in the target's scheme, from which like cases are shown.

    >>> trees = neuraltb.edit("ud.conllu", "converted.mrg", model="my-model/", out="ok.mrg")  # doctest: +SKIP
    """
    parts = (EditorSettings, HardwareSettings, ReadingSettings)
    Options.gather(None, settings, parts)  # Of a training's keys, only the target applies.
    options = Options.gather(config, settings | {"target": target}, (TrainingData, *parts))

    from neuraltb.editing.job import edit_until_stopped

    return edit_until_stopped(
        source, converted, model, out, confidence, options, options[TrainingData].target
    )


def run(config: PathName, out: PathName, **settings: Any) -> dict[str, Any]:
    """Train a parser, convert the source, retrain on both, and score both parsers. Returns `results.json`.

    Args:
        config: A YAML file of settings, or `"demo"` for the shipped sample.
        out: The folder that gets the trees, the model, the results and the report.

    >>> results = neuraltb.run("my.yaml", "runs/mine")
    >>> gain = results["retrained"]["f1"] - results["baseline"]["f1"]
    """
    path = DEMO_CONFIG if config == "demo" else expanded(config)
    options = Options.gather(path, settings, ALL_PARTS)
    inputs = load_run(options, path, expanded(out))

    from neuraltb.recipes.run import run_all

    return run_all(inputs, options)


def inspect(
    treebank: TreebankLike, *, encoding: str | None = None, skip_bad: bool = False, format: str | None = None
) -> dict[str, Any]:
    """Count a treebank's sentences, words, labels and tags, and name the format that it was read in.

    Args:
        treebank: Whatever `read` takes.

    >>> neuraltb.inspect("ud.conllu")["format"]
    'conllu'
    """
    return summarise(read(treebank, encoding=encoding, skip_bad=skip_bad, format=format))


def export(
    treebank: TreebankLike,
    out: PathName,
    *,
    to: str,
    heads: HeadFinder | PathName | None = None,
    comments: bool = False,
    encoding: str | None = None,
    skip_bad: bool = False,
    format: str | None = None,
) -> None:
    """Write a treebank in another format, and say what that format dropped.

    Args:
        treebank: Whatever `read` takes.
        out: A file. A folder, or a name that ends in `/`, gets a file for each file of the treebank.
        to: A format of docs/formats.md, `text`, or `same` for the one that it is in, with nothing lost.
        heads: A head finder or head table, which turns brackets into dependencies.
        comments: Write ids and comments above bracketed trees.
        format: The format that it is in, where its content does not tell that rightly.

    >>> neuraltb.export("ptb/", "ptb.conllu", to="conllu", heads="heads/")
    """
    export_treebank(treebank, out, to, heads, comments, encoding=encoding, skip_bad=skip_bad, format=format)


def heads(
    treebank: TreebankLike,
    *,
    paired: TreebankLike | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    format: str | None = None,
) -> HeadFinder:
    """Learn the heads of phrases, from children marked `-HD` or from the same sentences' dependencies.

    Args:
        treebank: Bracketed trees.
        paired: Dependencies for the same sentences, in any order. The marks are then not needed.

    >>> neuraltb.heads("ptb/", paired="ptb.conllu").save("heads/")
    """
    choice = FormatChoice.of(format, is_strict=paired is None)
    trees = read_trees(treebank, encoding=encoding, skip_bad=skip_bad, format=choice)
    twins: Any = None if paired is None else read(paired, encoding=encoding, skip_bad=skip_bad, format=choice)

    from neuraltb.model.heads import learn_heads

    return learn_heads(trees, twins)


def data(name: str, out: PathName, *, from_: PathName | Sequence[PathName] = ()) -> Path:
    """Lay out a public treebank of the benchmarks in `out/name`, and return that folder.

    A folder that is there already is checked, and never changed.

    Args:
        name: One of those that `neuraltb data` lists, such as `cgel`, `craft` or `old-french`.
        out: The folder that gets it.
        from_: Local git repositories in place of the public ones, one for each that the data comes from.

    >>> folder = neuraltb.data("cgel", "data")  # doctest: +SKIP
    """
    from neuraltb.datasets.catalogue import dataset_named
    from neuraltb.datasets.installing import install

    dataset = dataset_named(name)
    check_output(out, folder=True)
    clones = [from_] if isinstance(from_, str | PathLike) else from_
    install(dataset, folder := expanded(out) / dataset.name, [expanded(each) for each in clones])
    return folder


def _path(name: PathName | None) -> Path | None:
    return None if name is None else expanded(name)
