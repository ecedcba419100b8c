"""A dependency model's converter, with what it saw of the source, and its folder."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from neuraltb.arcs.converter import SourceModel
from neuraltb.files import atomic_folder
from neuraltb.model.converter import SourceProfile
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.storage.arc_models import read_source_model, write_source_model


@dataclass(frozen=True, eq=False, repr=False)
class ArcConverter:
    model: SourceModel
    source: SourceProfile = field(default_factory=SourceProfile)
    fingerprint: str | None = None
    """A digest of its training data and settings."""

    @classmethod
    def load(cls, folder: Path, hardware: Hardware) -> "ArcConverter":
        """It runs on the CPU, whatever the hardware."""
        model, record = read_source_model(folder)
        source = SourceProfile(**record["source"])
        return cls(model, source._replace(patterns=tuple(source.patterns)), record["fingerprint"])

    def save(self, folder: str | PathLike[str]) -> None:
        with atomic_folder(folder) as draft:
            self.write(draft)

    def write(self, folder: Path) -> None:
        write_source_model(
            folder, self.model, {"source": self.source._asdict(), "fingerprint": self.fingerprint}
        )
