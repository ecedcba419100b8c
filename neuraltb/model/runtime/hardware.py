"""The device, precision and default encoder that suit this machine."""

import math
import os
from contextlib import AbstractContextManager
from dataclasses import dataclass

import torch

from neuraltb import team
from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.int8.matrix import best_method
from neuraltb.model.runtime.driver import driver_problem
from neuraltb.settings import HardwareSettings

GPU_ENCODER = "FacebookAI/xlm-roberta-base"
CPU_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

WIDEST_INT8 = 384  # Wider encoders have outlying activations, so they are rounded only on request.
CPU_PARSING_TOKENS, GPU_PARSING_TOKENS = 1_000, 16_000
# What a training keeps for each token, in half precision: so much for each layer and hidden unit, and for its
# LSTM states and spans. Each weight also has its half, its gradient and the optimiser's two moments.
BYTES_A_UNIT, BYTES_ABOVE_ENCODER, BYTES_A_WEIGHT = 70, 250_000, 18
USABLE_MEMORY = 0.8

# On a CPU, torch keeps a compiled kernel for each of the last 1,024 tensor shapes. Ours rarely repeat, so
# those caches would only cost gigabytes. They read these variables when they are first used.
os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "64")
os.environ.setdefault("LRU_CACHE_CAPACITY", "64")


@dataclass(frozen=True)
class Hardware:
    device: torch.device
    precision: str
    """That of training, and of parsing where int8 is not used."""
    widest_int8: float = -1
    """Networks parse in int8 if their encoder is no wider than this. With none, the width is 0."""
    tokens_at_once: int | None = None
    workers: int = 0

    def __str__(self) -> str:
        processes = f" ({team.size} processes)" if team.size > 1 else ""
        return f"{self.device}{processes} in {self.precision}"

    @property
    def parsing_tokens(self) -> int:
        return self.tokens_at_once or (
            CPU_PARSING_TOKENS if self.device.type == "cpu" else GPU_PARSING_TOKENS
        )

    def training_tokens(self, weights: int, encoder_volume: int) -> int | None:
        """An estimate of how many tokens fit on the card, or None for no bound."""
        if self.tokens_at_once or self.device.type != "cuda":
            return self.tokens_at_once
        memory = torch.cuda.get_device_properties(self.device).total_memory
        a_token = (BYTES_A_UNIT * encoder_volume + BYTES_ABOVE_ENCODER) * (
            2 if self.precision == "fp32" else 1
        )
        return max(int(USABLE_MEMORY * memory - BYTES_A_WEIGHT * weights) // a_token, 1)

    @property
    def default_encoder(self) -> str:
        return CPU_ENCODER if self.device.type == "cpu" else GPU_ENCODER

    def autocast(self) -> AbstractContextManager[object]:
        half = torch.float16 if self.precision == "fp16" else torch.bfloat16
        return torch.autocast(self.device.type, dtype=half, enabled=self.precision != "fp32")


def usable_device(name: str) -> str:
    """With a driver that is too old, torch counts the cards and then fails on first use."""
    if not name.startswith(("auto", "cuda")) or (problem := driver_problem()) is None:
        return name
    if name != "auto":
        raise InputError(problem)
    say(f"The GPU is not used: {problem}.")
    return "cpu"


def choose_hardware(settings: HardwareSettings) -> Hardware:
    name = usable_device(settings.device)
    if name == "auto":
        name = "cuda" if torch.cuda.is_available() else "cpu"
    if name == "cuda" and team.size > 1:  # Slurm may show each process only its own card.
        name = f"cuda:{team.local_rank if torch.cuda.device_count() > 1 else 0}"
    device = torch.device(name)
    if (device.type == "cuda" and (device.index or 0) >= torch.cuda.device_count()) or (
        device.type == "mps" and not torch.backends.mps.is_available()
    ):
        raise InputError(f"there is no device {name} here, or this build of torch cannot use it")
    if settings.precision == "fp16" and device.type == "cpu":
        raise InputError("precision fp16 needs a GPU; a CPU takes fp32 or bf16")
    if settings.precision == "bf16" and device.type == "cpu" and _native_precision(device) != "bf16":
        raise InputError("this CPU does not compute in bf16: take precision fp32 or auto")
    precision = _native_precision(device) if settings.precision in ("auto", "int8") else settings.precision
    workers = settings.workers
    if workers is None:
        workers = min(4, _cores() - 1) if device.type == "cuda" else 0
    return Hardware(
        device, precision, _widest_int8(settings.precision, device), settings.tokens_at_once, workers
    )


def _widest_int8(precision: str, device: torch.device) -> float:
    is_able = precision in ("auto", "int8") and device.type == "cpu" and best_method() is not None
    if precision == "int8" and not is_able:
        raise InputError("precision int8 needs an x86 CPU with AVX2 as the device: take precision auto")
    return math.inf if precision == "int8" else WIDEST_INT8 if is_able else -1


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _native_precision(device: torch.device) -> str:
    """Emulated bf16 is several times slower than fp32, so only native support counts."""
    if device.type == "cuda":
        return "bf16" if torch.cuda.get_device_capability(device) >= (8, 0) else "fp16"
    if device.type == "cpu" and torch.cpu._is_avx512_bf16_supported():
        # The LSTM needs oneDNN's kernels, which a build or ONEDNN_MAX_CPU_ISA may rule out.
        has_kernels = torch.backends.mkldnn.is_available() and torch.ops.mkldnn._is_mkldnn_bf16_supported()
        return "bf16" if has_kernels else "fp32"
    return "fp32"
