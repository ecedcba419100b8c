"""Counting as EVALB does (Satoshi Sekine and Michael Collins, 1997), to compare with published figures.

Each side loses its punctuation by its own tags, so a mistagged comma leaves a whole sentence out.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from neuraltb.errors import InputError
from neuraltb.evaluation.alignment import check_alignment, difference
from neuraltb.evaluation.comparison import Comparison, Phrase, match, phrases, summarise
from neuraltb.evaluation.lines import Line
from neuraltb.evaluation.parameters import Parameters
from neuraltb.evaluation.score import Counts, Score
from neuraltb.treebank.labels import TRACE_TAG

_QUOTE_WORDS = ("'", '"', "/")


class _Outcome(NamedTuple):
    """A sentence is scored, or in error, or, with neither, skipped."""

    length: int
    comparison: Comparison | None = None
    error: InputError | None = None


def score_lines(gold: Sequence[Line], predicted: Sequence[Line], parameters: Parameters) -> Score:
    gold, predicted = _pair_up(gold, predicted)
    pairs = enumerate(zip(gold, predicted, strict=True), 1)
    outcomes = [_compare(number, *pair, parameters) for number, pair in pairs]
    errors = [outcome.error for outcome in outcomes if outcome.error]
    # EVALB bears one error more than MAX_ERROR, then stops without totals.
    if len(errors) > parameters.max_errors + 1:
        raise InputError(
            f"{errors[0].cause}, once deleted tags are gone. {len(errors):,} sentences differ, and "
            f"MAX_ERROR is {parameters.max_errors}: raise it to leave them out, or use no parameter file",
            errors[0].location,
        )
    short = [outcome for outcome in outcomes if outcome.length <= parameters.cutoff_length]
    return replace(_total(outcomes), cutoff_length=parameters.cutoff_length, within_cutoff=_total(short))


def _pair_up(gold: Sequence[Line], predicted: Sequence[Line]) -> tuple[Sequence[Line], Sequence[Line]]:
    """A blank line is a sentence, as it is to EVALB, unless only leaving blanks out makes the sides agree."""
    if len(gold) != len(predicted):
        gold = [line for line in gold if line.words or line.brackets]
    if len(gold) != len(predicted):
        predicted = [line for line in predicted if line.words or line.brackets]
    if len(gold) != len(predicted) or not gold:
        # Punctuation stays, so that a mistagged comma is not blamed for a missing sentence.
        check_alignment([*map(_without_traces, gold)], [*map(_without_traces, predicted)])
    return gold, predicted


def _compare(number: int, gold: Line, predicted: Line, parameters: Parameters) -> _Outcome:
    length = sum(tag not in parameters.deleted_for_length for tag in gold.tags)
    gold_kept, predicted_kept = _kept(gold, parameters), _kept(predicted, parameters)
    if not any(predicted_kept):
        return _Outcome(length)
    if sum(gold_kept) != sum(predicted_kept):
        _put_quotes_back(gold, gold_kept, predicted, predicted_kept, parameters)
    gold_leaves, predicted_leaves = (
        _leaves(gold, gold_kept),
        _leaves(predicted, predicted_kept),
    )
    if cause := difference(number, gold_leaves, predicted_leaves, parameters.same_word):
        return _Outcome(length, error=InputError(cause, predicted.location))
    wanted, found = _phrases(gold, gold_kept, parameters), _phrases(predicted, predicted_kept, parameters)
    matches = match(wanted, found, parameters.same_label if parameters.labelled else lambda *_: True)
    right_tags = sum(map(parameters.same_label, gold_leaves.tags, predicted_leaves.tags))
    return _Outcome(length, Comparison(length, len(gold_leaves.words), right_tags, wanted, found, matches))


def _kept(line: Line, parameters: Parameters) -> list[int]:
    """How many times each leaf is scored."""
    return [int(tag not in parameters.deleted) for tag in line.tags]


def _put_quotes_back(
    gold: Line, gold_kept: list[int], predicted: Line, predicted_kept: list[int], parameters: Parameters
) -> None:
    """Restore a quote that one side deletes where the other keeps one, as a possessive, say.

    EVALB goes on treating a restored quote as a deleted one that stands just after itself. So of two quotes
    in a row it may restore the first twice, and so must we.
    """
    for theirs, they_delete in _quotes(predicted, parameters):
        place = sum(predicted_kept[: theirs + they_delete])
        for ours, we_delete in _quotes(gold, parameters):
            if we_delete != they_delete and sum(gold_kept[: ours + we_delete]) == place:
                gold_kept[ours] += we_delete
                predicted_kept[theirs] += they_delete


def _leaves(line: Line, kept: list[int]) -> Line:
    """Only the leaves that are kept, and no brackets."""
    places = [place for place, times in enumerate(kept) for _ in range(times)]
    return Line([line.words[i] for i in places], [line.tags[i] for i in places], [], line.location)


def _without_traces(line: Line) -> Line:
    return _leaves(line, [tag != TRACE_TAG for tag in line.tags])


def _quotes(line: Line, parameters: Parameters) -> list[tuple[int, bool]]:
    """The place of each quote, and whether its tag is a deleted one."""
    return [
        (place, tag in parameters.deleted)
        for place, (word, tag) in enumerate(zip(line.words, line.tags, strict=True))
        if word in _QUOTE_WORDS and tag in parameters.quote_labels
    ]


def _phrases(line: Line, kept: list[int], parameters: Parameters) -> list[Phrase]:
    return [
        phrase
        for phrase in phrases(line.brackets, kept, category=lambda label: re.split("[-=]", label)[0])
        if not any(parameters.same_label(phrase.category, label) for label in parameters.deleted)
    ]


def _total(outcomes: list[_Outcome]) -> Score:
    score = summarise([outcome.comparison for outcome in outcomes if outcome.comparison])
    errors = sum(outcome.error is not None for outcome in outcomes)
    skipped = len(outcomes) - score.sentences - errors
    by_sentence = tuple(each.comparison.counts if each.comparison else Counts() for each in outcomes)
    return replace(score, error_sentences=errors, skipped_sentences=skipped, by_sentence=by_sentence)
