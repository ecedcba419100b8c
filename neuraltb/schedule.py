"""A long job's plan, the stage that it is in, and the time left for the whole.

A stage's work is counted in the words that its trainings read. Its speed is measured as it goes, and until
then is guessed from the speed of an earlier stage. Outside `following`, the other functions do nothing.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import NamedTuple

from neuraltb.console import say

SHARE_TO_MEASURE = 0.02  # A stage's own speed counts once it has done this much.
SHARE_ALWAYS_LEFT = 0.03  # A stage that runs over is nearly done, but not quite.


class Stage(NamedTuple):
    name: str
    detail: str
    words: float
    cost: float = 1.0
    """The time that a word takes, where one in the parser's training takes 1."""
    seconds: float | None = None
    """A word's usual time. It replaces `cost` for work that the parser's speed says nothing of."""


class Schedule:
    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages = stages
        self.seconds_at_cost_1: float | None = None
        self.start(0)

    def start(self, number: int) -> None:
        self.number, self.done, self.timed = number, 0.0, 0.0
        self.since: float | None = None
        self.seconds_a_word: float | None = None

    def advance(self, words: float) -> None:
        self.done += words
        if self.since is None:  # The first step also loads and compiles, so the clock starts after it.
            self.since = monotonic()
            return
        self.timed += words
        stage = self.stages[self.number]
        if self.timed >= SHARE_TO_MEASURE * stage.words:
            self.seconds_a_word = (monotonic() - self.since) / self.timed
            if stage.seconds is None and (stage.cost == 1 or self.seconds_at_cost_1 is None):
                self.seconds_at_cost_1 = self.seconds_a_word / stage.cost

    def seconds_left(self) -> float | None:
        if (unit := self.seconds_at_cost_1) is None:
            return None
        stage, *later = self.stages[self.number :]
        words = max(stage.words - self.done, SHARE_ALWAYS_LEFT * stage.words)
        own = words * (self.seconds_a_word or stage.seconds or stage.cost * unit)
        return own + sum(each.words * (each.seconds or each.cost * unit) for each in later)


_current: ContextVar[Schedule | None] = ContextVar("schedule", default=None)


@contextmanager
def following(stages: Sequence[Stage]) -> Iterator[None]:
    """Print the plan, unless it has only one stage, and keep track of it during the block."""
    if len(stages) > 1:
        say("\n".join(["The plan:", *(f"  {n}. {s.name}, {s.detail}" for n, s in enumerate(stages, 1))]))
    token = _current.set(Schedule(stages))
    try:
        yield
    finally:
        _current.reset(token)


def begin(name: str) -> None:
    schedule = _current.get()
    if schedule is None or name not in (names := [stage.name for stage in schedule.stages]):
        return
    schedule.start(names.index(name))
    if len(names) > 1:
        say(f"Stage {schedule.number + 1} of {len(names)}: {name}{time_left()}.")


def advance(words: float) -> None:
    if schedule := _current.get():
        schedule.advance(words)


def skip(words: float) -> None:
    """Count work that an earlier process did."""
    if schedule := _current.get():
        schedule.done += words


def time_left() -> str:
    """An ending for a message, or nothing if it is too soon to tell."""
    seconds = schedule.seconds_left() if (schedule := _current.get()) else None
    if seconds is None:
        return ""
    minutes = round(seconds / 60)
    if minutes >= 100:
        amount = f"about {minutes / 60:.1f} h"
    else:
        amount = f"about {minutes} min" if minutes else "under a minute"
    return f" ({amount} left in all)"
