"""Each command checks its outputs, makes one call to the library, and writes or prints the result."""

import json
import shlex
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from neuraltb import api
from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.evaluation import Difference
from neuraltb.files import atomic_file, check_output, expanded
from neuraltb.harvesting.funnel import funnel_text
from neuraltb.model.manifest import check_model_output
from neuraltb.recipes.corpora import input_paths
from neuraltb.recipes.workspace import discard_workspace, has_progress
from neuraltb.settings import ALL_PARTS, Options
from neuraltb.treebank import Tree, Treebank, read_trees


def run(config: str, out: str | None = None, **settings: Any) -> None:
    """Train a parser, convert the source, retrain on both, and score both parsers."""
    folder = expanded(out or Path("runs", Path(config).stem))
    results = api.run(config, folder, **settings)
    verdict = Difference(**results["gain"]) if results["kept_iteration"] else _BASELINE_KEPT
    _show(
        f"Parser F1 on the {results['scored_on']} trees: {results['baseline']['f1']:.2f} before, "
        f"{results['retrained']['f1']:.2f} after retraining.\n{verdict}\n"
        f"{folder} holds converted.mrg, model/, results.json and report.html."
    )
    if results["sources"]:
        converted, model = read_trees(folder / "converted.mrg"), shlex.quote(str(folder / "model"))
        sentence = _DEMO_SENTENCE if config == "demo" else " ".join(converted[0].words)
        _show(
            f"\nThe first of {len(converted):,} converted trees:\n  {converted[0]}\n\n"
            f"Next, try:\n  echo {shlex.quote(sentence)} | neuraltb parse - --model {model} --out -"
        )


_BASELINE_KEPT = "Retraining did not help on the development trees, so both are the baseline."
_DEMO_SENTENCE = "The dog found a ball in the garden ."


def convert(
    source: str,
    out: str,
    model: str | None = None,
    learn_from: str | None = None,
    config: str | None = None,
    confidence: str | None = None,
    check_first: int = 0,
    comments: bool = False,
    **settings: Any,
) -> None:
    """Rewrite a treebank in the target's scheme."""
    _check_tree_outputs(out, confidence, [source, learn_from, model, *_inputs(config, settings)])
    given: dict[str, Any] = {"model": model, "learn_from": learn_from, "config": config}
    with nullcontext() if model else _checkpoints(out) as checkpoints:
        trees = api.convert(source, checkpoints=checkpoints, **given, **settings)
        _write_trees(trees, out, confidence, comments)
    if check_first > 0:
        say("Check these trees first:")
        for tree in trees.least_confident(check_first):
            say(f"  {tree.confidence:.2f}  {tree.location}  {textwrap.shorten(' '.join(tree.words), 70)}")


def train(target: str, out: str, config: str | None = None, **settings: Any) -> None:
    """Train a parser; with --source or --paired, one that also reads source trees."""
    check_output(out, [target, *_inputs(config, settings)], folder=True)
    check_model_output(out)
    with _checkpoints(out) as checkpoints:
        api.train(target, config=config, checkpoints=checkpoints, **settings).save(out)
    say(f"Saved the model in {out}.")


def parse(
    sentences: str,
    model: str,
    out: str,
    confidence: str | None = None,
    comments: bool = False,
    **settings: Any,
) -> None:
    """Parse sentences with a trained model."""
    others = [*settings.get("partner", ()), *map(settings.get, ("dev", "constraints", "heads"))]
    _check_tree_outputs(out, confidence, [sentences, model, *others])
    _write_trees(api.parse(sentences, model=model, **settings), out, confidence, comments)


def evaluate(gold: str, predicted: str, as_json: bool = False, **settings: Any) -> None:
    """Score trees against the true ones, by labelled brackets."""
    score = api.evaluate(gold, predicted, **settings)
    _show(json.dumps(score.to_dict(), indent=2) if as_json else str(score))


def inspect(treebank: str, as_json: bool = False, **settings: Any) -> None:
    """Show what a treebank holds."""
    summary = api.inspect(treebank, **settings)
    _show(json.dumps(summary, indent=2) if as_json else "\n".join(map(_summary_line, summary.items())))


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
    _write_trees(trees, out, None, comments)
    if not trees:
        say("There is nothing to train on. The funnel shows where the sentences went.")
    (say if out == "-" else _show)(
        json.dumps(funnels, indent=2) if as_json else "\n\n".join(map(funnel_text, funnels))
    )


def _inputs(config: str | None, settings: dict[str, Any]) -> list[Any]:
    if config is not None and (config == "-" or Path(config).is_fifo()):  # It is read again for the job.
        raise InputError("a config must be a file, not a pipe", Location(config))
    return [config, *input_paths(Options.gather(config, settings, ALL_PARTS))]


@contextmanager
def _checkpoints(out: str) -> Iterator[Path | None]:
    """A folder beside the output, which stays only if the job stops part of the way."""
    path = expanded(out).absolute()
    is_stream = out == "-" or path.is_relative_to("/dev")
    folder = None if is_stream else path.with_name(f"{path.name}.partial")
    finished = False
    try:
        yield folder
        finished = True
    finally:
        if folder is not None and (finished or not has_progress(folder)):
            discard_workspace(folder)


def _check_tree_outputs(out: str, confidence: str | None, inputs: list[Any]) -> None:
    check_output(out, inputs)
    if confidence is not None:
        check_output(confidence, inputs)
        if Path(confidence).resolve() == Path(out).resolve():
            raise InputError("the trees and their confidence need a file each", Location(out))


def _write_trees(trees: Treebank[Tree], out: str, confidence: str | None, comments: bool) -> None:
    replaced = " in place of its old content" if Path(out).is_file() else ""
    if confidence is not None:
        trees.write_confidence(confidence)
    trees.write(out, comments=comments)
    if out != "-":
        say(f"Wrote {len(trees):,} trees to {out}{replaced}.")


def _summary_line(entry: tuple[str, Any]) -> str:
    key, value = entry
    if isinstance(value, dict):
        common = ", ".join(f"{name} {count:,}" for name, count in list(value.items())[:8])
        value = f"{len(value)}: {common}{', ...' if len(value) > 8 else ''}" if value else 0
    return (
        f"{key.replace('_', ' '):<19}{value:,}"
        if isinstance(value, int)
        else f"{key.replace('_', ' '):<19}{value}"
    )


def _show(text: str) -> None:
    with atomic_file("-") as stream:  # In UTF-8, whatever the locale.
        stream.write(text + "\n")
