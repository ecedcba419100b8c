"""What the benchmarks share. Each keeps its models under `--work`, and goes on from them if it is stopped."""

import argparse
import json
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import neuraltb
from neuraltb.recipes.workspace import open_workspace

MINILM = "sentence-transformers/all-MiniLM-L6-v2"
CRAFT_CONFIG = Path(__file__).parents[1] / "configs" / "craft.yaml"
STUDENT_CONFIG = CRAFT_CONFIG.with_name("student.yaml")


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder with craft/, craft-binary/, cgel/ and icelandic/")
    parser.add_argument("--work", type=Path, default=Path("runs"), help="keeps models and figures (runs)")
    return parser


def remembered(file: Path, measure: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """Measure once. Delete the file, or the work folder, to measure again."""
    if not file.exists():
        figures = measure()
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(figures, indent=1))
    return json.loads(file.read_text())


def share_parser(stages: Path, with_stages: Path) -> None:
    """Offer one job's finished parser to another, which uses it only if its own would be the same."""
    if (stages / "parser").exists() and not with_stages.exists():
        open_workspace(with_stages)
        shutil.copytree(stages / "parser", with_stages / "parser")


def craft_run(data: Path, work: Path) -> Path:
    """The folder of the run of configs/craft.yaml, whose baseline parser all CRAFT figures share."""
    if not (work / "craft/results.json").exists():
        neuraltb.run(CRAFT_CONFIG, work / "craft", data=data / "craft")
    return work / "craft"


def craft_stage(name: str, data: Path, work: Path) -> Path:
    """One of that run's models. If it is there, the run need not have ended."""
    stage = work / "craft/stages" / name
    return stage if stage.exists() else craft_run(data, work) / "stages" / name


def small_model(name: str, data: Path, work: Path, **more: Any) -> Path:
    """A model of configs/student.yaml, trained on CRAFT's target and `more`."""
    if not (folder := work / "small" / name).exists():
        dev = data / "craft/target-dev"
        neuraltb.train(data / "craft/target", dev=dev, config=STUDENT_CONFIG, **more).save(folder)
    return folder


def f1(model: neuraltb.Parser, source: Path, gold: Path, **settings: Any) -> float:
    return neuraltb.evaluate(gold, neuraltb.convert(source, model=model, **settings)).f1


def print_table(corner: str, columns: dict[str, dict[str, Any]], digits: int = 1) -> None:
    rows = dict.fromkeys(row for column in columns.values() for row in column)
    print(f"| {corner} | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for row in rows:
        cells = (
            f"{column[row]:.{digits}f}" if column.get(row) is not None else "" for column in columns.values()
        )
        print(f"| {row} | {' | '.join(cells)} |")
