"""The whole job: train, convert, retrain on both, and score both parsers."""

import json
from dataclasses import replace
from importlib.metadata import version
from statistics import fmean
from typing import Any

from neuraltb.console import say
from neuraltb.evaluation import evaluate
from neuraltb.files import atomic_file
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.recipes import run_inputs as names
from neuraltb.recipes.corpora import trainable
from neuraltb.recipes.run_inputs import RunInputs
from neuraltb.recipes.train import Training
from neuraltb.report import run_report
from neuraltb.settings import Options, RunData
from neuraltb.treebank import Tree

RETRAINING_EFFORT = 0.8  # It starts from the baseline's weights.


def run_all(inputs: RunInputs, options: Options) -> dict[str, Any]:
    corpora, folder = inputs.corpora, inputs.folder
    training = Training.plan(corpora, options, folder / names.STAGES)
    baseline, conversion = training.for_conversion()
    converted = conversion.convert(baseline)

    added = trainable(converted.trees, corpora.held_out, "the source")
    raw = trainable([sentence for sentence in inputs.raw if sentence.words], corpora.held_out, "the raw text")
    weight = options[RunData].converted_weight
    examples = [Example(tree.words, None, tree, weight) for tree in (*added, *baseline.parse(raw))]
    job = training.job
    retraining = replace(
        job, name="retrained parser", train=[*job.train, *examples], start=baseline, effort=RETRAINING_EFFORT
    )
    retrained = replace(training.stages.fit(retraining), converter=baseline.converter)

    gold = inputs.test or [example.gold for example in corpora.dev if example.gold]
    results = {
        "format_version": names.FORMAT_VERSION,
        "neuraltb": version("neuraltb"),
        "encoder": job.model.encoder,
        "seed": job.training.seed,
        "scored_on": "test" if inputs.test else "dev",
        "target": {"trees": len(corpora.target), "dev_trees": len(corpora.dev), "pairs": len(corpora.pairs)},
        "conversion": {
            "method": converted.method,
            "reason": converted.reason,
            "sentences": len(converted.trees),
            "kept_out_of_retraining": len(converted.trees) - len(added),
            "weight": weight,
            "confidence": fmean(tree.confidence or 0 for tree in converted.trees),
        },
        "raw": {"sentences": len(raw)},
        "baseline": _scores(baseline, gold),
        "retrained": _scores(retrained, gold),
    }
    if (folder / names.RESULTS).exists():
        say(f"Replacing the results of the earlier run in {folder}.")
    retrained.save(folder / names.MODEL)
    converted.trees.write(folder / names.CONVERTED)
    converted.trees.write_confidence(folder / names.CONFIDENCE)
    with atomic_file(folder / names.REPORT) as stream:
        stream.write(run_report(results, converted.trees))
    with atomic_file(folder / names.RESULTS) as stream:
        stream.write(json.dumps(results, indent=2) + "\n")
    return results


def _scores(parser: Parser, gold: list[Tree]) -> dict[str, Any]:
    return evaluate(gold, parser.parse(gold)).to_dict() | {"training": parser.record["training"]}
