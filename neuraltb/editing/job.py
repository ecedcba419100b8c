"""The job of `edit`: check all input, load the model, and serve the page until the person stops it."""

import os
import sys
import time
import webbrowser
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from neuraltb.console import say
from neuraltb.editing.accepted import Accepted, sole_editor
from neuraltb.editing.bench import Bench
from neuraltb.editing.pairs import Pairs
from neuraltb.editing.server import listening, serving
from neuraltb.editing.session import Session
from neuraltb.errors import InputError, Location
from neuraltb.evaluation.alignment import check_alignment
from neuraltb.files import PathName, check_output, expanded
from neuraltb.recipes.loading import load_parser
from neuraltb.reporting.cases import confident
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import CONVERT_PARTS, EditorSettings, HardwareSettings, Options, ReadingSettings
from neuraltb.treebank import DependencyTree, Sentence, Treebank, TreebankLike, category, read

SECONDS_OF_RANKING = 3  # Before the page opens. The rest is ranked while the person works.
SAMPLE_TREES, MOST_UNKNOWN = 500, 0.2  # With a larger share of unknown labels, it is the wrong model.


def edit_until_stopped(
    source: TreebankLike,
    converted: TreebankLike,
    model: Any,
    out: PathName,
    confidence: PathName | None,
    options: Options,
    target: TreebankLike | None,
) -> Treebank[Sentence]:
    settings = options[EditorSettings]
    with (
        listening(settings.port) as listener,
        opened(source, converted, model, out, confidence, options, target) as session,
    ):
        with suppress(KeyboardInterrupt), serving(session, listener) as address:
            print(address, flush=True)
            say(f"Open that address in a browser. Accepted trees go to {out}. To stop, press Ctrl-C.")
            if settings.browser and _has_display():
                webbrowser.open(address)
            while True:
                time.sleep(3600)
        return Treebank(session.accepted.trees.values())


@contextmanager
def opened(
    source: TreebankLike,
    converted: TreebankLike,
    model: Any,
    out: PathName,
    confidence: PathName | None,
    options: Options,
    target: TreebankLike | None = None,
) -> Iterator[Session]:
    """A session, which has the file `out` to itself."""
    check_output(out, [source, converted, model, confidence, target])
    path, reading = Path(os.path.realpath(expanded(out))), options[ReadingSettings]
    if out == "-" or (path.exists() and not path.is_file()):
        raise InputError("the editor reads its output again, so that must be a file", Location(str(out)))
    if reading.skip_bad:
        raise InputError("the editor cannot skip sentences: the source and its conversion must line up")
    with sole_editor(path):
        sources, trees = (read(each, **reading.keywords) for each in (source, converted))
        check_alignment(sources, trees, names=("source", "converted"), retokenised=True)
        pairs = Pairs(list(sources), list(confident(trees, converted, confidence, reading.encoding)))
        accepted = Accepted(path, pairs, reading.encoding)
        cases: Sequence[Sentence] | None = None if target is None else read(target, **reading.keywords)
        if cases is not None and type(cases[0]) is not type(trees[0]):
            raise InputError(
                "the target's trees are not of the kind of the converted ones", cases[0].location
            )
        parser = load_parser(model, options[HardwareSettings])
        session = Session(bench_for(parser, pairs, cases), pairs, accepted, cases)
        if not session.queue.is_ranked:
            say("With no --confidence file, the model works out which trees to show first.")
        end = time.monotonic() + SECONDS_OF_RANKING
        while not session.queue.is_ranked and time.monotonic() < end:
            session.queue.rank_more(session.bench.confidences)
        session.warm_up()
        yield session


def bench_for(parser: Any, pairs: Pairs, target: Any = None) -> Bench:
    """It scores by the method that `convert` would choose."""
    from neuraltb.conversion.methods import prepare
    from neuraltb.editing.arcs.bench import ArcBench
    from neuraltb.editing.brackets.bench import BracketBench

    scheme, first = parser.network.batcher.scheme, pairs.trees[0]
    if scheme.has_dependencies != isinstance(first, DependencyTree):
        kinds = ("dependencies", "brackets") if scheme.has_dependencies else ("brackets", "dependencies")
        cause = (
            f"the model writes {kinds[0]}, and these are {kinds[1]}: give SOURCE first, and then CONVERTED"
        )
        raise InputError(cause, first.location)
    _check_scheme(pairs, scheme)
    method, reason = prepare(pairs.sources, Options({}, CONVERT_PARTS), scheme).choice(parser)
    say(f"Edits are decoded by the {method} method: {reason}.")
    if scheme.has_dependencies:
        return ArcBench(parser, pairs, method == "learned")
    return BracketBench(parser, pairs, method == "learned", target or ())


def _check_scheme(pairs: Pairs, scheme: Any) -> None:
    known = set(scheme.arc_labels.relations) if scheme.has_dependencies else scheme.categories
    labels = Counter(
        label
        for tree in evenly_spaced(pairs.trees, SAMPLE_TREES)
        for label in (
            tree.relations if isinstance(tree, DependencyTree) else (category(b.label) for b in tree.brackets)
        )
    )
    unknown = Counter({label: count for label, count in labels.items() if label not in known})
    if unknown.total() > MOST_UNKNOWN * labels.total():
        names = ", ".join(label for label, _ in unknown.most_common(3))
        raise InputError(
            f"{unknown.total() / labels.total():.0%} of these trees' labels, such as {names}, "
            "are not the model's: give the model that converted them, and SOURCE before CONVERTED",
            pairs.trees[0].location,
        )


def _has_display() -> bool:
    """With none, a text browser might take over the terminal."""
    return sys.platform in ("darwin", "win32") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )
