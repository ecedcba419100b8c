"""The settings that say how files are read."""

from typing import Any

from neuraltb.settings.parts import Part


class ReadingSettings(Part):
    """How files are read."""

    encoding: str | None = None
    """The files' encoding, where it cannot be told from their content."""
    skip_bad: bool = False
    """List and skip sentences that cannot be read, instead of stopping."""

    @property
    def keywords(self) -> dict[str, Any]:
        """The keywords of `read`, for one of the several treebanks that a job reads."""
        return self.model_dump()
