"""`convert --target` into dependencies, from files to trees: its scores, time and validator errors."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from common import argument_parser, print_table, remembered
from from_files import Case, measure

import neuraltb
from neuraltb.treebank.confidence import with_confidence

UNPAIRED_TREES = 2134  # As many as have pairs
ICELANDIC = {
    "target": "icelandic-ud/target.conllu",
    "paired": "icelandic-ud/target-paired.psd",
    "source": "icelandic/source-icepahc",
}
FRENCH = {
    "target": "old-french/target-paired.conllu",
    "dev": "old-french/target-dev.conllu",
    "paired": "old-french/target.psd old-french/target-dev.psd",
    "source": "old-french/target.psd",
}
CGEL = {"target": "cgel/target-paired.conllu", "paired": "cgel/target.mrg", "source": "cgel/target.mrg"}
CRAFT = {"target": "craft/target-paired", "paired": "craft/target craft/target-dev", "source": "craft/target"}
CHINESE = {"target": "chinese-sud/target.conllu", "source": "chinese-sud/source.conllu"}
CASES = {
    "icelandic": Case("icelandic-ud/eval.psd", "icelandic-ud/eval-gold.conllu", ICELANDIC),
    "old-french": Case("old-french/eval-gold.psd", "old-french/eval.conllu", FRENCH),
    "cgel": Case("cgel/eval-gold.mrg", "cgel/eval.conllu", CGEL),
    "craft-paired": Case("craft/eval-gold", "craft/eval", CRAFT),
    "craft": Case("craft/eval-gold", "craft/eval", {"source": "craft/target"}),
    "chinese-sud": Case("chinese-sud/eval.conllu", "chinese-sud/eval-gold.conllu", CHINESE),
}
LANGUAGES = {"icelandic": "is", "old-french": "fro", "cgel": "en", "chinese-sud": "zh"}  # CRAFT's is not UD.


def errors(file: Path, language: str, level: int) -> int:
    command = [Path(sys.executable).with_name("udvalidate"), f"--lang={language}", f"--level={level}", file]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    if not (verdict := re.search(r"\*\*\* (?:PASSED \*\*\*|FAILED \*\*\* with (\d+))", report)):
        sys.exit(report)
    return int(verdict[1] or 0)


def scores(name: str, data: Path, out: Path) -> dict[str, Any]:
    case = CASES[name]
    trees = with_confidence(neuraltb.read(out), out.with_suffix(".jsonl"), None)
    score = neuraltb.evaluate(data / case.gold, trees)
    confidence = 100 * fmean(each for tree in trees for each in tree.arc_confidences)
    found = {"UAS": score.uas_without_punctuation, "LAS": score.las_without_punctuation}
    found |= {"LAS with punctuation": score.las, "mean confidence": confidence, "UPOS": score.tagging}
    for method in ("direct", "informed"):
        other = neuraltb.convert(data / case.source, model=out.with_suffix(".model"), method=method)
        found[f"LAS of `{method}`"] = neuraltb.evaluate(data / case.gold, other).las_without_punctuation
    if language := LANGUAGES.get(name):
        found |= {f"errors up to level {level}": errors(out, language, level) for level in (2, 3)}
        found["the gold file's, up to level 3"] = errors(data / case.gold, language, 3)
    return found


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES), help="the columns to make")
    given = parser.parse_args()
    data, work, columns = given.data.resolve(), given.work.resolve() / "dependencies", {}
    for name in given.only:
        out, flags = work / f"{name}.conllu", []
        if name == "craft":  # Its target has other sentences than its source.
            neuraltb.read(data / "craft/source")[:UNPAIRED_TREES].write(work / "unpaired.conllu")
            flags = [f"--target={work / 'unpaired.conllu'}"]
        run = partial(measure, CASES[name], Path(__file__).parents[1].resolve(), data, out, flags)
        cost = remembered(out.with_suffix(".json"), run)
        columns[name] = remembered(out.with_suffix(".scores.json"), partial(scores, name, data, out)) | cost
    print_table("", columns, digits=2)


if __name__ == "__main__":
    main()
