"""What 100 corrected trees add to a conversion: those that `review` chooses, against 100 at random.

craft/source-gold stands in for the person. The model is that of configs/student.yaml, with one round trip.
"""

import random
from functools import partial
from pathlib import Path
from typing import Any

from common import argument_parser, print_table, remembered, small_converter

import neuraltb

COUNT = 100


def choices(data: Path, work: Path) -> dict[str, list[int]]:
    source = neuraltb.read(data / "craft/source")
    converted = neuraltb.convert(source, model=small_converter(data, work), method="learned")
    places = {tree.location: number for number, tree in enumerate(converted)}
    doubtful = neuraltb.review(source, converted, "/dev/null", count=COUNT)
    return {
        "none": [],
        "least confident": [places[tree.location] for tree in doubtful],
        "at random": random.Random(1).sample(range(len(source)), COUNT),
    }


def measure(name: str, chosen: dict[str, list[int]], data: Path, work: Path) -> dict[str, Any]:
    truth = neuraltb.read(data / "craft/source-gold")
    fixes = [truth[number] for number in chosen[name]]
    model = (
        small_converter(data, work, name.replace(" ", "-"), fixes) if fixes else small_converter(data, work)
    )
    trees = list(neuraltb.convert(data / "craft/source", model=model, method="learned"))
    for number in chosen[name]:
        trees[number] = truth[number]
    touched = {number for numbers in chosen.values() for number in numbers}
    rest = [number for number in range(len(truth)) if number not in touched]
    unseen = neuraltb.convert(data / "craft/eval", model=model, method="learned")
    return {
        "thousands of words to check": sum(len(tree.words) for tree in fixes) / 1000,
        "the whole source, with the corrections": neuraltb.evaluate(truth, trees).f1,
        "its trees that nobody chose": neuraltb.evaluate(
            [truth[n] for n in rest], [trees[n] for n in rest]
        ).f1,
        "`craft/eval`": neuraltb.evaluate(data / "craft/eval-gold", unseen).f1,
    }


def main() -> None:
    given = argument_parser(__doc__).parse_args()
    figures = given.work / "figures"
    chosen = remembered(figures / "correction-choices.json", partial(choices, given.data, given.work))
    columns = {
        name: remembered(
            figures / f"correction-{name}.json", partial(measure, name, chosen, given.data, given.work)
        )
        for name in chosen
    }
    print_table("corrected trees", columns, digits=2)


if __name__ == "__main__":
    main()
