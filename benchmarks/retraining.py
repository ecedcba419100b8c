"""What each kind of further data adds to the parser, as labelled F1 on craft/eval-gold."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from common import CRAFT_CONFIG, MINILM, argument_parser, craft_run, craft_stage, remembered, share_parser

import neuraltb
from neuraltb.recipes import loop
from neuraltb.recipes.run_inputs import load_run
from neuraltb.recipes.train import Training
from neuraltb.recipes.trust import trusted
from neuraltb.settings import ALL_PARTS, Options, RetrainingSettings
from neuraltb.treebank import Treebank, text_key


def stage(name: str, data: Path, work: Path) -> Treebank:
    return neuraltb.load(craft_stage(name, data, work) if name else craft_run(data, work) / "model").parse(
        data / "craft/eval"
    )


def retrained(added: str, data: Path, work: Path) -> Treebank:
    """The first retraining of `run`, with other trees in the place of the converted ones, or with none.

    Raw text instead gets one more epoch after that retraining, as a second iteration would give it.
    """
    run, stages = craft_stage("parser", data, work).parents[1], work / f"craft-{added}"
    share_parser(run / "stages", stages)
    raw = {"raw": data / "craft/raw"} if added == "raw" else {}
    options = Options.gather(CRAFT_CONFIG, {"data": data / "craft", **raw}, ALL_PARTS)
    inputs = load_run(options, CRAFT_CONFIG, stages.with_name("unused"))
    training, source = Training.plan(inputs.corpora, options, stages), inputs.corpora.source
    baseline = training.stages.fit(training.job)
    job = replace(training.job, name="retrained parser", start=baseline, epoch_scale=loop.FIRST_EPOCH_SCALE)
    first = neuraltb.load(craft_stage("retrained-parser-1", data, work))
    if added == "nothing":
        plan = first.record["training"]
        words = [sum(len(each.words) for each in part) for part in (job.train, source)]
        same = {"epochs": round(plan["epochs"] * sum(words) / words[0]), "batch_tokens": plan["batch_tokens"]}
        job, trees = replace(job, training=job.training.model_copy(update=same)), []
    elif added == "parses":
        trees = baseline.parse(source)
    elif added == "gold":
        trees = [replace(tree, confidence=1.0) for tree in neuraltb.read(data / "craft/source-gold")]
    else:
        job = replace(
            job,
            start=first,
            lr_scale=loop.LATER_LR_SCALE,
            training=job.training.model_copy(update={"epochs": 1}),
        )
        trees = [*neuraltb.convert(source, model=craft_run(data, work) / "model"), *first.parse(inputs.raw)]
    kept = [tree for tree in trees if text_key(tree.words) not in inputs.corpora.held_out]
    examples = trusted(kept, [None] * len(kept), RetrainingSettings())
    train = [*job.train, *(each._replace(weight=each.weight * loop.FIRST_WEIGHT) for each in examples)]
    return training.stages.fit(replace(job, train=train)).parse(data / "craft/eval")


def with_partner(is_tuned: bool, data: Path, work: Path) -> Treebank:
    partner = neuraltb.train(data / "craft-binary/source.mrg", encoder=MINILM, checkpoints=work / "partner")
    model, dev = craft_stage("parser", data, work), data / "craft/target-dev" if is_tuned else None
    return neuraltb.parse(data / "craft/eval", model=model, partner=partner, dev=dev)


ROWS: dict[str, tuple[str, Callable[[Path, Path], Treebank]]] = {
    "baseline": ("nothing", partial(stage, "parser")),
    "longer": ("nothing, for as many steps as the next two rows", partial(retrained, "nothing")),
    "self-trained": ("the source's sentences, self-trained", partial(retrained, "parses")),
    "converted": ("the source, converted", partial(stage, "retrained-parser-1")),
    "ceiling": ("the source's true trees (the ceiling)", partial(retrained, "gold")),
    "loop": ("the source, converted, as `run` hands it back", partial(stage, "")),
    "raw": ("converted, and one more epoch with `craft/raw`", partial(retrained, "raw")),
    "partner": ("nothing, but parsing with a partner", partial(with_partner, False)),
    "tuned-partner": ("the same, with its weight tuned", partial(with_partner, True)),
}


def measure(row: str, data: Path, work: Path) -> dict[str, Any]:
    for name in ("baseline", row):
        if not (work / f"parses/{name}.mrg").exists():
            (work / "parses").mkdir(parents=True, exist_ok=True)
            ROWS[name][1](data, work).write(work / f"parses/{name}.mrg")
    gold, baseline = data / "craft/eval-gold", work / "parses/baseline.mrg"
    score = neuraltb.evaluate(gold, work / f"parses/{row}.mrg", against=baseline)
    return {"f1": score.f1, "gain": score.difference.to_dict()}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=ROWS, default=list(ROWS), help="the rows to make")
    given = parser.parse_args()
    rows = {
        row: remembered(
            given.work / f"figures/parser-{row}.json", partial(measure, row, given.data, given.work)
        )
        for row in given.only
    }
    print("| trained on `craft/target` and | F1 | gain (95% interval) |\n| --- | --- | --- |")
    for row, figures in rows.items():
        gain = "" if row == "baseline" else "{f1:+.1f} ({low:+.1f} to {high:+.1f})".format(**figures["gain"])
        print(f"| {ROWS[row][0]} | {figures['f1']:.1f} | {gain} |")


if __name__ == "__main__":
    main()
