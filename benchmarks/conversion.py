"""The methods that rest on a parser, on every pair of treebanks, as labelled F1 on their evaluation files."""

import json
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from common import argument_parser, craft_run, craft_stage, f1, print_table, remembered

import neuraltb

METHODS: dict[str, dict[str, Any]] = {
    "direct": {"method": "direct"},
    **{f"select, {name}": {"method": "select", "selector": name} for name in ("brackets", "uaf", "laf")},
    "informed, paper": {"method": "informed", "preset": "paper"},
    "informed": {"method": "informed"},
}


def craft(data: Path, work: Path) -> dict[str, Any]:
    run = craft_run(data, work)
    model = _craft_parser(data, work)
    source, gold = data / "craft/eval", data / "craft/eval-gold"
    retrained = json.loads((run / "results.json").read_text())["retrained"]["f1"]
    return _methods(model, source, gold) | {"retrained parser": retrained}


def craft_paired(data: Path, work: Path) -> dict[str, Any]:
    paired = data / "craft/target-paired"
    model = _craft_parser(data, work)
    source, gold = data / "craft/eval", data / "craft/eval-gold"
    # These selectors need a head finder, which learns from the pairs. It is slow, hence the shorter list.
    neuraltb.heads(data / "craft/target", paired=paired).save(work / "craft-heads")
    return {
        f"select, {name}, k = 50": f1(model, source, gold, selector=name, heads=work / "craft-heads", k=50)
        for name in ("dependency-f", "interpolated")
    }


def craft_binary(data: Path, work: Path) -> dict[str, Any]:
    model = _craft_parser(data, work)
    source, gold = data / "craft-binary/eval.mrg", data / "craft/eval-gold"
    return _methods(model, source, gold)


def icelandic(data: Path, work: Path) -> dict[str, Any]:
    folder = data / "icelandic"
    source, gold = folder / "eval.conllu", folder / "eval-gold.mrg"
    given = {"dev": folder / "target-dev.mrg", "checkpoints": work / "icelandic"}
    model = neuraltb.train(folder / "target.mrg", encoder="none", **given)
    return _methods(model, source, gold)


def cgel(data: Path, work: Path) -> dict[str, Any]:
    """The mean of three seeds."""
    folder = data / "cgel"
    source, gold = folder / "eval.conllu", folder / "eval-gold.mrg"

    def measure(seed: int) -> dict[str, Any]:
        given = {"checkpoints": work / f"cgel-{seed}"}
        model = neuraltb.train(folder / "target.mrg", encoder="FacebookAI/roberta-base", seed=seed, **given)
        return _methods(model, source, gold)

    seeds = [remembered(work / f"figures/cgel-{seed}.json", partial(measure, seed)) for seed in (1, 2, 3)]
    return {row: fmean(seed[row] for seed in seeds) for row, value in seeds[0].items() if value is not None}


def _craft_parser(data: Path, work: Path) -> neuraltb.Parser:
    return neuraltb.load(craft_stage("parser", data, work))


def _methods(model: neuraltb.Parser, source: Path, gold: Path) -> dict[str, Any]:
    return {name: f1(model, source, gold, **settings) for name, settings in METHODS.items()}


def main() -> None:
    pairs = {
        pair.__name__.replace("_", "-"): pair for pair in (craft, craft_paired, craft_binary, icelandic, cgel)
    }
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=pairs, default=list(pairs), help="the columns to make")
    given = parser.parse_args()
    columns = {
        name: remembered(given.work / f"figures/{name}.json", partial(pairs[name], given.data, given.work))
        for name in given.only
    }
    print_table("method", columns)


if __name__ == "__main__":
    main()
