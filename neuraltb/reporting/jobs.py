"""The library's functions for looking at a conversion. None of them loads torch."""

import json
from collections.abc import Iterable
from typing import Any

from neuraltb.console import say
from neuraltb.drawing import Drawing
from neuraltb.errors import InputError, Location
from neuraltb.files import PathName, atomic_file, check_output, expanded
from neuraltb.files.run_folder import CONVERTED, RESULTS
from neuraltb.reporting.cases import Inspection, beside, confident
from neuraltb.reporting.html import MOST_TREES, html_report
from neuraltb.reporting.review import chosen_for_review, drawn_at_random, review_text
from neuraltb.reporting.warnings import warnings_of
from neuraltb.treebank import Treebank, TreebankLike, read
from neuraltb.treebank.choice import FormatChoice

_KEYS_OF_A_RUN = {"format_version", "target", "iterations", "kept_iteration", "baseline", "retrained", "gain"}


def show(
    treebank: TreebankLike,
    converted: TreebankLike | None = None,
    *,
    sentence: int = 1,
    gold: TreebankLike | None = None,
    confidence: PathName | None = None,
    encoding: str | None = None,
    format: str | None = None,
) -> Drawing:
    """Draw a tree, or a source tree and its conversion over the same words.

    Args:
        treebank: A tree or a treebank; or the source of a conversion.
        converted: Its conversion.
        sentence: Which to draw, counted from 1.
        gold: The true trees, by which wrong brackets or arcs are marked. Without `converted`, they are
            drawn beside `treebank`.
        confidence: The file that `convert --confidence` wrote. Trees from `convert()` carry their own.

    >>> drawing = neuraltb.show("ud.conllu", "converted.mrg", sentence=7)
    >>> drawing.svg()[:4]
    '<svg'
    """
    numbers = range(sentence, sentence + 1)
    _, drawn = drawings(treebank, converted, numbers, gold, confidence, encoding, format)
    return drawn[sentence]


def drawings(
    treebank: TreebankLike,
    converted: TreebankLike | None,
    numbers: range,
    gold: TreebankLike | None = None,
    confidence: PathName | None = None,
    encoding: str | None = None,
    format: str | None = None,
) -> tuple[int, dict[int, Drawing]]:
    """How many sentences there are, and the drawings of those among them that have these `numbers`."""
    is_alone = converted is None and gold is None
    sentences = read(treebank, encoding=encoding, format=FormatChoice.of(format, is_strict=is_alone))
    if not 1 <= numbers.start <= len(sentences):
        raise InputError(
            f"there is no sentence {numbers.start}: they go from 1 to {len(sentences):,}",
            Location(sentences.name),
        )
    present: Iterable[int] = range(numbers.start, min(numbers.stop, len(sentences) + 1))
    if converted is not None:
        cases = Inspection.of(sentences, converted, gold, confidence, encoding, format).cases
        return len(cases), {number: cases[number - 1].drawing() for number in present}
    shown = confident(sentences, treebank, confidence, encoding)
    if gold is not None:  # With no source, the gold tree stands in its place.
        cases = Inspection.of(shown, shown, gold, None, encoding, format).cases
        return len(cases), {number: cases[number - 1].gold_drawing() for number in present}
    return len(shown), {number: Drawing.of(shown[number - 1]) for number in present}


def report(
    source: TreebankLike,
    converted: TreebankLike,
    out: PathName,
    *,
    gold: TreebankLike | None = None,
    confidence: PathName | None = None,
    most: int = MOST_TREES,
    encoding: str | None = None,
    format: str | None = None,
) -> None:
    """Write one HTML file that shows a conversion, and works offline.

    Args:
        source: The treebank that was converted.
        converted: Its conversion.
        out: The file to write.
        gold: The true target-scheme trees of the same sentences.
        confidence: The file that `convert --confidence` wrote. Trees from `convert()` carry their own.
        most: How many of the least confident trees to draw.

    >>> neuraltb.report("ud.conllu", "converted.mrg", "report.html")
    """
    if most < 1:
        raise InputError(f"most is a number of trees, 1 or more, and {most} is not")
    check_output(out, [source, converted, gold, confidence])
    inspection = Inspection.of(source, converted, gold, confidence, encoding, format)
    for warning in warnings_of(inspection.cases):
        say(f"Warning: {warning}")
    page = html_report(inspection, _run_that_made(converted, inspection), most)
    with atomic_file(out) as stream:
        stream.write(page)


def review(
    source: TreebankLike,
    converted: TreebankLike,
    out: PathName,
    *,
    count: int = 100,
    random: bool = False,
    seed: int = 1,
    confidence: PathName | None = None,
    encoding: str | None = None,
    format: str | None = None,
) -> Treebank[Any]:
    """Write the `count` least confident trees to a new file, to be corrected and given back as `corrected`.

    Returns those trees.

    Args:
        source: The treebank that was converted.
        converted: Its conversion.
        out: The file to write. One that holds anything is never replaced.
        count: How many trees to write.
        random: Draw them at random instead. Once corrected, they let `evaluate(subset=True)` score the rest.
        seed: Which random sample.
        confidence: The file that `convert --confidence` wrote. Trees from `convert()` carry their own.

    >>> len(neuraltb.review("ud.conllu", "converted.mrg", "to-check.mrg", count=3))
    3
    """
    if count < 1:
        raise InputError(f"count is a number of trees, 1 or more, and {count} is not")
    check_output(out, [source, converted, confidence])
    if expanded(out).is_file() and expanded(out).stat().st_size:
        raise InputError(
            "this file may hold corrections, so it is not replaced: give a new name", Location(str(out))
        )
    inspection = Inspection.of(source, converted, None, confidence, encoding, format)
    if not inspection.has_confidence and not random:
        say("With no --confidence file, the trees that conflict most with their source are taken.")
    chosen = drawn_at_random(inspection, count, seed) if random else chosen_for_review(inspection, count)
    with atomic_file(out) as stream:
        stream.write(review_text(chosen, random))
    return Treebank(case.tree for case in chosen)


def _run_that_made(converted: TreebankLike, inspection: Inspection) -> dict[str, Any] | None:
    """The results beside a run's own `converted.mrg`."""
    results = beside(converted, RESULTS)
    if results is None or expanded(str(converted)).name not in CONVERTED:
        return None
    try:
        run = json.loads(results.read_bytes())
        sentences = sum(each["sentences"] for each in run["sources"])
        is_its_own = run.keys() >= _KEYS_OF_A_RUN and sentences == len(inspection.cases)
    except (OSError, ValueError, KeyError, TypeError):
        is_its_own = False
    if not is_its_own:
        say(f"Passed over {results}: it is not from a run that made these trees")
    return run if is_its_own else None
