"""Digests of all that decides what a step gives, so that a step whose inputs changed is never reused."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain
from pathlib import Path

from neuraltb.conversion.methods import Conversion
from neuraltb.files import expanded
from neuraltb.model.parser import Parser
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.training.fit import Job
from neuraltb.treebank import DependencyTree, Sentence, as_brackets


def digest(parts: Iterable[object]) -> str:
    """Trees, paths and whatever else JSON lacks count as their `str`."""
    total = hashlib.sha256()
    for part in parts:
        total.update(json.dumps(part, default=str).encode() + b"\n")
    return total.hexdigest()[:16]


def job_fingerprint(job: Job, hardware: Hardware) -> str:
    # Without defaults, so that a setting added in a later release does not make finished stages stale.
    settings = [
        part.model_dump(exclude_defaults=True, exclude={"rounds"}) for part in (job.model, job.training)
    ]
    start = job.start and job.start.record["fingerprint"]
    scheme = asdict(job.scheme)
    del scheme["format"]  # No training reads it.
    scheme = {key: value for key, value in scheme.items() if value or key not in ("ccg_steps", "conventions")}
    described = [hardware.device.type, hardware.precision, settings, scheme, start]
    described += [job.epoch_scale, job.lr_scale, file_stamps(job.model.encoder), len(job.train)]
    examples = (
        [each.gold or in_full(each.arcs), each.source, each.weight] for each in chain(job.train, job.dev)
    )
    return digest(chain(described, examples))


def conversion_inputs(conversion: Conversion, method: str, parser: Parser) -> Iterator[object]:
    """All that decides the trees of a conversion, before they are made whole."""
    settings, sentences, converter = conversion.settings, conversion.sentences, parser.converter
    yield parser.record["fingerprint"]
    if converter:
        yield converter.fingerprint
    yield method
    yield settings.model_dump(exclude={"rules", "constraints", "whole"})
    yield [file_stamps(path) for path in (settings.label_map, settings.heads)]
    yield from map(str, conversion.rules.values())
    yield from ((at, repr(each)) for at, each in enumerate(conversion.constraints) if each)
    yield [each.heads for each in sentences if isinstance(each, DependencyTree)]
    reads_all = parser.writes_dependencies or (converter is not None and converter.reads_details)
    yield from map(in_full if reads_all else as_brackets, sentences)


def in_full(sentence: Sentence | None) -> object:
    """All of a sentence that a converter may read. A tree's `str` lacks its lemmas and features."""
    if isinstance(sentence, DependencyTree):
        return sentence.rows()
    return sentence and (sentence.traced or sentence, sentence.tokens)


def file_stamps(name: str | Path | None) -> list[tuple[str, int, int]]:
    """A file, or the files of a folder, can change under the same name."""
    path = expanded(name or "/dev/null")
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files if file.is_file()]
