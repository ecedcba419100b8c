"""Settings, and the checks that they pass."""

from neuraltb.settings.checking import ALL_PARTS, CONVERT_PARTS, TRAIN_PARTS, Options
from neuraltb.settings.data import RunData, TrainingData
from neuraltb.settings.parts import (
    ConversionSettings,
    HardwareSettings,
    ModelSettings,
    Part,
    ReadingSettings,
    TrainingSettings,
)

__all__ = [
    "ALL_PARTS",
    "CONVERT_PARTS",
    "TRAIN_PARTS",
    "ConversionSettings",
    "HardwareSettings",
    "ModelSettings",
    "Options",
    "Part",
    "ReadingSettings",
    "RunData",
    "TrainingData",
    "TrainingSettings",
]
