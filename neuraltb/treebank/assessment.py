"""How far a conversion's confidences can be believed."""

from typing import Any, NamedTuple


class Calibration(NamedTuple):
    """How many errors a converter makes for each one that it expects."""

    factor: float
    low: float
    high: float
    pairs: int = 0
    """The held-out pairs on which that was measured, or 0 if it is only assumed."""

    @classmethod
    def read(cls, stored: Any) -> "Calibration":
        found = cls(
            float(stored["factor"]), float(stored["low"]), float(stored["high"]), int(stored["pairs"])
        )
        if not 0 <= found.low <= found.factor <= found.high < float("inf"):
            raise ValueError(f"{found} is out of order")
        return found


class Assessment(NamedTuple):
    """The same for all the trees that one model made of one source."""

    method: str
    calibration: Calibration | None = None
    warning: str | None = None
    """Why the model does not suit the source."""

    def fields(self) -> dict[str, Any]:
        """For a line of the confidence file."""
        measured = {"calibration": self.calibration._asdict()} if self.calibration else {}
        return {"method": self.method} | measured | ({"warning": self.warning} if self.warning else {})

    @classmethod
    def read(cls, record: dict[str, Any]) -> "Assessment | None":
        if "method" not in record:
            return None
        calibration, warning = record.get("calibration"), record.get("warning")
        return cls(
            str(record["method"]), calibration and Calibration.read(calibration), warning and str(warning)
        )
