"""Conversion F1 on CRAFT against the size of the target, with no encoder and no pairs. Draws a plot."""

import random
from functools import partial
from pathlib import Path
from typing import Any

from common import argument_parser, f1, print_table, remembered
from matplotlib import pyplot

import neuraltb

METHODS = ("direct", "select", "informed", "learned")


def measure(craft: Path, work: Path, size: int) -> dict[str, Any]:
    target = list(neuraltb.read(craft / "target"))
    # A user with few trees has no development set besides, so one is split off.
    dev = craft / "target-dev" if size == len(target) else None
    trees = target if dev else random.Random(1).sample(target, size)
    stages = work / f"craft-{size}"
    model = neuraltb.train(trees, dev=dev, source=craft / "source", encoder="none", checkpoints=stages)
    return {method: f1(model, craft / "eval", craft / "eval-gold", method=method) for method in METHODS}


def draw(figures: dict[int, dict[str, Any]], file: Path) -> None:
    figure, axes = pyplot.subplots(figsize=(6, 3.6), layout="constrained")
    for method in reversed(METHODS):
        axes.plot(list(figures), [row[method] for row in figures.values()], marker="o", label=method)
    axes.set(xscale="log", xlabel="target trees", ylabel="labelled F1", title="CRAFT, from dependencies")
    axes.set_xticks(list(figures), [f"{size:,}" for size in figures])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(file, dpi=130)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "--plot", type=Path, default=Path("runs/target-size.png"), help="the picture to write"
    )
    given = parser.parse_args()
    craft = given.data / "craft"
    figures = {
        size: remembered(given.work / f"figures/size-{size}.json", partial(measure, craft, given.work, size))
        for size in (100, 400, len(neuraltb.read(craft / "target")))
    }
    print_table("target trees", {f"{size:,}": row for size, row in figures.items()})
    draw(figures, given.plot)


if __name__ == "__main__":
    main()
