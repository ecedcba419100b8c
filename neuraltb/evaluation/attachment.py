"""Counting the words that have the right head and relation, across tokenisations."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import NamedTuple

from neuraltb.evaluation.alignment import check_alignment
from neuraltb.evaluation.attachment_score import AttachmentScore, Confusion
from neuraltb.evaluation.comparison import SENTENCE_LENGTHS, length_ranges
from neuraltb.evaluation.places import counted_letters, gold_places
from neuraltb.evaluation.score import Counts, percentage
from neuraltb.treebank import DependencyTree
from neuraltb.treebank.alignment import Alignment
from neuraltb.treebank.universal import surface

_ROOT = "root"


class Arc(NamedTuple):
    """A word as it is scored. Words of the two sides that correspond have the same `place`."""

    word: int
    place: Hashable
    head: Hashable
    """The place of its head."""
    relation: str
    tag: str


class ArcComparison(NamedTuple):
    """All that one sentence adds to a score."""

    gold: list[Arc]
    predicted: list[Arc]
    pairs: list[tuple[Arc, Arc]]
    """The gold arc and the predicted one, for each word that both sides have."""

    @property
    def attached(self) -> list[tuple[Arc, Arc]]:
        return [(wanted, found) for wanted, found in self.pairs if wanted.head == found.head]

    @property
    def right(self) -> list[Arc]:
        return [found for wanted, found in self.attached if wanted.relation == found.relation]

    @property
    def labelled(self) -> Counts:
        return Counts(len(self.right), len(self.gold), len(self.predicted))

    @property
    def unlabelled(self) -> Counts:
        return Counts(len(self.attached), len(self.gold), len(self.predicted))


def score_dependencies(
    gold: Sequence[DependencyTree], predicted: Sequence[DependencyTree], punctuation: bool = True
) -> AttachmentScore:
    """Score the same sentences, in the same order, as the CoNLL 2018 shared task did (Zeman et al., 2018).

    Without `punctuation`, words are placed by their letters, and one that has none does not count.
    """
    check_alignment(gold, predicted, retokenised=True)
    lettered = [*map(_compare_by_letters, gold, predicted)]
    sentences = [*map(compare_arcs, gold, predicted)] if punctuation else lettered
    by_sentence = tuple(each.labelled for each in sentences)
    labelled, unlabelled = Counts.total(by_sentence), Counts.total(each.unlabelled for each in sentences)
    pairs = [pair for each in sentences for pair in each.pairs]
    confusions = Counter((a.relation, b.relation) for a, b in pairs if a.relation != b.relation)
    return AttachmentScore(
        uas=unlabelled.f1,
        las=labelled.f1,
        sentences=len(sentences),
        uas_without_punctuation=Counts.total(each.unlabelled for each in lettered).f1,
        las_without_punctuation=Counts.total(each.labelled for each in lettered).f1,
        tokens=labelled._replace(matched=len(pairs)).f1,
        tagging=labelled._replace(matched=sum(a.tag == b.tag for a, b in pairs)).f1,
        exact_match=percentage(sum(min(each) == max(each) for each in by_sentence), len(sentences)),
        arcs=labelled,
        by_label=_by_relation(sentences),
        by_sentence_length=_by_length(gold, by_sentence),
        confusions=tuple(Confusion(*pair, times) for pair, times in confusions.most_common()),
        by_sentence=by_sentence,
    )


def compare_arcs(gold: DependencyTree, predicted: DependencyTree) -> ArcComparison:
    """Two words correspond if they cover the same stretch of the text."""
    places: list[Hashable] = list(range(len(predicted.words)))
    if gold.words != predicted.words:
        places = [("predicted", word) for word in places]
        for wanted, found in _corresponding(gold, predicted):
            places[found] = wanted
    return _compared(_arcs(gold, range(len(gold.words))), _arcs(predicted, places))


def _compare_by_letters(gold: DependencyTree, predicted: DependencyTree) -> ArcComparison:
    text, sides = "".join(map(counted_letters, gold.words)), []
    for tree in (gold, predicted):
        own = [*map(counted_letters, tree.words)]
        places = gold_places("".join(own), text)
        spans = list(pairwise(places[end] for end in accumulate(map(len, own), initial=0)))
        sides.append([arc for arc in _arcs(tree, spans) if own[arc.word]])
    return _compared(*sides)


def _arcs(tree: DependencyTree, places: Sequence[Hashable]) -> list[Arc]:
    return [
        Arc(word, places[word], places[head - 1] if head else _ROOT, relation.partition(":")[0], tag)
        for word, (head, relation, tag) in enumerate(zip(tree.heads, tree.relations, tree.tags, strict=True))
    ]


def _compared(gold: list[Arc], predicted: list[Arc]) -> ArcComparison:
    found = {arc.place: arc for arc in predicted}
    return ArcComparison(gold, predicted, [(arc, found[arc.place]) for arc in gold if arc.place in found])


def _corresponding(gold: DependencyTree, predicted: DependencyTree) -> Iterator[tuple[int, int]]:
    """The parts of a multiword token have no stretch of the text of their own, so they go by their forms."""
    tokens = list(surface(gold.rows())), list(surface(predicted.rows()))
    for group in Alignment.of(*([row["FORM"] for row, _ in each] for each in tokens)).groups:
        wanted, found = (
            [word for at in own for word in side[at][1]] for side, own in zip(tokens, group, strict=True)
        )
        if len(wanted) == len(found) == 1:
            yield wanted[0], found[0]
        elif len(wanted) > len(group.first) or len(found) > len(group.second):
            forms = [gold.words[at].lower() for at in wanted], [predicted.words[at].lower() for at in found]
            for one, other, size in SequenceMatcher(None, *forms, autojunk=False).get_matching_blocks():
                yield from zip(wanted[one : one + size], found[other : other + size], strict=True)


def _by_relation(sentences: Sequence[ArcComparison]) -> dict[str, Counts]:
    gold = Counter(arc.relation for each in sentences for arc in each.gold)
    predicted = Counter(arc.relation for each in sentences for arc in each.predicted)
    right = Counter(arc.relation for each in sentences for arc in each.right)
    names = sorted(gold + predicted, key=lambda name: (-gold[name], -predicted[name], name))
    return {name: Counts(right[name], gold[name], predicted[name]) for name in names}


def _by_length(gold: Sequence[DependencyTree], by_sentence: Sequence[Counts]) -> dict[str, Counts]:
    names = length_ranges(SENTENCE_LENGTHS)
    members: dict[str, list[Counts]] = {name: [] for name in names}
    for tree, counts in zip(gold, by_sentence, strict=True):
        members[names[bisect_left(SENTENCE_LENGTHS, len(tree.words))]].append(counts)
    return {name: Counts.total(own) for name, own in members.items() if own}
