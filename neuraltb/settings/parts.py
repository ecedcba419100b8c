"""The settings of each part. Flags, YAML keys, Python keywords and the reference page all come from here."""

from os import PathLike, fspath
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: object, info: ValidationInfo) -> object:
        if isinstance(value, bool) and cls.model_fields[info.field_name or ""].annotation is not bool:
            raise ValueError("it is not a switch (in YAML, put quotes around words such as no and on)")
        return fspath(value) if isinstance(value, PathLike) else value


class HardwareSettings(Part):
    """Where the work runs."""

    device: str = Field(default="auto", pattern=r"^(auto|cpu|mps|cuda(:\d+)?)$")
    """auto, cpu, cuda, cuda:N or mps. auto takes CUDA where there is one."""
    precision: Literal["auto", "fp32", "bf16", "fp16", "int8"] = "auto"
    """auto takes what the hardware computes natively. int8 is for parsing on a CPU, not for training."""
    tokens_at_once: int | None = Field(default=None, ge=1)
    """The most tokens on the device. A larger batch accumulates its gradients. By default, what fits."""
    workers: int | None = Field(default=None, ge=0)
    """Processes that make training batches. By default, up to 4 beside a GPU, and none on a CPU."""


class ModelSettings(Part):
    """The shape of the parser."""

    encoder: str = Field(default="auto", min_length=1)
    """A Hugging Face name or folder, or none for words and characters alone. auto picks one by the device."""
    width: int = Field(default=256, ge=8)
    """The size of each LSTM direction and of the span scorer."""
    layers: int = Field(default=2, ge=1)
    """How many BiLSTM layers."""
    dropout: float = Field(default=0.3, ge=0, lt=1)
    """Dropout above the encoder."""


class TrainingSettings(Part):
    """How the parser is trained."""

    epochs: int | None = Field(default=None, ge=1)
    """Passes over the data in each training. By default, more for less data."""
    seed: int = Field(default=1, ge=0, lt=2**31)
    """The same seed gives the same model on the same kind of machine."""
    batch_tokens: int | None = Field(default=None, ge=1)
    """Words in a batch (subwords, with an encoder). By default, more for more data."""
    learning_rate: float = Field(default=2e-3, gt=0, allow_inf_nan=False)
    """The peak rate above the encoder."""
    encoder_learning_rate: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    """The encoder's peak rate. By default, lower for a larger encoder."""
    rounds: int = Field(default=3, ge=1)
    """Round trips that make pairs from a source."""
    quick: bool = False
    """A rough first look in about a minute: small networks, no encoder, one round trip and few epochs."""


class LoggingSettings(Part):
    """Where training is logged."""

    logger: tuple[Literal["csv", "tensorboard", "wandb"], ...] = ()
    """csv, tensorboard or wandb, or several with commas. Each gets the loss and dev F1 of every epoch."""
    log_dir: Path | None = None
    """The folder of those logs. By default `logs`, in the current folder or in that of `run`."""

    @field_validator("logger", mode="before")
    @classmethod
    def _listed(cls, value: object) -> object:
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value


class PartnerSettings(Part):
    """How `parse` heeds its partners."""

    partner_weight: float | None = Field(default=None, ge=0, allow_inf_nan=False)
    """How much partners count, from 0 for not at all. `--dev` tunes it; with neither, a default is taken."""


class HarvestSettings(Part):
    """Which sentences `harvest` keeps."""

    longest: int = Field(default=40, ge=1, le=200)
    """The most words in a harvested sentence. Longer ones are often lists, or several run together."""


class EditorSettings(Part):
    """How `edit` serves its page."""

    port: int = Field(default=0, ge=0, le=65535)
    """The port on 127.0.0.1, or 0 for any free one."""
    browser: bool = True
    """Open the page in a browser."""


class RetrainingSettings(Part):
    """How `run` retrains."""

    iterations: int = Field(default=2, ge=1)
    """The most times to convert and retrain. It stops sooner if development F1 stops rising."""
    converted_weight: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """What a converted or raw sentence counts beside a target tree's 1. By default, tuned by corpus."""
    trust: Literal["confidence", "agreement", "equal"] = "confidence"
    """What each such tree's weight is multiplied by: its confidence, its agreement with its source, or 1."""
    prune: float = Field(default=0.0, ge=0, lt=1)
    """The share of each such corpus to leave out: the least in agreement, or else the least confident."""


class ConversionSettings(Part):
    """How source trees become target trees."""

    method: Literal["auto", "direct", "informed", "select", "learned"] = "auto"
    """auto takes the best method that the model and data allow, and says which."""
    preset: Literal["auto", "paper"] = "auto"
    """informed: auto sets the guidance from the data; paper is Zhu and Zhu's hard mask with a boost of 3."""
    penalty: float | None = Field(default=None, ge=0)
    """informed: a fixed cost in log odds for a conflict with the source, inf to mask it."""
    boost: float | None = Field(default=None, ge=1, allow_inf_nan=False)
    """informed: a fixed factor (the paper's lambda) for a bracket that the source has too."""
    label_map: Path | None = None
    """informed: a file whose lines each give a source label and the target labels that it may become."""
    selector: Literal["brackets", "uaf", "laf", "dependency-f", "interpolated"] = "brackets"
    """select: the score that picks one of the k best parses."""
    k: int = Field(default=200, ge=1)
    """select: how many parses to pick from."""
    heads: Path | None = None
    """select: a head finder or head table, for the scores that compare dependencies."""
    rules: Path | None = None
    """Any method: a file whose lines each give a source label and the target labels that it may become."""
    constraints: Any = None
    """Any method: brackets and relations that given sentences must or must not have, as JSON Lines."""
    function_tags: bool = True
    """Write function tags (NP-SBJ) where the target has them."""
    whole: bool = False
    """Write trees as the target's annotators would: its tokens, empty elements, indices, ids and dialect."""

    @property
    def fixes_guidance(self) -> bool:
        """Whether the paper's rules apply, with its values for whatever is not given."""
        return self.preset == "paper" or any(
            v is not None for v in (self.penalty, self.boost, self.label_map)
        )
