"""`convert --target` as a user runs it, from files to trees: its time, its memory and its scores.

Each case is a process of its own. With --beside, another checkout runs the same cases in turn with this one.
"""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from common import argument_parser, print_table, remembered

import neuraltb
from neuraltb.treebank import sentence_key
from neuraltb.treebank.confidence import with_confidence


class Case(NamedTuple):
    source: str
    gold: str
    files: dict[str, str]
    flags: tuple[str, ...] = ()
    seeds: tuple[int, ...] = (1,)


CRAFT = {"target": "craft/target", "dev": "craft/target-dev", "source": "craft/source"}
FRENCH = {
    "target": "old-french/target.psd",
    "dev": "old-french/target-dev.psd",
    "source": "old-french/source.conllu",
    "paired": "old-french/target-paired.conllu old-french/target-dev.conllu",
}
ICELANDIC = {"target": "icelandic/target.mrg", "dev": "icelandic/target-dev.mrg"}
CGEL = {"target": "cgel/target.mrg", "paired": "cgel/target-paired.conllu"}
CASES = {
    "old-french": Case("old-french/eval.conllu", "old-french/eval-gold.psd", FRENCH),
    "first-look": Case("old-french/eval.conllu", "old-french/eval-gold.psd", FRENCH, ("--quick",)),
    "craft": Case("craft/eval", "craft/eval-gold", CRAFT),
    "craft-paired": Case("craft/eval", "craft/eval-gold", CRAFT | {"paired": "craft/target-paired"}),
    "craft-binary": Case(
        "craft-binary/eval.mrg", "craft/eval-gold", CRAFT | {"source": "craft-binary/source.mrg"}
    ),
    "icelandic": Case("icelandic/eval.conllu", "icelandic/eval-gold.mrg", ICELANDIC),
    "cgel": Case("cgel/eval.conllu", "cgel/eval-gold.mrg", CGEL, seeds=(1, 2, 3)),
}


def measure(case: Case, checkout: Path, data: Path, out: Path, flags: list[str]) -> dict[str, Any]:
    out.parent.mkdir(parents=True, exist_ok=True)
    confidence = out.with_suffix(".jsonl")
    line = [sys.executable, "-m", "neuraltb", "convert", data / case.source, f"--out={out}"]
    line += [f"--confidence={confidence}", *case.flags, *flags]
    line += (f"--{key}={_joined(names.split(), data, out.parent)}" for key, names in case.files.items())
    start = time.perf_counter()
    process = subprocess.Popen(line, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)})
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{out.name} failed")
    figures = {"seconds": time.perf_counter() - start, "CPU seconds": usage.ru_utime + usage.ru_stime}
    return figures | {"peak MB": usage.ru_maxrss / 1024}


def _joined(names: list[str], data: Path, work: Path) -> Path:
    if len(names) == 1:
        return data / names[0]
    paths = [data / name for name in names]
    files = [file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    (joined := work / f"paired{files[0].suffix}").write_bytes(b"\n".join(map(Path.read_bytes, files)))
    return joined


def _scores(gold: Path, out: Path) -> dict[str, Any]:
    truth, trees = neuraltb.read(gold), with_confidence(neuraltb.read(out), out.with_suffix(".jsonl"), None)
    if any(sentence_key(a.words) != sentence_key(b.words) for a, b in zip(truth, trees, strict=True)):
        return {"F1": neuraltb.evaluate(gold, out, whole=True).to_dict()["brackets"]}
    score = neuraltb.evaluate(truth, trees)
    order = sorted(range(len(trees)), key=lambda number: trees[number].confidence)
    tenth = round(len(order) / 10)

    def error(numbers: list[int]) -> float:
        return 100 - neuraltb.evaluate([truth[n] for n in numbers], [trees[n] for n in numbers]).f1

    return {
        "F1": score.f1,
        "tags right": score.tagging,
        "function tags right, on matched brackets": score.function_tags,
        "the same, where gold has one": score.function_tags_where_gold,
        "error (100 − F1) of the least confident tenth": error(order[:tenth]),
        "error of the other trees": error(order[tenth:]),
    }


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES), help="the columns to make")
    parser.add_argument("--beside", type=Path, help="the folder of another checkout")
    parser.add_argument("--encoder", help="in place of the default")
    given = parser.parse_args()
    checkouts = {"": Path(__file__).parents[1]} | ({" beside": given.beside} if given.beside else {})
    flags, columns = [f"--encoder={given.encoder}"] if given.encoder else [], {}
    work = given.work.resolve() / "from-files" / Path(given.encoder or "default").name
    for name in given.only:
        for suffix, checkout in checkouts.items():
            runs = []
            for seed in CASES[name].seeds:
                out = work / f"{name}{suffix}-{seed}.mrg".replace(" ", "-")
                arguments = (
                    CASES[name],
                    checkout.resolve(),
                    given.data.resolve(),
                    out,
                    [*flags, f"--seed={seed}"],
                )
                cost = remembered(out.with_suffix(".json"), partial(measure, *arguments))
                runs.append(cost | _scores(given.data / CASES[name].gold, out))
            rows = (row for row, value in runs[0].items() if value is not None)
            columns[name + suffix] = {row: fmean(run[row] for run in runs) for row in rows}
    print_table("", columns, digits=2)


if __name__ == "__main__":
    main()
