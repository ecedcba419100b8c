"""The processes that share one job. Each runs the same code, and the first alone speaks and writes.

A process that has joined no team is a team of one, and never imports torch for it.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from neuraltb.errors import InputError

Value = TypeVar("Value")

rank, size = 0, 1
local_rank = 0
"""Its number among the processes on its own machine."""
group: Any = None
"""The torch.distributed group through which Python values travel."""


def gathered(value: Value) -> list[Value]:
    """Each process's value, in their order."""
    if size == 1:
        return [value]
    from torch.distributed import all_gather_object

    values = [value] * size
    all_gather_object(values, value, group)
    return values


def by_leader(work: Callable[[], Value]) -> Value:
    """The first process does the work while the others wait. All get its result, or its InputError."""
    if size == 1:
        return work()
    outcome: tuple[Any, Any] = (None, None)
    if rank == 0:
        try:
            outcome = (work(), None)
        except InputError as error:
            outcome = (None, (error.cause, error.location))
    value, fault = gathered(outcome)[0]
    if fault:
        raise InputError(*fault)
    return value
