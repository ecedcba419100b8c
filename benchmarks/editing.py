"""The editor, with the gold trees in place of the person: edits saved, the time of an edit, and of opening.

The models are those of from_files.py. Gold trees are moved onto the source's words. Times are CPU time.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

from common import argument_parser, print_table, remembered
from from_files import CASES
from simulated_person import Person

import neuraltb
from neuraltb.conversion.learned import Ensemble
from neuraltb.editing.brackets.edits import apply
from neuraltb.editing.brackets.sheet import Sheet
from neuraltb.editing.commands import command_of
from neuraltb.editing.job import opened
from neuraltb.editing.session import Session
from neuraltb.evaluation.alignment import over_words_of
from neuraltb.settings import HardwareSettings, Options, ReadingSettings

SENTENCES_EDITED, SENTENCES_OPENED = 1_000, 50_000
WORDS_TIMED, MOST_EXTRA_EDITS = range(38, 43), 30


def model_for(name: str, data: Path, work: Path) -> Path:
    if not (folder := work / "editing" / name).exists():
        files = {key: [data / each for each in names.split()] for key, names in CASES[name].files.items()}
        trees = {key: neuraltb.read(paths) for key, paths in files.items()}
        source = trees.pop("source")
        neuraltb.convert(source[:100], learn_from=source, save_model=folder, encoder="none", **trees)
    return folder


@contextmanager
def editor(source: Any, trees: Any, model: Any, target: Any) -> Iterator[Session]:
    with tempfile.TemporaryDirectory() as folder:
        options = Options({}, [HardwareSettings, ReadingSettings])
        with opened(source, trees, model, Path(folder, "accepted"), None, options, target) as session:
            yield session


def simulated(
    session: Session, golds: list[neuraltb.Tree], person: Person, takes_offers: bool
) -> Counter[str]:
    """Make every tree right, the least confident first. Taking up an offer in several trees is one edit."""
    bench, pairs, counts = session.bench, session.pairs, Counter[str]()
    states = {number: bench.start(pairs.trees[number], True) for number in session.queue.order}
    trees = {number: pairs.trees[number] for number in states}

    def left(number: int, state: dict[str, Any]) -> int:
        return person.fewest_edits(Sheet.load(state), golds[number])

    def offer(number: int, before: dict[str, Any], command: Any) -> None:
        pattern, taken = bench.pattern(number, before, command), False
        for other, tree in list(trees.items()) if pattern else ():
            matches = list(pattern(other, tree))
            if not (commands := [*filter(None, (match.command(states[other]) for match in matches))]):
                continue
            sheet, state = Sheet.load(states[other]), states[other]
            with suppress(neuraltb.InputError):
                for each in commands:
                    apply(sheet, each, bench.inventory)
                helps = person.fewest_edits(sheet, golds[other]) < left(other, state)
                kind = "same" if all(match.has_same_words for match in matches) else "other"
                counts.update({f"offered, {kind}": 1, f"taken, {kind}": helps})
                for each in commands if helps else ():
                    state = states[other] = bench.edited(other, state, each)
                    trees[other], taken = bench.tree(state, tree), True
        counts["edits"] += taken

    for number, state in states.items():
        counts["unaided"] += left(number, state)
        counts["brackets"] += sum(
            bool(a) + bool(b) for a, b in person.errors(Sheet.load(state), golds[number])
        )
    for number in session.queue.order:
        state = states.pop(number)
        del trees[number]
        for _ in range(left(number, state) + MOST_EXTRA_EDITS):
            before = state
            for command in person.edits(Sheet.load(state), golds[number]):
                with suppress(neuraltb.InputError):  # It crosses a wrong bracket that an offer has set.
                    state = bench.edited(number, state, command)
                    break
            if state is before:
                break
            counts["edits"] += 1
            if takes_offers:
                offer(number, before, command)
        counts["edits"] += left(number, state)  # With mending turned off, if it ever comes to that
    return counts


def edits(name: str, data: Path, work: Path) -> dict[str, Any]:
    case, model = CASES[name], neuraltb.load(model_for(name, data, work))
    source, target = neuraltb.read(data / case.source)[:SENTENCES_EDITED], data / case.files["target"]
    trees = neuraltb.convert(source, model=model)
    golds = list(map(over_words_of, trees, neuraltb.read(data / case.gold)))
    with editor(source, trees, model, target) as session:
        plain, offered, strict = (
            simulated(session, golds, Person(is_strict), takes_offers)
            for is_strict, takes_offers in ((False, False), (False, True), (True, False))
        )
    return {
        "brackets that are wrong or missing": plain["brackets"],
        "fewest edits with no decoding": plain["unaided"],
        "with decoding": plain["edits"],
        "with decoding and offers": offered["edits"],
        "% fewer, with decoding": 100 - 100 * plain["edits"] / plain["unaided"],
        "% fewer, with both": 100 - 100 * offered["edits"] / plain["unaided"],
        **{
            f"% of offers that help, {kind} words": 100
            * offered[f"taken, {kind}"]
            / offered[f"offered, {kind}"]
            for kind in ("same", "other")
        },
        "tags and function tags too: no decoding": strict["unaided"],
        "tags and function tags too: with decoding": strict["edits"],
    }


def answers(name: str, data: Path, work: Path) -> dict[str, Any]:
    """From the request to its JSON, against the models and the chart alone, with no file read."""
    case, model = CASES[name], neuraltb.load(model_for(name, data, work))
    source = [each for each in neuraltb.read(data / case.source) if len(each.words) in WORDS_TIMED][:60]
    ensemble, figures = Ensemble.of(model), {}
    for kind, whole in (("plain", False), ("whole", True)):
        trees, times = neuraltb.convert(source, model=model, method="learned", whole=whole), []
        with editor(source, trees, model, None) as session:
            for number in session.queue.order:
                start = time.process_time()
                made = ensemble.convert(list(ensemble.examples([source[number]])))
                list(model.whole(made, [source[number]]) if whole else made)
                converting = time.process_time() - start
                view = session.sentence(number)
                node = max(
                    (n for n in view["nodes"][2:] if n["kind"] == "phrase"),
                    key=lambda n: n["span"][1] - n["span"][0],
                )
                command = command_of({"op": "remove", "key": node["key"]}).model_dump()
                start = time.process_time()
                json.dumps(session.edit(number, view["revision"], command))
                times.append((time.process_time() - start, converting))
        edit, converting = (1000 * median(each) for each in zip(*times, strict=True))
        figures |= {f"{kind}: an edit, ms": edit, f"{kind}: converting, ms": converting}
    return figures


def opening(name: str, data: Path, work: Path) -> dict[str, Any]:
    """Until the page has its first tree, and until the report is written. No two sentences are the same."""
    model, folder = model_for(name, data, work), work / "editing" / f"{name}-large"
    source = neuraltb.read(data / CASES[name].source)
    trees = neuraltb.convert(source, model=model)
    for sentences, file in ((source, "source.conllu"), (trees, "converted.mrg")):
        copies = (sentences[at % len(sentences)] for at in range(SENTENCES_OPENED))
        large = neuraltb.Treebank(
            replace(each, words=(f"{each.words[0]}{at // len(sentences) or ''}", *each.words[1:]))
            for at, each in enumerate(copies)
        )
        large.write(folder / file)
    large.write_confidence(folder / "confidence.jsonl")
    command, files = [sys.executable, "-m", "neuraltb"], [folder / "source.conllu", folder / "converted.mrg"]
    report = subprocess.Popen([*command, "report", *files, f"--out={folder / 'report.html'}"])
    figures = {"the report, s": _seconds(report)}
    flags = [f"--model={model}", f"--out={folder / 'accepted.mrg'}", "--no-browser"]
    server = subprocess.Popen([*command, "edit", *files, *flags], stdout=subprocess.PIPE, text=True)
    address = server.stdout.readline().strip()

    def ask(name: str, **request: Any) -> Any:
        call = Request(address.replace("/?", f"/api/{name}?"), json.dumps(request).encode())
        return json.load(build_opener(ProxyHandler({})).open(call))

    ask("sentence", number=ask("overview")["first"]), ask("rows")
    server.kill()
    return figures | {"the editor, s": _seconds(server)}


def _seconds(process: subprocess.Popen[Any]) -> float:
    _, _, usage = os.wait4(process.pid, 0)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    given = argument_parser(__doc__).parse_args()
    for measure in (answers, edits, opening):
        columns = {
            name: remembered(
                given.work / "figures" / f"editing-{measure.__name__}-{name}.json",
                partial(measure, name, given.data, given.work),
            )
            for name in ("craft", "old-french")
        }
        print_table(measure.__name__, columns)


if __name__ == "__main__":
    main()
