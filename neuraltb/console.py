"""Messages and progress bars. They go to standard error, so standard output holds only results."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from neuraltb import team
from neuraltb.drawing import visible

SECONDS_BETWEEN_REDRAWS = 0.3

console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def say(message: str) -> None:
    if team.rank > 0:
        return
    text = "\n".join(map(visible, message.split("\n")))  # A message may quote a user's words.
    if console.is_jupyter:  # Rich would give each line an output of its own.
        print(text, file=sys.stderr, flush=True)
    else:
        console.print(text)


@contextmanager
def progress(
    description: str, total: int, done: int = 0, note: Callable[[], str] = str
) -> Iterator[Callable[[int], None]]:
    """Show a bar in a terminal or notebook, and nothing in a log file. Yields the function that moves it.

    What `note` gives at each step is shown after the bar.
    """
    if team.rank > 0 or not (console.is_terminal or console.is_jupyter):
        yield lambda steps: None
    elif console.is_jupyter:
        with closing(_NotebookBar(description, total, done, note)) as shown:
            yield shown.advance
    else:
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TimeRemainingColumn(),
            TextColumn("{task.fields[note]}", markup=False),
        )
        with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(description, total=total, completed=done, note="")
            yield lambda steps: bar.update(task, advance=steps, note=note().strip())


class _NotebookBar:
    """Plain HTML, which needs no widgets. It appears only once the work has taken a moment."""

    def __init__(self, description: str, total: int, done: int, note: Callable[[], str]) -> None:
        self.description, self.total, self.done, self.note = description, total, done, note
        self.due = time.monotonic() + SECONDS_BETWEEN_REDRAWS
        self.handle: Any = None

    def advance(self, steps: int) -> None:
        self.done += steps
        if time.monotonic() >= self.due:
            self.due = time.monotonic() + SECONDS_BETWEEN_REDRAWS
            bar = f'<progress value="{self.done}" max="{self.total}"></progress>'
            self._show({"text/html": f"{self.description} {bar} {self.done:,}/{self.total:,}{self.note()}"})

    def close(self) -> None:
        if self.handle is not None:
            self._show({"text/html": ""})

    def _show(self, content: dict[str, str]) -> None:
        from IPython.display import display

        if self.handle is None:
            self.handle = display(content, raw=True, display_id=True)
        else:
            self.handle.update(content, raw=True)
