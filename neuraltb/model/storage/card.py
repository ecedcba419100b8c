"""The model card: what a model was trained on and how it scored, as the Hugging Face hub shows it."""

import hashlib
import re
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

CARD = "README.md"
_SEAL = "<!-- Written by NeuralTB: {} -->\n"


def write_card(
    folder: Path, settings: Mapping[str, Any], record: Mapping[str, Any], converts: bool, has_arcs: bool
) -> None:
    training, encoder = record.get("training", {}), settings["encoder"]
    is_on_hub = re.fullmatch(r"\w[\w.-]*/[\w.-]+", encoder) and not Path(encoder).exists()
    header = [
        "library_name: neuraltb",
        f"tags: [{'dependency' if has_arcs else 'constituency'}-parsing]",
        *([f"base_model: {encoder}"] if is_on_hub else []),
    ]
    plan = {key: value for key, value in training.items() if key not in ("history", "dev_f1", "trees")}
    scores = {"development trees, which chose the epoch": training.get("dev_f1")} | record.get("scores", {})
    kind = "A dependency parser" if has_arcs else "A span-based constituency parser"
    parts = [
        "\n".join(["---", *header, "---"]),
        "# A NeuralTB parser",
        f"{kind}, saved by NeuralTB {version('neuraltb')}."
        + (" It also converts trees from its source's scheme." if converts else ""),
        '```python\nimport neuraltb\n\nneuraltb.load("THIS-MODEL").parse([["It", "works", "."]])\n```',
        _table("Data", ("corpus", "sentences"), record.get("data", {})),
        _table(
            "Settings",
            ("setting", "value"),
            {**settings, **plan} | {"encoder": encoder if is_on_hub else Path(encoder).name},
        ),
        _table(
            "Scores",
            ("scored on", "LAS" if has_arcs else "labelled F1"),
            {name: f"{f1:.2f}" for name, f1 in scores.items() if f1 is not None},
        ),
        "## Limits\n\nIt does worse on text unlike its training data.\n"
        "The licences of that data and of the encoder may bind this model: name them before you share it.",
    ]
    text = "\n\n".join(filter(None, parts)) + "\n\n"
    (folder / CARD).write_text(_sealed(text), encoding="utf-8", errors="backslashreplace", newline="\n")


def is_unedited(card: Path) -> bool:
    """Whether the card is as it was written, so that nothing of a person's is lost with it."""
    content = card.read_text(encoding="utf-8", errors="replace") if card.is_file() else ""
    return content == _sealed(content.rpartition(_SEAL[:10])[0])


def _sealed(text: str) -> str:
    return text + _SEAL.format(hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12])


def _table(title: str, header: tuple[str, str], rows: Mapping[str, Any]) -> str:
    def cell(value: Any) -> str:
        text = f"{value:g}" if isinstance(value, float) else f"{value:,}" if isinstance(value, int) else value
        return re.sub(r"[|<>\[\]`*]", r"\\\g<0>", " ".join(str(text).split()))

    lines = (f"| {cell(name)} | {cell(value)} |" for name, value in [header, ("---", "---"), *rows.items()])
    return f"## {title}\n\n" + "\n".join(lines) if rows else ""
