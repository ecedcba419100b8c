"""From one sentence's two sets of brackets to its counts, and from all the sentences' counts to a score."""

import operator
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from neuraltb.evaluation.score import Counts, Score, percentage
from neuraltb.treebank.tree import Bracket

# The upper end of each range but the last.
_SPAN_LENGTHS = (1, 2, 5, 10, 20)
SENTENCE_LENGTHS = (10, 20, 30, 40, 60)


class Phrase(NamedTuple):
    """A bracket as it is scored: over the words that are kept, and with its label taken apart."""

    start: int
    end: int
    category: str
    functions: frozenset[str]


Span: TypeAlias = Bracket | Phrase


class Comparison(NamedTuple):
    """All that one sentence adds to a score."""

    length: int
    words: int
    right_tags: int
    gold: list[Phrase]
    predicted: list[Phrase]
    matches: list[tuple[Phrase, Phrase]]

    @property
    def counts(self) -> Counts:
        return Counts(len(self.matches), len(self.gold), len(self.predicted))


def surviving(brackets: Iterable[Bracket], kept: Iterable[int]) -> dict[int, Bracket]:
    """Renumber brackets over the words that are kept. Those that are not left empty stand by their number."""
    place = [0, *accumulate(kept)]
    moved = (Bracket(place[start], place[end], label) for start, end, label in brackets)
    return {number: bracket for number, bracket in enumerate(moved) if bracket.start < bracket.end}


def crossing(brackets: Sequence[Span], others: Sequence[Span]) -> list[int]:
    """The numbers of the `brackets` that overlap one of the `others`, which nest, with neither inside."""
    length = max((span[1] for span in (*brackets, *others)), default=0)
    around = [(0, length)] * (length + 1)  # The smallest of the others over each gap between words
    for start, end, *_ in sorted(others, key=lambda span: span[0] - span[1]):
        around[start + 1 : end] = [(start, end)] * (end - start - 1)
    return [
        at for at, (start, end, *_) in enumerate(brackets) if around[start][1] < end or around[end][0] > start
    ]


def phrases(brackets: Iterable[Bracket], kept: Iterable[int], category: Callable[[str], str]) -> list[Phrase]:
    found = []
    for start, end, label in surviving(brackets, kept).values():
        head = category(label)
        parts = re.split("[-=]", label.removeprefix(head))
        found.append(
            Phrase(start, end, head, frozenset(part for part in parts if part and not part.isdigit()))
        )
    return found


def match(
    gold: list[Phrase], predicted: list[Phrase], same: Callable[[str, str], bool] = operator.eq
) -> list[tuple[Phrase, Phrase]]:
    """Give each gold phrase in turn the first free predicted one on its span whose category is the `same`."""
    free = defaultdict(list)
    for phrase in predicted:
        free[phrase.start, phrase.end].append(phrase)
    matches = []
    for phrase in gold:
        candidates = free[phrase.start, phrase.end]
        if partner := next((other for other in candidates if same(phrase.category, other.category)), None):
            candidates.remove(partner)
            matches.append((phrase, partner))
    return matches


def summarise(comparisons: Sequence[Comparison]) -> Score:
    sentences = len(comparisons)
    by_sentence = tuple(each.counts for each in comparisons)
    brackets = Counts.total(by_sentence)
    crossings = [len(crossing(each.predicted, each.gold)) for each in comparisons]
    words = sum(each.words for each in comparisons)
    function_tags, function_tags_where_gold = _function_accuracies(comparisons)
    by_label = _break_down(comparisons, lambda _, phrase: phrase.category)
    return Score(
        precision=brackets.precision,
        recall=brackets.recall,
        f1=brackets.f1,
        sentences=sentences,
        exact_match=percentage(sum(min(each.counts) == max(each.counts) for each in comparisons), sentences),
        crossing=percentage(sum(crossings), brackets.predicted),
        average_crossing=sum(crossings) / max(sentences, 1),
        no_crossing=percentage(crossings.count(0), sentences),
        two_or_less_crossing=percentage(sum(count <= 2 for count in crossings), sentences),
        tagging=percentage(sum(each.right_tags for each in comparisons), words),
        words=words,
        function_tags=function_tags,
        function_tags_where_gold=function_tags_where_gold,
        brackets=brackets,
        by_label=dict(sorted(by_label.items(), key=lambda row: (-row[1].gold, -row[1].predicted, row[0]))),
        by_span_length=_by_length(comparisons, _SPAN_LENGTHS, lambda _, phrase: phrase.end - phrase.start),
        by_sentence_length=_by_length(comparisons, SENTENCE_LENGTHS, lambda sentence, _: sentence.length),
        by_sentence=by_sentence,
    )


def _function_accuracies(comparisons: Sequence[Comparison]) -> tuple[float | None, float | None]:
    """Among brackets of the same span and category, and among those whose gold label has a function tag."""
    if not any(phrase.functions for each in comparisons for phrase in each.predicted):
        return None, None
    outcomes: list[tuple[bool, bool]] = []  # (is right, gold has a function tag)
    for each in comparisons:
        # Equal labels pair off first, so that (NP x) is not held against the NP-SBJ of (NP-SBJ (NP x)).
        gold, predicted = Counter(each.gold), Counter(each.predicted)
        wrong = match(list((gold - predicted).elements()), list((predicted - gold).elements()))
        outcomes += [(True, bool(phrase.functions)) for phrase in (gold & predicted).elements()]
        outcomes += [(False, bool(phrase.functions)) for phrase, _ in wrong]
    everywhere, where_gold = [right for right, _ in outcomes], [right for right, has in outcomes if has]
    return (
        percentage(sum(everywhere), len(everywhere)),
        percentage(sum(where_gold), len(where_gold)) if where_gold else None,
    )


def _break_down(
    comparisons: Sequence[Comparison], key: Callable[[Comparison, Phrase], str]
) -> dict[str, Counts]:
    gold = Counter(key(each, phrase) for each in comparisons for phrase in each.gold)
    predicted = Counter(key(each, phrase) for each in comparisons for phrase in each.predicted)
    matched = Counter(key(each, phrase) for each in comparisons for phrase, _ in each.matches)
    # A match counts under its gold label on both sides, which matters when two labels are declared equal.
    predicted.subtract(key(each, phrase) for each in comparisons for _, phrase in each.matches)
    predicted.update(matched)
    return {name: Counts(matched[name], gold[name], predicted[name]) for name in gold + predicted}


def length_ranges(limits: tuple[int, ...]) -> list[str]:
    ranges = zip((0, *limits), limits, strict=False)
    names = [f"{low + 1}-{high}" if high > low + 1 else f"{high}" for low, high in ranges]
    return [*names, f"{limits[-1] + 1}+"]


def _by_length(
    comparisons: Sequence[Comparison], limits: tuple[int, ...], length: Callable[[Comparison, Phrase], int]
) -> dict[str, Counts]:
    names = length_ranges(limits)
    table = _break_down(comparisons, lambda each, phrase: names[bisect_left(limits, length(each, phrase))])
    return {name: table[name] for name in names if name in table}
