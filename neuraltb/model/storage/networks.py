"""A network's folder: JSON and safetensors, and nothing that runs code. See docs/models.md."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import torch
from safetensors.torch import load_file, save
from tokenizers import Tokenizer

from neuraltb.arcs.conventions import Conventions
from neuraltb.errors import InputError, Location
from neuraltb.model.network.batch import Batcher
from neuraltb.model.network.encoder import Encoder, load_transformer, quiet_transformers
from neuraltb.model.network.kinds import new_network
from neuraltb.model.network.span_network import SpanNetwork, word_size
from neuraltb.model.network.spelling import Lexicon
from neuraltb.model.network.subwords import Subwords
from neuraltb.model.network.tree_batch import TreeInputs
from neuraltb.model.network.vocabulary import Vocabulary
from neuraltb.model.scheme import Scheme
from neuraltb.model.storage.manifest import (
    ENCODER,
    WEIGHTS,
    as_os_error,
    write_manifest,
)
from neuraltb.settings import ModelSettings

_TRANSFORMER = "encoder.transformer."


def write_network(
    folder: Path,
    network: SpanNetwork,
    record: dict[str, Any],
    has_converter: bool = False,
    has_linear: bool = False,
    has_finisher: bool = False,
) -> None:
    batcher, inputs = network.batcher, network.batcher.tree_inputs
    manifest = {
        "settings": network.settings.model_dump(),
        "has_converter": has_converter,
        "has_linear": has_linear,
        "has_finisher": has_finisher,
        "record": record,
        "scheme": asdict(batcher.scheme),
        "words": batcher.lexicon.words.entries,
        "characters": batcher.lexicon.characters.entries,
        "source_features": batcher.source_names and batcher.source_names.entries,
        "tree_inputs": inputs and {"names": inputs.names.entries, "most_crossed": inputs.most_crossed},
        "subwords": batcher.subwords
        and {f.name: getattr(batcher.subwords, f.name) for f in fields(Subwords) if f.name != "tokenizer"},
    }
    folder.mkdir(exist_ok=True)
    write_manifest(folder, "parser", manifest)
    own = {k: v.cpu().contiguous() for k, v in network.state_dict().items() if not k.startswith(_TRANSFORMER)}
    (folder / WEIGHTS).write_bytes(save(own))
    if network.encoder is not None:
        # In the library's own layout, so that its later versions rename what they need to.
        with quiet_transformers(), as_os_error():
            network.encoder.transformer.save_pretrained(folder / ENCODER)
        tokenizer = network.encoder.subwords.tokenizer.to_str()
        (folder / ENCODER / "tokenizer.json").write_text(tokenizer, encoding="utf-8")


def read_network(folder: Path, manifest: dict[str, Any]) -> SpanNetwork:
    """Call it inside `opened_model`, which reports any damage."""
    with torch.random.fork_rng([]):
        settings = ModelSettings(**manifest["settings"])
        stored, features = manifest["scheme"], manifest["source_features"]
        inputs = manifest["tree_inputs"] if manifest["format_version"] > 1 else None
        encoder = manifest["subwords"] and _load_encoder(folder / ENCODER, manifest["subwords"], settings)
        batcher = Batcher(
            Scheme(
                tuple(map(tuple, stored["chains"])),
                tuple(stored["labels"]),
                tuple(stored["tags"]),
                stored["root"],
                stored["escapes"],
                stored["binary"],
                stored.get("format", "brackets"),
                tuple(map(tuple, stored.get("ccg_steps", ()))),
                stored.get("conventions") and Conventions(**stored["conventions"]),
            ),
            Lexicon(Vocabulary(manifest["words"]), Vocabulary(manifest["characters"])),
            encoder.subwords if encoder else None,
            features and Vocabulary(features),
            inputs and TreeInputs(Vocabulary(inputs["names"]), int(inputs["most_crossed"])),
        )
        network = new_network(settings, batcher, encoder)
        loaded = {k: v for k, v in network.state_dict().items() if k.startswith(_TRANSFORMER)}
        network.load_state_dict(loaded | load_file(folder / WEIGHTS))
        return network.eval()


def _load_encoder(folder: Path, subwords: dict[str, Any], settings: ModelSettings) -> Encoder:
    tokenizer = Tokenizer.from_str((folder / "tokenizer.json").read_text(encoding="utf-8"))
    with quiet_transformers():
        transformer, report = load_transformer(
            folder, local_files_only=True, use_safetensors=True, output_loading_info=True
        )
    if missing := sorted(set(report["missing_keys"]) & dict(transformer.named_parameters()).keys()):
        raise InputError(
            f"the model is damaged: its encoder lacks the weights {missing[0]}", Location(str(folder))
        )
    return Encoder(transformer, Subwords(tokenizer, **subwords), word_size(settings))
