"""Harvest craft/raw with the model-written facts in craft-facts.jsonl, and see what the trees add."""

from dataclasses import replace
from pathlib import Path

from common import MINILM, argument_parser, craft_run, share_parser

import neuraltb
from neuraltb.harvesting.funnel import STEPS
from neuraltb.recipes.corpora import load_corpora
from neuraltb.recipes.train import Training
from neuraltb.settings import TRAIN_PARTS, Options

EPOCHS = 2


def main() -> None:
    given = argument_parser(__doc__).parse_args()
    craft, stages = given.data / "craft", craft_run(given.data, given.work) / "stages"
    baseline = neuraltb.load(stages / "parser")
    heads = neuraltb.heads(craft / "target", paired=craft / "target-paired")
    facts = Path(__file__).with_name("craft-facts.jsonl")
    trees, funnels = neuraltb.harvest(facts, craft / "raw", model=baseline, heads=heads)
    print(f"| fact | {' | '.join(STEPS)} | learned |\n|{' --- |' * (len(STEPS) + 2)}")
    for funnel in funnels:
        print(f"| {' | '.join(str(funnel[key]) for key in ('fact', *STEPS, 'learned'))} |")
    print(f"| all | {' | '.join(str(sum(funnel[step] for funnel in funnels)) for step in STEPS)} | |")

    share_parser(stages, given.work / "craft-harvest")
    parses, test = {}, neuraltb.read(craft / "eval-gold")
    for name, extra in {"harvested": {trees: 0.5}, "control": {}}.items():
        data = {"target": craft / "target", "dev": craft / "target-dev", "extra": extra}
        options = Options(data | {"encoder": MINILM, "epochs": EPOCHS}, TRAIN_PARTS)
        training = Training.plan(load_corpora(options, test), options, given.work / "craft-harvest")
        parses[name] = training.stages.fit(
            replace(training.job, name=name, start=baseline, lr_scale=0.3)
        ).parse(test)
    score = neuraltb.evaluate(test, parses["harvested"], against=parses["control"])
    print(f"\nThe baseline after {EPOCHS} more epochs: {score.difference.other_f1:.2f} on the target alone,")
    print(f"and {score.f1:.2f} with the {len(trees)} harvested trees. {score.difference}")


if __name__ == "__main__":
    main()
