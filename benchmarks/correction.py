"""What 100 corrected trees add through `--update`: those that `review` chooses, against 100 at random.

A simulation: the gold trees stand in for the person. The gain is measured on the trees that nobody corrected.
"""

import random
import time
from functools import partial
from pathlib import Path
from typing import Any

from common import argument_parser, print_table, remembered
from estimate import PAIRS, default_model, true_score

import neuraltb
from neuraltb.recipes.corrections import Corrections
from neuraltb.recipes.updating import updated

COUNT = 100
NAMES = ("craft", "old-french", "old-french-to-ud")


def measure(name: str, data: Path, work: Path) -> dict[str, Any]:
    source, truth = (neuraltb.read(data / path) for path in PAIRS[name][:2])
    model = neuraltb.load(default_model(name, data, work))
    before = neuraltb.convert(source, model=model, method="learned")
    # A few gold trees are spelled otherwise than their source, and so could not be anyone's correction.
    usable = [at for at, found in enumerate(Corrections(truth).places_in(source)) if found == at]
    choices = {
        "least confident": sorted(usable, key=lambda at: before[at].confidence)[:COUNT],
        "random": random.Random(1).sample(usable, COUNT),
    }
    figures = {"with no corrections": true_score(truth, before)}
    for way, chosen in choices.items():
        fixes = [truth[at] for at in chosen]
        start = time.process_time()
        taught = updated(model, fixes, source)
        seconds = time.process_time() - start
        after = neuraltb.convert(source, model=taught, method="learned")
        rest = sorted(set(range(len(source))) - set(chosen))
        gold, old, new = ([each[at] for at in rest] for each in (truth, before, after))
        gain = neuraltb.evaluate(gold, new, against=old, whole=not model.writes_dependencies).difference
        for title, trees in (("put in their places", old), ("and with `--update`", new)):
            figures[f"{way}: {title}"] = true_score(
                gold + [truth[at] for at in chosen], trees + [truth[at] for at in chosen]
            )
        figures[f"{way}: gain on the other trees"] = gain.f1
        figures[f"{way}: half its 95% interval"] = (gain.high - gain.low) / 2
        figures[f"{way}: CPU seconds to update"] = seconds
    return figures


def main() -> None:
    given = argument_parser(__doc__).parse_args()
    columns = {
        name: remembered(
            given.work / "figures" / f"update-{name}.json", partial(measure, name, given.data, given.work)
        )
        for name in NAMES
    }
    print_table("", columns, digits=2)


if __name__ == "__main__":
    main()
