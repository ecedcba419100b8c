"""Going on when a batch does not fit in memory."""

import gc
from collections.abc import Callable, Sequence
from typing import TypeVar

import torch

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.example import Example

Result = TypeVar("Result")


def is_out_of_memory(error: BaseException) -> bool:
    # The CPU's allocator and Apple's raise a plain RuntimeError.
    phrases = ("out of memory", "can't allocate memory")
    return isinstance(error, MemoryError | torch.OutOfMemoryError) or any(p in str(error) for p in phrases)


def in_parts_that_fit(
    work: Callable[[Sequence[Example]], Result], examples: Sequence[Example]
) -> list[Result]:
    """Do `work` on all examples at once, or on halves, quarters and so on if memory runs out."""
    try:
        return [work(examples)]
    except (RuntimeError, MemoryError) as error:
        if not is_out_of_memory(error):
            raise
    # Outside the handler, whose traceback holds the failed attempt's tensors.
    return [result for half in halves(examples) for result in in_parts_that_fit(work, half)]


def halves(examples: Sequence[Example]) -> tuple[Sequence[Example], Sequence[Example]]:
    """Free what a failed batch left behind, and split it."""
    gc.collect()
    torch.cuda.empty_cache()
    if len(examples) == 1:
        words = examples[0].words
        raise InputError(
            f"out of memory on one sentence of {len(words)} words ({' '.join(words[:6])} ...); "
            "use a smaller encoder or a device with more memory"
        )
    say(f"Out of memory on a batch of {len(examples)} sentences: splitting it.")
    return examples[: len(examples) // 2], examples[len(examples) // 2 :]
