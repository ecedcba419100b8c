"""The whole job: train, convert, retrain on all, and score the parser before and after."""

import json
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from statistics import fmean
from typing import Any

from neuraltb import schedule, team
from neuraltb.conversion.methods import Converted
from neuraltb.evaluation import compare
from neuraltb.files import atomic_file
from neuraltb.files import run_folder as names
from neuraltb.model.example import truths
from neuraltb.model.parser import Parser
from neuraltb.recipes import forecast
from neuraltb.recipes.converting import as_asked
from neuraltb.recipes.corpora import trainable
from neuraltb.recipes.loop import Loop, Source
from neuraltb.recipes.run_inputs import FORMAT_VERSION, RunInputs
from neuraltb.recipes.train import Training
from neuraltb.reporting.base_case import BaseCase
from neuraltb.reporting.cases import Inspection, cases_of
from neuraltb.reporting.html import html_report
from neuraltb.settings import ConversionSettings, Options, RetrainingSettings
from neuraltb.training.module import score_parser
from neuraltb.treebank import Treebank
from neuraltb.treebank.confidence import with_assessment


def run_all(inputs: RunInputs, options: Options) -> dict[str, Any]:
    corpora, folder = inputs.corpora, inputs.folder
    training = Training.plan(corpora, options, folder / names.STAGES, folder / names.LOGS)
    each_source = [training] if corpora.source else []
    each_source += (training.of_source(n, source) for n, source in enumerate(inputs.more_sources, 2))
    treebanks = [each.corpora.source for each in each_source if each.corpora.source]
    conversions = [each.conversion(treebank) for each, treebank in zip(each_source, treebanks, strict=True)]
    kept_out = [len(each) - len(trainable(each, corpora.held_out, each.name)) for each in treebanks]
    raw = trainable(inputs.raw, corpora.held_out, "the raw text")

    job = training.job
    plan = [forecast.parser_stage(job)]
    for each, conversion in zip(each_source, conversions, strict=True):
        plan += each.reader_stages(conversion)
    plan += forecast.iteration_stages(job, [*treebanks, *([raw] if raw else [])], options[RetrainingSettings])
    with schedule.following(plan):
        baseline = training.parser()
        sources = [
            Source(
                f"source {n}" if n > 1 else "source", conversion, each.reader(baseline, conversion).converter
            )
            for n, (each, conversion) in enumerate(zip(each_source, conversions, strict=True), 1)
        ]
        loop = Loop(job, training.stages, options[RetrainingSettings], sources, raw, corpora.held_out)
        outcome = loop.run(baseline)

    gold = inputs.test or truths(corpora.dev)
    before, after = (score_parser(parser, gold) for parser in (baseline, outcome.parser))

    def trained(parser: Parser, dev_f1: float) -> dict[str, Any]:
        return {"dev_f1": dev_f1, "training": parser.record["training"]}

    results = {
        "format_version": FORMAT_VERSION,
        "neuraltb": version("neuraltb"),
        "encoder": job.model.encoder,
        "seed": job.training.seed,
        "scored_on": "test" if inputs.test else "dev",
        "target": {"trees": len(corpora.target), "dev_trees": len(corpora.dev), "pairs": len(corpora.pairs)},
        "sources": [
            {"name": source.name, "path": treebank.name} | _described(converted, count)
            for source, treebank, converted, count in zip(
                sources, treebanks, outcome.converted, kept_out, strict=True
            )
        ],
        "raw": {"sentences": len(raw), "kept_out_of_retraining": len(inputs.raw) - len(raw)},
        "iterations": outcome.iterations,
        "kept_iteration": outcome.kept,
        "baseline": before.to_dict() | trained(baseline, outcome.baseline_dev_f1),
        "retrained": after.to_dict() | trained(outcome.parser, outcome.dev_f1),
        "gain": compare(after, before).to_dict(),
    }
    added = outcome.iterations[outcome.kept - 1]["trees"] if outcome.kept else {}
    card = {
        "data": corpora.sizes | {f"{name}, as the model analysed it": count for name, count in added.items()},
        "scores": {f"{len(gold):,} {results['scored_on']} trees, as saved": after.f1},
    }
    model = replace(
        outcome.parser,
        record=outcome.parser.record | card,
        converter=sources[0].converter if sources else None,
    )
    model, settings = training.with_finisher(model), options[ConversionSettings]
    originals = [sentence for treebank in treebanks for sentence in treebank]
    converted = (tree for each in outcome.converted for tree in each.trees)
    assessments = (each.assessment for each in outcome.converted for _ in each.trees)
    asked = as_asked(converted, originals, model, corpora.corrected, settings)
    trees = Treebank(map(with_assessment, asked, assessments))
    cases = cases_of(originals, trees, None)
    team.by_leader(lambda: _write(folder, model, cases, results, settings.whole or corpora.has_dependencies))
    return results


def _write(
    folder: Path, model: Parser, cases: Sequence[BaseCase], results: dict[str, Any], is_whole: bool
) -> None:
    trees = Treebank((case.tree for case in cases), layout=model.layout if is_whole else None)
    model.save(folder / names.MODEL)
    name = names.CONVERTED[model.writes_dependencies]
    trees.write(folder / name)
    trees.write_confidence(folder / names.CONFIDENCE)
    with atomic_file(folder / names.REPORT) as stream:
        stream.write(html_report(Inspection(cases, "the source", name), results))
    with atomic_file(folder / names.RESULTS) as stream:
        stream.write(json.dumps(results, indent=2) + "\n")


def _described(converted: Converted, kept_out: int) -> dict[str, Any]:
    return {
        "method": converted.method,
        "reason": converted.reason,
        "sentences": len(converted.trees),
        "kept_out_of_retraining": kept_out,
        "confidence": fmean(tree.confidence or 0 for tree in converted.trees),
    }
