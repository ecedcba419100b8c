"""The commands for looking at a conversion."""

import re
import shlex
import sys
from typing import Any

from rich.console import Console
from rich.text import Text

from neuraltb.cli.outputs import print_result
from neuraltb.console import say
from neuraltb.drawing import Drawing
from neuraltb.errors import InputError
from neuraltb.files import atomic_file, check_output
from neuraltb.reporting import jobs

SHOWN_AT_FIRST = 5


def show(
    treebank: str,
    converted: str | None = None,
    sentence: str | None = None,
    svg: str | None = None,
    **settings: Any,
) -> None:
    """Draw trees, or source trees beside their conversions."""
    numbers = _numbers(sentence) if sentence else range(1, 2 if svg else SHOWN_AT_FIRST + 1)
    if svg is not None:
        check_output(svg, [treebank, converted, settings.get("gold"), settings.get("confidence")])
        if len(numbers) > 1:
            raise InputError("an SVG file holds one sentence: give --sentence one number")
    total, drawings = jobs.drawings(treebank, converted, numbers, **settings)
    if svg is not None:
        with atomic_file(svg) as stream:
            stream.write(drawings[numbers.start].svg() + "\n")
        return
    print_result("\n\n".join(f"Sentence {number}\n{_coloured(each)}" for number, each in drawings.items()))
    if legend := {sign: text for each in drawings.values() for sign, text in each.legend.items()}:
        print_result("\n" + "   ".join(f"{sign} {text}" for sign, text in legend.items()))
    if sentence is None and total > len(drawings):
        say(f"These are {len(drawings)} of {total:,} sentences. For others, give --sentence N or A-B.")


def report(source: str, converted: str, out: str, **settings: Any) -> None:
    """Write a page on which to inspect a conversion."""
    jobs.report(source, converted, out, **settings)
    if out != "-":
        say(f"Wrote the report to {out}. Open it in a browser.")


def review(source: str, converted: str, out: str, **settings: Any) -> None:
    """Write the least confident trees, or a random sample, to a file, for a person to correct."""
    trees = jobs.review(source, converted, out, **settings)
    then = "give the file back as --corrected."
    if settings.get("random"):
        then = f"score the conversion: neuraltb evaluate {shlex.join([out, converted])} --subset"
    if out != "-":
        say(f"Wrote {len(trees):,} trees to {out}. Correct them, and {then}")


def _numbers(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text)
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f"--sentence is a number or a range, such as 7 or 1-20, and {text!r} is not")
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _coloured(drawing: Drawing) -> str:
    terminal = Console(file=sys.stdout, soft_wrap=True)
    if not terminal.is_terminal:
        return str(drawing)
    with terminal.capture() as captured:
        terminal.print(Text("\n").join(Text.assemble(*line) for line in drawing.lines()), end="")
    return captured.get()
