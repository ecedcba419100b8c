"""Teaching a trained converter from corrections, in seconds and without its target."""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from neuraltb.arcs.analysis import Analysis
from neuraltb.console import say
from neuraltb.conversion.arc_models import ArcMethod
from neuraltb.conversion.details import neighbours
from neuraltb.conversion.learned import Ensemble
from neuraltb.errors import InputError
from neuraltb.evaluation import compare, score_sentences
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.recipes.corrections import Corrections
from neuraltb.recipes.fingerprints import digest, in_full
from neuraltb.recipes.inventory import Inventory, names_in
from neuraltb.recipes.pairs import within
from neuraltb.sampling import evenly_spaced
from neuraltb.training.update import updated_converter
from neuraltb.treebank import Sentence, Tree, category, without_indices
from neuraltb.treebank.alignment import Alignment
from neuraltb.treebank.labels import plain_tag

SEED = 1
REHEARSED, LONGEST_REHEARSED = 100, 40  # Other sentences, on which the converter is held to its old answers
ARC_EPOCHS = 3
GENTLE = 0.3  # Of the full learning rates
FEWEST_TO_TEST, MOST_TO_TEST, SIGNIFICANCE = 9, 150, 0.05
FEWEST_USES, MOST_KEPT = 10, 20  # Of a label that is nearly always changed; the second in percent


def updated(parser: Parser, corrected: Sequence[Any], source: Sequence[Sentence]) -> Parser:
    """Each corrected tree must be of a sentence of `source`. `parser` itself stays as it is."""
    if parser.converter is None:
        raise InputError("update needs a model that was trained to convert, with a source or with pairs")
    places = Corrections.of(corrected).places_in(source)
    fixes = {at: tree for at, tree in zip(places, corrected, strict=True) if at is not None and tree.words}
    if not fixes:
        raise InputError("update learns from corrected trees, and none is of this source")
    say(f"Updating the converter with {len(fixes):,} corrected trees.")
    known = Inventory.of_model(parser).names
    if new := {name for tree in corrected for kind, name in names_in(tree) if name not in known[kind]}:
        say(
            f"An update learns no new label or tag ({', '.join(sorted(new))}). For that, train with --target."
        )
    update = _for_arcs if parser.writes_dependencies else _for_brackets
    is_systematic = _carries_over(parser, source, fixes, update)
    say(
        "  A full update, since they show a mistake that recurs."
        if is_systematic
        else "  A gentle update, since they show no mistake that clearly recurs."
    )
    converter = update(parser, source, fixes, 1.0 if is_systematic else GENTLE)
    mark = digest([converter.fingerprint, *map(in_full, fixes.values())])
    data, key = parser.record.get("data", {}), "corrected, in updates"
    record = parser.record | {"data": data | {key: data.get(key, 0) + len(fixes)}}
    return replace(parser, converter=replace(converter, fingerprint=mark), record=record)


def _carries_over(
    parser: Parser, source: Sequence[Sentence], fixes: dict[int, Any], update: Callable[..., Any]
) -> bool:
    """Whether they nearly always change some label, or a full update from some clearly improves the others.

    Where they only mend scattered slips, a full update learns those by heart and harms other trees.
    """
    places = list(evenly_spaced(list(fixes), MOST_TO_TEST))
    gold, converted = [fixes[at] for at in places], _converted(parser, source, places)
    own = score_sentences(gold, converted, whole=True)
    if any(each.predicted >= FEWEST_USES and each.precision <= MOST_KEPT for each in own.by_label.values()):
        return True
    if len(fixes) < FEWEST_TO_TEST:
        return False
    tested = places[::3]
    trial = update(parser, source, {at: fixes[at] for at in places if at not in tested}, 1.0)
    after, before = (
        score_sentences(gold[::3], trees, whole=True)
        for trees in (_converted(replace(parser, converter=trial), source, tested), converted[::3])
    )
    return after.f1 > before.f1 and compare(after, before).p_value < SIGNIFICANCE


