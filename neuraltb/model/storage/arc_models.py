"""The converter and the finisher of a dependency model in their folders: JSON, and safetensors."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import load_file, save

from neuraltb.arcs.arc_scorer import TEMPLATES, ArcScorer
from neuraltb.arcs.converter import SourceModel, Votes
from neuraltb.arcs.finisher import ArcFinisher
from neuraltb.arcs.phrases import SourceReader
from neuraltb.arcs.scorer import Scorer
from neuraltb.arcs.spacing import Spacing
from neuraltb.arcs.tagger import Tagger
from neuraltb.model.storage.manifest import WEIGHTS, opened_model, write_manifest
from neuraltb.whole.classifier import Classifier
from neuraltb.whole.tokens import Tokeniser

Weights = dict[str, np.ndarray]
_SCORER = {"keys": np.int64, "vectors": np.float32, "outputs": np.float32, "groups": np.int64}


def write_source_model(folder: Path, model: SourceModel, record: dict[str, Any]) -> None:
    weights = _of_classifier("reader", model.reader.model)
    for number, reader in enumerate(model.other_readers):
        weights |= _of_classifier(f"reader {number}", reader.model)
    for name, scorer in model.arcs.scorers.items():
        weights |= _of_scorer(name, scorer)
    weights |= _of_scorer("tagger", model.tagger.scorer) if model.tagger else {}
    manifest = {
        "record": record,
        "tokeniser": asdict(model.tokeniser),
        "reader": model.reader.model.names,
        "other_readers": [each.model.names for each in model.other_readers],
        "lexical": model.reader.lexical,
        "scorers": list(model.arcs.scorers),
        "tagger": model.tagger and {"values": model.tagger.values, "sets": model.tagger.sets},
        "votes": model.votes._asdict(),
    }
    _write(folder, "parser", manifest, weights)


def read_source_model(folder: Path) -> tuple[SourceModel, dict[str, Any]]:
    with opened_model(folder, "parser") as manifest:
        weights = load_file(folder / WEIGHTS)
        if not manifest["scorers"] or not TEMPLATES.keys() >= set(manifest["scorers"]):
            raise ValueError("its scorers are of an unknown kind")
        model = SourceModel(
            Tokeniser(**manifest["tokeniser"]),
            SourceReader(_classifier("reader", manifest["reader"], weights), manifest["lexical"]),
            ArcScorer({name: _scorer(name, weights) for name in manifest["scorers"]}),
            manifest["tagger"] and Tagger(_scorer("tagger", weights), **manifest["tagger"]),
            Votes(**manifest["votes"]),
            [
                SourceReader(_classifier(f"reader {number}", names, weights), manifest["lexical"])
                for number, names in enumerate(manifest["other_readers"])
            ],
        )
        return model, manifest["record"]


def write_arc_finisher(folder: Path, finisher: ArcFinisher) -> None:
    spacing, tagger = finisher.spacing, finisher.tagger
    manifest = {
        "tagger": {"values": tagger.values, "sets": tagger.sets},
        "spacing": {"names": spacing.model.names, "are_joined": spacing.are_joined, "tokens": spacing.tokens},
        "lemmas": finisher.lemmas,
        "names_brackets": finisher.names_brackets,
    }
    weights = _of_scorer("tagger", tagger.scorer) | _of_classifier("spacing", spacing.model)
    _write(folder, "finisher", manifest, weights)


def read_arc_finisher(folder: Path) -> ArcFinisher:
    with opened_model(folder, "finisher") as manifest:
        weights, spacing = load_file(folder / WEIGHTS), manifest["spacing"]
        return ArcFinisher(
            Tagger(_scorer("tagger", weights), **manifest["tagger"]),
            Spacing(_classifier("spacing", spacing.pop("names"), weights), **spacing),
            manifest["lemmas"],
            manifest["names_brackets"],
        )


def _write(folder: Path, kind: str, manifest: dict[str, Any], weights: Weights) -> None:
    folder.mkdir(exist_ok=True)
    write_manifest(folder, kind, manifest)
    (folder / WEIGHTS).write_bytes(save(weights))


def _of_classifier(name: str, model: Classifier) -> Weights:
    return {f"{name}.vectors": model.vectors, f"{name}.outputs": model.outputs}


def _classifier(name: str, features: list[str], weights: Weights) -> Classifier:
    return Classifier(
        features, *(np.array(weights[f"{name}.{k}"], np.float32) for k in ("vectors", "outputs"))
    )


def _of_scorer(name: str, scorer: Scorer) -> Weights:
    parts = vars(scorer) | {"vectors": scorer.vectors.astype(np.float16)}
    return {f"{name}.{part}": parts[part] for part in _SCORER}


def _scorer(name: str, weights: Weights) -> Scorer:
    return Scorer(**{part: np.array(weights[f"{name}.{part}"], kind) for part, kind in _SCORER.items()})
