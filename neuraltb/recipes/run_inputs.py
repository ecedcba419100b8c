"""All that `run` reads, and a check of all that it will write."""

import json
from dataclasses import dataclass
from pathlib import Path

from neuraltb import team
from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import check_output
from neuraltb.files.run_folder import CONFIDENCE, CONVERTED, MODEL, REPORT, RESULTS, STAGES
from neuraltb.model.storage.manifest import check_model_output, check_version
from neuraltb.recipes.corpora import Corpora, input_paths, load_corpora
from neuraltb.recipes.targets import check_kind, read_target
from neuraltb.recipes.workspace import MARKER, check_workspace
from neuraltb.settings import Options, ReadingSettings, RunData, TrainingData
from neuraltb.treebank import Sentence, Text, Tree, Treebank, read, read_sentences

FORMAT_VERSION = 1
LONGEST_RAW = 100  # Longer ones are mostly tables and lists.


@dataclass(frozen=True)
class RunInputs:
    corpora: Corpora
    more_sources: list[Treebank[Sentence]]
    test: list[Tree]
    raw: list[Sentence | Text]
    folder: Path


def load_run(options: Options, config: Path, folder: Path) -> RunInputs:
    for key in ("target", "source") if options[RunData].raw is None else ("target",):
        if getattr(options[TrainingData], key) is None:
            raise InputError(f"a run needs a {key}: add the line '{key}: PATH'", Location(str(config)))
    data, reading = options[RunData], options[ReadingSettings].keywords
    test = [] if data.test is None else list(read_target(data.test, **reading))
    raw = [] if data.raw is None else read_sentences(data.raw, raw=True, language=data.language, **reading)
    more_sources = [read(source, **reading) for source in options[TrainingData].sources[1:]]
    corpora = load_corpora(options, test, more_sources=True)
    check_kind(test, corpora.has_dependencies, "test")
    files = CONVERTED[corpora.has_dependencies], CONFIDENCE, RESULTS, REPORT
    team.by_leader(lambda: _check_folder(folder, files, [config, *input_paths(options)]))
    return RunInputs(corpora, more_sources, test, _worth_parsing(raw), folder)


def _worth_parsing(raw: list[Sentence | Text]) -> list[Sentence | Text]:
    distinct = {each.words: each for each in raw if 0 < len(each.words) <= LONGEST_RAW}
    if left_out := len(raw) - len(distinct):
        say(f"Left out {left_out:,} raw sentences, which are repeats or have over {LONGEST_RAW} words.")
    return list(distinct.values())


def _check_folder(folder: Path, files: tuple[str, ...], inputs: list[object]) -> None:
    """The folder may hold other things, but a run replaces only what an earlier run wrote."""
    check_output(folder, folder=True)
    for name in (MODEL, STAGES):
        check_output(folder / name, inputs, folder=True)
    check_model_output(folder / MODEL)
    check_workspace(folder / STAGES)
    for name in files:
        check_output(folder / name, inputs)
    version = _version_of(folder / RESULTS)
    check_version(version or 0, FORMAT_VERSION, Location(str(folder)))
    if version is not None:
        say(f"{folder} holds an earlier run. Its results will be replaced, and its stages used again.")
    if version is None and not (folder / STAGES / MARKER).exists():
        for name in (*files, MODEL):
            if (folder / name).exists():
                raise InputError(
                    "this is not from an earlier run, and would be replaced", Location(str(folder / name))
                )


def _version_of(results: Path) -> int | None:
    try:
        return int(json.loads(results.read_bytes())["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
