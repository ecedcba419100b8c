"""Finding the few sentences that a person has checked among all the predicted ones."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.treebank import Sentence, sentence_key
from neuraltb.treebank.pairing import LEAST_SIMILARITY, near_matches, text_letters
from neuraltb.treebank.tree import preview

AT_RANDOM = "drawn at random"
_REVIEW_NOTE = re.compile(r"sentence (\d{1,9}) \(.*\)")  # The line that `review` puts above each tree


def places_in(predicted: Sequence[Sentence], gold: Sequence[Sentence]) -> list[int]:
    """For each gold sentence, the number from 0 of the predicted one that has its text.

    Where several have it, the note from `review` or the id decides, and otherwise they are taken in turn.
    """
    places: list[int | None] = [None] * len(gold)
    keys: tuple[Callable[[Sequence[str]], Hashable], ...] = (sentence_key, text_letters)
    for key in keys:
        if None not in places:
            break
        by_key, turns = defaultdict(list), Counter[Hashable]()
        for number, sentence in enumerate(predicted):
            by_key[key(sentence.words)].append(number)
        for at, sentence in enumerate(gold):
            if places[at] is None and (own := key(sentence.words)) and (twins := by_key.get(own)):
                noted = reviewed_place(sentence)
                named = [n for n in twins if sentence.id and predicted[n].id == sentence.id] or twins
                places[at] = noted if noted in twins else named[turns[own] % len(named)]
                turns[own] += 1
    left = {at: sentence for at, sentence in enumerate(gold) if places[at] is None}
    for similarity, at, number in sorted(near_matches(dict(enumerate(predicted)), left)):
        if similarity >= LEAST_SIMILARITY:
            places[at] = number
    if missing := [sentence for sentence, place in zip(gold, places, strict=True) if place is None]:
        more = f", nor those of {len(missing) - 1:,} more gold sentences" if missing[1:] else ""
        cause = f"no predicted tree has the words “{preview(missing[0].words)}”{more}"
        raise InputError(cause, missing[0].location)
    return [place for place in places if place is not None]


def reviewed_place(sentence: Sentence) -> int | None:
    """Its place in the conversion, from 0, if `review` wrote it."""
    note = _note(sentence)
    return None if note is None else int(note[1]) - 1


def without_repeats(gold: Sequence[Sentence]) -> list[Sentence]:
    """A larger sample from `review` holds the smaller one, so a tree may come twice. The last counts."""
    distinct: dict[Hashable, Sentence] = {}
    for number, sentence in enumerate(gold):
        place = reviewed_place(sentence)
        distinct[number if place is None else (place, text_letters(sentence.words))] = sentence
    if repeats := len(gold) - len(distinct):
        say(f"Left out {repeats:,} of the gold trees, since a later one is of the same sentence.")
    return list(distinct.values())


def warn_unless_random(gold: Sequence[Sentence]) -> None:
    notes = (_note(sentence) for sentence in gold)
    if picked := sum(note is not None and AT_RANDOM not in note.string for note in notes):
        say(
            f"Warning: `review` chose {picked:,} of these trees as the least confident, so the whole "
            "treebank is better than this score. For a fair sample, use `review --random`."
        )


def _note(sentence: Sentence) -> re.Match[str] | None:
    return next(filter(None, map(_REVIEW_NOTE.match, sentence.comments)), None)
