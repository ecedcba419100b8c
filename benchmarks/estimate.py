"""The report's estimate with no gold trees, beside the true score, for each pair of treebanks."""

from functools import partial
from pathlib import Path
from typing import Any

from common import argument_parser, remembered
from from_files import CASES, Case

import neuraltb
from neuraltb.evaluation.estimate import estimate

FRENCH = {"target": "old-french/target-paired.conllu", "dev": "old-french/target-dev.conllu"}
PAIRS = {name: case for name, case in CASES.items() if not case.flags} | {
    "chinese": Case(
        "chinese/eval.conllu",
        "chinese/eval-gold.txt",
        {"target": "chinese/target.txt", "dev": "chinese/target-dev.txt", "source": "chinese/source.conllu"},
    ),
    "icelandic-to-ud": Case(
        "icelandic-ud/eval.psd",
        "icelandic-ud/eval-gold.conllu",
        {"target": "icelandic-ud/target.conllu", "paired": "icelandic-ud/target-paired.psd"},
    ),
    "old-french-to-ud": Case(
        "old-french/eval-gold.psd",
        "old-french/eval.conllu",
        FRENCH | {"paired": "old-french/target.psd old-french/target-dev.psd"},
    ),
    "cgel-to-ud": Case(
        "cgel/eval-gold.mrg",
        "cgel/eval.conllu",
        {"target": "cgel/target-paired.conllu", "paired": "cgel/target.mrg"},
    ),
    "craft-to-dependencies": Case(
        "craft/eval-gold",
        "craft/eval",
        {"target": "craft/target-paired", "paired": "craft/target craft/target-dev"},
    ),
    "sud-to-ud": Case(
        "chinese-sud/eval.conllu",
        "chinese-sud/eval-gold.conllu",
        {"target": "chinese-sud/target.conllu", "source": "chinese-sud/source.conllu"},
    ),
}


def default_model(name: str, data: Path, work: Path) -> Path:
    """What `convert --target` trains for that pair."""
    if not (folder := work / "converters" / name).exists():
        given: dict[str, Any] = {
            "learn_from" if key == "source" else key: neuraltb.read([data / each for each in names.split()])
            for key, names in PAIRS[name].files.items()
        }
        neuraltb.convert(data / PAIRS[name].source, save_model=folder, **given)
    return folder


def true_score(gold: Any, trees: Any) -> float:
    """As the report gives it: F1 over the gold words, or LAS with punctuation."""
    return neuraltb.evaluate(gold, trees, whole=isinstance(trees[0], neuraltb.Tree)).f1


def measure(name: str, data: Path, work: Path) -> dict[str, Any]:
    trees = neuraltb.convert(data / PAIRS[name].source, model=default_model(name, data, work))
    return estimate(trees)._asdict() | {"true": true_score(data / PAIRS[name].gold, trees)}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PAIRS, default=list(PAIRS), help="the rows to make")
    given = parser.parse_args()
    print("| | held-out pairs | the confidences say | estimate | true | the report says |\n|" + " --- |" * 6)
    for name in given.only:
        file = given.work / "figures" / f"estimate-{name}.json"
        row = remembered(file, partial(measure, name, given.data, given.work))
        verdict = "unreliable" if row["doubt"] else f"{row['low']:.1f} to {row['high']:.1f}"
        figures = " | ".join(f"{row[key]:.1f}" for key in ("expected", "value", "true"))
        print(f"| {name} | {row['pairs']} | {figures} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
