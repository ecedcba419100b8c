"""Each command checks its outputs, makes one call to the library, and writes or prints the result."""

import json
import shlex
import textwrap
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from neuraltb import api, team
from neuraltb.cli.outputs import check_tree_outputs, checkpoints_beside, print_result, write_trees
from neuraltb.console import say
from neuraltb.drawing import visible
from neuraltb.errors import InputError, Location
from neuraltb.evaluation import Difference
from neuraltb.files import check_output, expanded
from neuraltb.files.run_folder import CONVERTED
from neuraltb.harvesting.funnel import funnel_text
from neuraltb.model.storage.manifest import check_model_output
from neuraltb.recipes.converting import TreeStream, converted
from neuraltb.recipes.corpora import input_paths
from neuraltb.recipes.parsing import parsed
from neuraltb.recipes.shards import Shard
from neuraltb.settings import ALL_PARTS, Options
from neuraltb.treebank import read
from neuraltb.treebank.writing import spelled


def run(config: str, out: str | None = None, **settings: Any) -> None:
    """Train a parser, convert the source, retrain on both, and score both parsers."""
    folder = expanded(out or Path("runs", Path(config).stem))
    results = api.run(config, folder, **settings)
    if team.rank > 0:
        return
    if config == "demo":
        print_result(_DEMO_NOTE)
    has_arcs = "las" in results["baseline"]
    measure, name = "las" if has_arcs else "f1", CONVERTED[has_arcs]
    verdict = Difference(**results["gain"]) if results["kept_iteration"] else _BASELINE_KEPT
    converted_file = f"{name}, " if results["sources"] else ""  # Raw text alone converts nothing.
    print_result(
        f"Parser {measure.upper()} on the {results['scored_on']} trees: "
        f"{results['baseline'][measure]:.2f} before, "
        f"{results['retrained'][measure]:.2f} after retraining.\n{verdict}\n"
        f"{folder} holds {converted_file}model/, results.json and report.html."
    )
    if results["sources"]:
        trees, model = read(folder / name), shlex.quote(str(folder / "model"))
        sentence = _DEMO_SENTENCE if config == "demo" else " ".join(trees[0].words)
        first = textwrap.indent(
            "".join(spelled(trees[:1], "conllu")).strip() if has_arcs else str(trees[0]), "  "
        )
        print_result(
            f"\nThe first of {len(trees):,} converted trees:\n{first}\n\n"
            f"Next, try:\n  echo {shlex.quote(sentence)} | neuraltb parse - --model {model} --out -"
        )


_BASELINE_KEPT = "Retraining did not help on the development trees, so both are the baseline."
_DEMO_NOTE = (
    "The demo's sample is model-written, and too small to measure anything by. "
    "For real treebanks, see `neuraltb data`."
)
_DEMO_SENTENCE = "The dog found a ball in the garden ."


def convert(
    source: str,
    out: str,
    model: str | None = None,
    learn_from: str | None = None,
    config: str | None = None,
    confidence: str | None = None,
    check_first: int = 0,
    shard: str | None = None,
    comments: bool = False,
    save_model: str | None = None,
    update: bool = False,
    **settings: Any,
) -> None:
    """Rewrite a treebank in the target's scheme."""
    part = Shard.parse(shard)
    check_tree_outputs(out, confidence, [source, learn_from, model, *_inputs(config, settings)], part)
    folder = None if save_model is None else expanded(save_model)
    if folder and any(
        expanded(each).resolve().is_relative_to(folder.resolve()) for each in (out, confidence) if each
    ):
        raise InputError("the model needs a folder of its own, apart from the trees", Location(str(folder)))
    with nullcontext() if model else checkpoints_beside(out) as checkpoints:
        settings |= {"source": learn_from}
        stream = converted(
            source, model, config, checkpoints, settings, part, folder, beside=out, update=update
        )
        write_trees(stream, source, out, confidence, comments, check_first)


def train(target: str, out: str, config: str | None = None, **settings: Any) -> None:
    """Train a parser; with --source or --paired, one that also reads source trees."""
    inputs = [target, *_inputs(config, settings)]
    team.by_leader(lambda: check_output(out, inputs, folder=True))
    team.by_leader(lambda: check_model_output(out))
    with checkpoints_beside(out) as checkpoints:
        parser = api.train(target, config=config, checkpoints=checkpoints, **settings)
        team.by_leader(lambda: parser.save(out))
    say(f"Saved the model in {out}.")


def parse(
    sentences: str,
    model: str,
    out: str,
    confidence: str | None = None,
    comments: bool = False,
    shard: str | None = None,
    **settings: Any,
) -> None:
    """Parse sentences with a trained model."""
    part = Shard.parse(shard)
    others = [*settings.get("partner", ()), *map(settings.get, ("dev", "constraints", "heads"))]
    check_tree_outputs(out, confidence, [sentences, model, *others], part)
    write_trees(parsed(sentences, model, part, out, **settings), sentences, out, confidence, comments)


def evaluate(gold: str, predicted: str, as_json: bool = False, **settings: Any) -> None:
    """Score trees against the true ones, by labelled brackets or by UAS and LAS."""
    score = api.evaluate(gold, predicted, **settings)
    print_result(json.dumps(score.to_dict(), indent=2) if as_json else str(score))


def inspect(treebank: str, as_json: bool = False, **settings: Any) -> None:
    """Show what a treebank holds."""
    summary = api.inspect(treebank, **settings)
    print_result(json.dumps(summary, indent=2) if as_json else "\n".join(map(_summary_line, summary.items())))


def export(treebank: str, out: str, **settings: Any) -> None:
    """Write a treebank in another file format."""
    api.export(treebank, out, **settings)


def heads(treebank: str, out: str, **settings: Any) -> None:
    """Learn a head finder, which turns brackets into dependencies."""
    check_output(out, [treebank, settings.get("paired")], folder=True)
    check_model_output(out, "head finder")
    api.heads(treebank, **settings).save(Path(out))
    say(f"Saved the head finder in {out}.")


def harvest(
    facts: str, pages: str, out: str, comments: bool = False, as_json: bool = False, **settings: Any
) -> None:
    """Make training trees from saved pages that state known facts."""
    check_output(out, [facts, pages, settings["model"], settings["heads"]])
    trees, funnels = api.harvest(facts, pages, **settings)
    write_trees(TreeStream(0, iter(trees)), pages, out, None, comments)
    if not trees:
        say("There is nothing to train on. The funnel shows where the sentences went.")
    (say if out == "-" else print_result)(
        json.dumps(funnels, indent=2) if as_json else "\n\n".join(map(funnel_text, funnels))
    )


def _inputs(config: str | None, settings: dict[str, Any]) -> list[Any]:
    if config is not None and (config == "-" or Path(config).is_fifo()):  # It is read again for the job.
        raise InputError("a config must be a file, not a pipe", Location(config))
    return [config, *input_paths(Options.gather(config, settings, ALL_PARTS))]


def _summary_line(entry: tuple[str, Any]) -> str:
    key, value = entry
    if isinstance(value, dict):
        common = ", ".join(f"{visible(name)} {count:,}" for name, count in list(value.items())[:8])
        value = f"{len(value)}: {common}{', ...' if len(value) > 8 else ''}" if value else 0
    return (
        f"{key.replace('_', ' '):<19}{value:,}"
        if isinstance(value, int)
        else f"{key.replace('_', ' '):<19}{value}"
    )
