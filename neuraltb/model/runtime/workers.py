"""Batches side by side, in threads. Torch and Numba release the interpreter's lock while they compute."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import torch

Item = TypeVar("Item")
Result = TypeVar("Result")
MOST_WORKERS = 8  # More would mostly wait for that lock.


def side_by_side(
    work: Callable[[Item], Result], items: Sequence[Item], device: torch.device
) -> Iterator[Result]:
    """Like `map`. A CPU's threads take a batch each, which beats sharing each small product between them.

    A GPU gets two, so that it encodes one batch while the host makes or reads off another.
    """
    threads = torch.get_num_threads()
    workers = min({"cpu": threads, "cuda": 2}.get(device.type, 1), MOST_WORKERS, len(items))
    if workers <= 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(workers, initializer=_take_threads, initargs=(max(threads // workers, 1),))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
        torch.set_num_threads(threads)


def _take_threads(count: int) -> None:
    torch.get_num_threads()  # A thread's first call sets it up, and would undo the next line.
    torch.set_num_threads(count)
