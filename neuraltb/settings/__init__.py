"""Settings, and the checks that they pass."""

from neuraltb.settings.parts import (
    ConversionSettings,
    HardwareSettings,
    ModelSettings,
    ReadingSettings,
    TrainingSettings,
)

__all__ = ["ConversionSettings", "HardwareSettings", "ModelSettings", "ReadingSettings", "TrainingSettings"]
