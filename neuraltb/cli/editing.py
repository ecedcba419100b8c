"""The command that opens the editor."""

from typing import Any

from neuraltb import api
from neuraltb.console import say


def edit(source: str, converted: str, model: str, out: str, **settings: Any) -> None:
    """Correct a conversion in the browser, with the parser's help."""
    trees = api.edit(source, converted, model=model, out=out, **settings)
    use = f" Give it to convert as --corrected {out}." if trees else ""
    say(f"{out} has {len(trees):,} accepted trees.{use} The same command goes on where you stopped.")
