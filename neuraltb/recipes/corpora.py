"""A job's treebanks, all read and checked before any long work begins."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, TypeVar

from neuraltb.console import say
from neuraltb.conversion.details import contexts
from neuraltb.errors import InputError, Location
from neuraltb.model.example import Details, Example
from neuraltb.recipes.corrections import Corrections, corrected_pairs
from neuraltb.recipes.inventory import Inventory, tell_unknown
from neuraltb.recipes.targets import has_dependencies, read_like, read_target
from neuraltb.settings import ConversionSettings, Options, ReadingSettings, RunData, TrainingData
from neuraltb.treebank import (
    Sentence,
    Text,
    Tree,
    Treebank,
    as_brackets,
    read,
    sentence_key,
    text_key,
)
from neuraltb.treebank.pairing import align_pairs

DEV_SHARE, MOST_DEV_TREES = 0.1, 500
Kept = TypeVar("Kept", bound=Sentence | Text)


@dataclass(frozen=True)
class Corpora:
    """Examples in `target` and `dev` have a source tree where a pair gave one, perhaps over other words."""

    target: list[Example]
    dev: list[Example]
    extra: list[Example]
    source: Treebank[Sentence] | None
    held_out: frozenset[object]
    """The `text_key`s of the development and test sentences."""
    corrected: Sequence[Tree]
    sizes: dict[str, int]
    """The number of sentences in each corpus, for the model card."""

    @property
    def has_dependencies(self) -> bool:
        return self.target[0].arcs is not None

    @property
    def pairs(self) -> list[Example]:
        return [example for example in self.target if example.source is not None]


def load_corpora(
    options: Options,
    test: Sequence[Sentence] = (),
    more_sources: bool = False,
    source: Treebank[Sentence] | None = None,
) -> Corpora:
    """With `more_sources`, the caller reads all sources but the first. `source` serves if none is set."""
    data, reading = options[TrainingData], options[ReadingSettings].keywords
    if data.target is None:
        raise InputError("no target is given: name the trees that show the scheme you want")
    first = data.sources[0] if data.sources else None
    if len(data.sources) > 1 and not more_sources:
        if "source" in options.locations or any(isinstance(each, Treebank) for each in data.sources):
            raise InputError("only `run` takes several sources", options.locations.get("source"))
        say(f"The {len(data.sources)} sources are read as one treebank. Only `run` takes several schemes.")
        first = data.sources
    target = _with_words(read_target(data.target, **reading))

    def read_alike(trees: Any) -> Treebank[Any]:
        return read_like(has_dependencies(target), trees, **reading)

    dev = None if data.dev is None else _with_words(read_alike(data.dev))
    source = source if first is None else read(first, **reading)
    extra = [(_with_words(read_alike(path)), weight) for path, weight in data.extra]

    trees = [*target, *(dev or ())]
    twins: Sequence[Sentence | None] = [None] * len(trees)
    if data.paired is not None:
        twins = align_pairs(trees, read(data.paired, **reading))
    examples = [
        Example.of(tree)._replace(
            source=as_brackets(twin) if twin else None, guide=twin, details=Details(context=context)
        )
        for tree, twin, context in zip(trees, twins, contexts(tree.words for tree in trees), strict=True)
    ]
    train, checks = (
        (examples[: len(target)], examples[len(target) :]) if dev else _split(examples, target.name)
    )
    if data.paired is not None and not any(example.source for example in train):
        raise InputError("only development trees are paired, so there is no pair to learn from")

    held_out = frozenset(text_key(sentence.words) for sentence in (*checks, *test))
    if seen := sum(text_key(example.words) in held_out for example in train):
        say(f"Note that {seen:,} target trees, which are trained on, are also dev or test sentences.")
    weighted = [
        Example.of(tree, weight)
        for treebank, weight in extra
        if weight > 0
        for tree in trainable(treebank, held_out, treebank.name)
    ]
    sizes = {_titled("target", target): len(train), _titled("development", dev or target): len(checks)}
    sizes |= {
        _titled(f"extra, at weight {weight:g}", each): len(each) for each, weight in extra if weight > 0
    }
    sizes |= {_titled("source", source): len(source)} if source else {}
    corrected = Corrections(() if data.corrected is None else read_alike(data.corrected))
    if corrected:
        if source is None:
            raise InputError("corrected trees are paired with the source's sentences: give --source too")
        pairs = corrected_pairs(corrected, source)
        tell_unknown(corrected, Inventory.of(trees))
        train = train + [pair for pair in pairs if text_key(pair.words) not in held_out]
        sizes[_titled("corrected", corrected)] = len(trainable(corrected, held_out, corrected.name))
    sizes |= {"pairs": paired} if (paired := sum(bool(each.source) for each in train)) else {}
    return Corpora(train, checks, weighted, source, held_out, corrected, sizes)


def _titled(role: str, treebank: Treebank[Any]) -> str:
    """Without the folders above it, since a model may be published."""
    return f"{role}: {PurePath(treebank.name).name}"


def trainable(sentences: Sequence[Kept], held_out: frozenset[object], name: str) -> list[Kept]:
    """Leave out, and count aloud, the sentences that parsers are scored on."""
    kept = [sentence for sentence in sentences if text_key(sentence.words) not in held_out]
    if left_out := len(sentences) - len(kept):
        say(f"Kept {left_out:,} sentences of {name} out of training: they are also dev or test sentences.")
    return kept


def input_paths(options: Options) -> list[Any]:
    """All that a job reads, for checking that an output overwrites none of it."""
    data, run, conversion = options[TrainingData], options[RunData], options[ConversionSettings]
    treebanks = [data.target, data.dev, *data.sources, data.paired, data.corrected, run.test, run.raw]
    files = [conversion.label_map, conversion.heads, conversion.rules, conversion.constraints]
    return [*treebanks, *(path for path, _ in data.extra), *files]


def _with_words(trees: Treebank[Tree]) -> Treebank[Tree]:
    """`parse` gives an empty tree for a blank line."""
    return Treebank((tree for tree in trees if tree.words), trees.format, trees.name)


def _split(examples: list[Example], name: str) -> tuple[list[Example], list[Example]]:
    """The split ignores the seed, so that runs with different seeds are scored on the same trees."""
    keys = list(dict.fromkeys(sentence_key(example.words) for example in examples))
    if len(keys) < 2:
        cause = "one sentence cannot be split into training and development trees: give more, or give --dev"
        raise InputError(cause, Location(name))
    chosen = set(random.Random(0).sample(keys, min(max(round(DEV_SHARE * len(keys)), 1), MOST_DEV_TREES)))
    dev = [example for example in examples if sentence_key(example.words) in chosen]
    say(f"No development set is given, so {len(dev):,} of the {len(examples):,} target trees are set aside.")
    return [example for example in examples if sentence_key(example.words) not in chosen], dev