def _converted(parser: Any, source: Sequence[Sentence], places: Sequence[int]) -> Sequence[Any]:
    if parser.writes_dependencies:
        return ArcMethod(parser.converter.model).convert(parser, [source[at] for at in places], "Converting")
    return Ensemble.of(parser).convert(_examples(parser, source, places))


def _examples(parser: Parser, source: Sequence[Sentence], places: Sequence[int]) -> list[Example]:
    ensemble = Ensemble.of(parser)
    return [next(ensemble.examples([source[at]], *neighbours(source, at, at + 1))) for at in places]


def _for_brackets(parser: Any, source: Sequence[Sentence], fixes: dict[int, Any], strength: float) -> Any:
    drawn = random.Random(SEED).sample(range(len(source)), min(2 * REHEARSED + len(fixes), len(source)))
    others = [at for at in drawn if at not in fixes and 0 < len(source[at].words) <= LONGEST_REHEARSED]
    ensemble, scheme = Ensemble.of(parser), parser.converter.reader.network.batcher.scheme
    chosen = [*fixes, *others[:REHEARSED]]
    examples = _examples(parser, source, chosen)
    pairs = [
        example._replace(gold=_learnable(fixes.get(at, own), own, scheme))
        for at, example, own in zip(chosen, examples, ensemble.convert(examples), strict=True)
    ]

    def scored(batch: Sequence[Example]) -> Forest:
        return ensemble.forest(ensemble.leader.forest(batch))

    return updated_converter(
        parser.converter, scored, pairs[: len(fixes)], pairs[len(fixes) :], SEED, strength
    )


def _for_arcs(parser: Any, source: Sequence[Sentence], fixes: dict[int, Any], strength: float) -> Any:
    model, labels = parser.converter.model, parser.network.batcher.scheme.arc_labels
    converted, lessons = _converted(parser, source, list(fixes)), []
    for (at, fix), own in zip(fixes.items(), converted, strict=True):
        wanted = Analysis.of(fix, False)
        guess = Analysis.of(own, False).aligned(wanted.words)
        relations = _known(wanted.labels, guess.labels, labels.relations)
        wanted = wanted._replace(labels=relations, tags=_known(wanted.tags, guess.tags, labels.tags))
        lessons.append((model.view(source[at], wanted.words), wanted))
    return replace(
        parser.converter, model=replace(model, arcs=model.arcs.updated(lessons, labels, ARC_EPOCHS, strength))
    )


def _known(wanted: Sequence[str], own: Sequence[str], known: Sequence[str]) -> tuple[str, ...]:
    """The model's `own` choice stands in for a name that it cannot learn."""
    choices = ((new, new.partition(":")[0], old, known[0]) for new, old in zip(wanted, own, strict=True))
    return tuple(next(name for name in each if name in known) for each in choices)


def _learnable(fix: Tree, own: Tree, scheme: Scheme) -> Tree:
    """Over the words of the model's `own` tree, with known labels and tags in place of the unknown."""
    if fix.words != own.words:
        fix = Alignment.of(fix.words, own.words).carried(fix)
    fix = within(scheme, Tree(own.words, fix.tags, fix.brackets))
    tags = [
        tag if plain_tag(tag) in scheme.tag_numbers else old
        for tag, old in zip(fix.tags, own.tags, strict=True)
    ]
    brackets = [
        each
        if without_indices(each.label) in scheme.label_numbers
        else each._replace(label=_nearest_label(each.label, scheme))
        for each in fix.brackets
    ]
    return Tree(own.words, tags, brackets)


def _nearest_label(label: str, scheme: Scheme) -> str:
    wanted = set(label.split("-"))
    kin = (known for known in scheme.labels if category(known) == category(label))
    return min(kin, key=lambda known: len(wanted ^ set(known.split("-"))))
