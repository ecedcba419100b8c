"""The device, precision and default encoder that suit this machine."""

import os
from contextlib import AbstractContextManager
from dataclasses import dataclass

import torch

from neuraltb.errors import InputError
from neuraltb.settings import HardwareSettings

GPU_ENCODER = "FacebookAI/xlm-roberta-base"
CPU_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

# On a CPU, torch keeps a compiled kernel for each of the last 1,024 tensor shapes. Ours rarely repeat, so
# those caches would only cost gigabytes. They read these variables when they are first used.
os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "64")
os.environ.setdefault("LRU_CACHE_CAPACITY", "64")


@dataclass(frozen=True)
class Hardware:
    device: torch.device
    precision: str

    def __str__(self) -> str:
        return f"{self.device} in {self.precision}"

    @property
    def default_encoder(self) -> str:
        return CPU_ENCODER if self.device.type == "cpu" else GPU_ENCODER

    def autocast(self) -> AbstractContextManager[object]:
        half = torch.float16 if self.precision == "fp16" else torch.bfloat16
        return torch.autocast(self.device.type, dtype=half, enabled=self.precision != "fp32")


def choose_hardware(settings: HardwareSettings) -> Hardware:
    name = settings.device
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "cpu"
    device = torch.device(name)
    if (device.type == "cuda" and (device.index or 0) >= torch.cuda.device_count()) or (
        device.type == "mps" and not torch.backends.mps.is_available()
    ):
        raise InputError(f"there is no device {name} here, or this build of torch cannot use it")
    if settings.precision == "fp16" and device.type == "cpu":
        raise InputError("precision fp16 needs a GPU; a CPU takes fp32 or bf16")
    if settings.precision == "bf16" and device.type == "cpu" and _native_precision(device) != "bf16":
        raise InputError("this CPU does not compute in bf16: take precision fp32 or auto")
    return Hardware(device, _native_precision(device) if settings.precision == "auto" else settings.precision)


def _native_precision(device: torch.device) -> str:
    """Emulated bf16 is several times slower than fp32, so only native support counts."""
    if device.type == "cuda":
        return "bf16" if torch.cuda.get_device_capability(device) >= (8, 0) else "fp16"
    if device.type == "cpu" and torch.cpu._is_avx512_bf16_supported():
        # The LSTM needs oneDNN's kernels, which a build or ONEDNN_MAX_CPU_ISA may rule out.
        has_kernels = torch.backends.mkldnn.is_available() and torch.ops.mkldnn._is_mkldnn_bf16_supported()
        return "bf16" if has_kernels else "fp32"
    return "fp32"
