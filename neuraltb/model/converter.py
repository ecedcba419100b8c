"""The part of a model that reads source trees."""

from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from safetensors.torch import load_file, save

from neuraltb.files import atomic_folder
from neuraltb.model.linear.scorer import LinearScorer
from neuraltb.model.predictor import Predictor
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.storage.manifest import LINEAR, opened_model
from neuraltb.model.storage.networks import read_network, write_network


class EnsembleWeights(NamedTuple):
    """What each model's span scores are multiplied by, before the chart adds them up."""

    network: float
    parser: float
    linear: float


class SourceProfile(NamedTuple):
    """What a converter saw of its source scheme."""

    trees: int = 0
    patterns: tuple[str, ...] = ()
    """Each kind of attachment: a label, its side of the head, and its parent's label."""
    expected_novelty: float = 0.0
    """The share of attachments that will be new in more text of the same scheme."""
    calibration: dict[str, float] | None = None
    """The fields of its `Calibration`, if it had pairs to measure that on."""


@dataclass(frozen=True, eq=False, repr=False)
class Converter:
    """Two models that score the target's labels from a source tree, and how they vote with a parser."""

    reader: Predictor
    """The network that reads source trees."""
    linear: LinearScorer | None
    weights: EnsembleWeights
    source: SourceProfile = field(default_factory=SourceProfile)
    fingerprint: str | None = None
    """A digest of its training data and settings."""

    @property
    def reads_details(self) -> bool:
        """Whether it reads a source's lemmas, features and neighbours. One in format 1 does not."""
        return self.reader.network.batcher.tree_inputs is not None

    @classmethod
    def load(cls, folder: Path, hardware: Hardware) -> "Converter":
        with opened_model(folder, "parser") as manifest:
            record = manifest["record"]
            weights, source = EnsembleWeights(*record.pop("pool")), SourceProfile(**record.pop("source", {}))
            network = read_network(folder, manifest)
            linear = LinearScorer(**load_file(folder / LINEAR)) if manifest["has_linear"] else None
        reader = Predictor(network.to(hardware.device), hardware, record)
        source = source._replace(patterns=tuple(source.patterns))
        return cls(reader, linear, weights, source, record.get("fingerprint"))

    def save(self, folder: str | PathLike[str]) -> None:
        with atomic_folder(folder) as draft:
            self.write(draft)

    def write(self, folder: Path) -> None:
        record = {"pool": self.weights, "source": self.source._asdict(), "fingerprint": self.fingerprint}
        write_network(folder, self.reader.network, self.reader.record | record, has_linear=bool(self.linear))
        if self.linear is not None:
            (folder / LINEAR).write_bytes(save(asdict(self.linear)))
