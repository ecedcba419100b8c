"""Settings, and the checks that they pass."""

from neuraltb.settings.checking import ALL_PARTS, CONVERT_PARTS, TRAIN_PARTS, Options
from neuraltb.settings.data import RunData, TrainingData
from neuraltb.settings.parts import (
    ConversionSettings,
    EditorSettings,
    HardwareSettings,
    HarvestSettings,
    LoggingSettings,
    ModelSettings,
    Part,
    PartnerSettings,
    RetrainingSettings,
    TrainingSettings,
)
from neuraltb.settings.reading import ReadingSettings

__all__ = [
    "ALL_PARTS",
    "CONVERT_PARTS",
    "TRAIN_PARTS",
    "ConversionSettings",
    "EditorSettings",
    "HardwareSettings",
    "HarvestSettings",
    "LoggingSettings",
    "ModelSettings",
    "Options",
    "Part",
    "PartnerSettings",
    "ReadingSettings",
    "RetrainingSettings",
    "RunData",
    "TrainingData",
    "TrainingSettings",
]
