"""The papers' own setting: a small Chinese treebank of brackets, and dependencies to convert into it.

python benchmarks/chinese.py DATA
"""

import argparse
import json
import shutil
from pathlib import Path

import neuraltb

CONFIG = Path(__file__).parents[1] / "configs" / "chinese.yaml"
METHODS = ("direct", "informed", "learned")


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("--out", type=Path, default=Path("runs"))
    given = arguments.parse_args()
    data, derived = given.data / "chinese", given.out / "chinese"

    report("source.conllu", neuraltb.run(CONFIG, derived, data=data))
    for method in METHODS:
        trees = neuraltb.convert(data / "eval.conllu", model=derived / "model", method=method)
        print(
            f"eval.conllu, {method}: F1 {neuraltb.evaluate(data / 'eval-gold.txt', trees).f1:.2f}", flush=True
        )

    # No one has annotated GSD's sentences in Sinica's scheme, so the retrained parser judges each method.
    for method in reversed(METHODS):
        folder = given.out / f"chinese-gsd-{method}"
        if not folder.exists():
            shutil.copytree(derived / "stages", folder / "stages")  # The baseline is the same.
        source = (data / "source-gsd.conllu").absolute()
        report(source.name, neuraltb.run(CONFIG, folder, data=data, source=source, method=method))


def report(source: str, results: dict) -> None:
    before, after = (results[key]["f1"] for key in ("baseline", "retrained"))
    method, gain = results["sources"][0]["method"], json.dumps(results["gain"])
    print(
        f"{source}, {method}: the parser scores {before:.2f} before and {after:.2f} after; {gain}", flush=True
    )


if __name__ == "__main__":
    main()
