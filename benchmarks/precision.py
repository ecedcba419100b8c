"""What parsing in int8 costs in F1, with weights of 8 bits and with the 7 that a CPU without VNNI gets."""

from pathlib import Path
from unittest.mock import patch

from common import argument_parser, craft_stage, print_table

import neuraltb
from neuraltb.model.int8 import matrix


def f1(model: Path, gold: Path, precision: str) -> float:
    return neuraltb.evaluate(gold, neuraltb.load(model, device="cpu", precision=precision).parse(gold)).f1


def main() -> None:
    given = argument_parser(__doc__).parse_args()
    craft, icelandic, multilingual = (
        given.data / "craft",
        given.data / "icelandic",
        given.work / "multilingual",
    )
    if not multilingual.exists():
        neuraltb.train(icelandic / "target.mrg", dev=icelandic / "target-dev.mrg", epochs=3).save(
            multilingual
        )
    models = {
        "the student, CRAFT": (given.work / "small/student", craft / "eval-gold"),  # From speed.py
        "all-MiniLM-L6-v2, CRAFT": (craft_stage("parser", given.data, given.work), craft / "eval-gold"),
        "the CPU's default encoder, Icelandic, 3 epochs": (multilingual, icelandic / "eval-gold.mrg"),
    }
    columns = {each: {name: f1(*pair, each) for name, pair in models.items()} for each in ("fp32", "int8")}
    narrower = matrix.best_method()._replace(levels=63)
    with patch.object(matrix, "best_method", lambda: narrower):
        columns["7-bit weights"] = {name: f1(*pair, "int8") for name, pair in models.items()}
    print_table("", columns, digits=2)


if __name__ == "__main__":
    main()
