"""The settings that say how files are read."""

from typing import Any

from pydantic import field_validator

from neuraltb.settings.parts import Part
from neuraltb.treebank.choice import FormatChoice


class ReadingSettings(Part):
    """How files are read."""

    encoding: str | None = None
    """The files' encoding, where it cannot be told from their content."""
    skip_bad: bool = False
    """List and skip sentences that cannot be read, instead of stopping."""
    format: str | None = None
    """A name from docs/formats.md, where the content does not tell the format rightly. With several
    treebanks, it holds for those of its kind; or name each, as in `target.txt=sinica,source.txt=malt`."""

    @field_validator("format")
    @classmethod
    def _is_known(cls, given: str | None) -> str | None:
        FormatChoice.of(given)
        return given

    @property
    def keywords(self) -> dict[str, Any]:
        """The keywords of `read`, for one of the several treebanks that a job reads."""
        return self.model_dump() | {"format": FormatChoice.of(self.format, is_strict=False)}
