"""What a reader of the report must know first: that the model did not suit the source."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from neuraltb.reporting.cases import BaseCase
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank.alignment import letters

SAMPLE_SENTENCES, FEWEST_WORDS, MOST_TAGS = 500, 300, 12
LEAST_AGREEMENT = 0.35


def warnings_of(cases: Sequence[BaseCase]) -> list[str]:
    """Those that came with the confidences. With none at hand, the trees themselves may show a sign."""
    assessments = dict.fromkeys(case.tree.assessment for case in cases)
    found = [each.warning for each in assessments if each and each.warning]
    if (
        None in assessments
        and (agreement := tag_agreement(cases)) is not None
        and agreement < LEAST_AGREEMENT
    ):
        found.append(
            "the converted tags have little to do with the source's, as when a model is used on another "
            "language. If so, these trees are not to be trusted."
        )
    return list(dict.fromkeys(found))


def tag_agreement(cases: Sequence[BaseCase]) -> float | None:
    """How much better than chance one side's commonest tags predict the other's, from 0 to 1.

    This is Goodman and Kruskal's lambda, in the direction in which it is higher. None if it cannot tell.
    """
    pairs = [
        (case.source.tags[theirs[0]], case.tree.tags[ours[0]])
        for case in evenly_spaced(cases, SAMPLE_SENTENCES)
        for ours, theirs in case.groups
        if len(ours) == len(theirs) == 1 and letters(case.tree.words[ours[0]])
    ]
    if len(pairs) < FEWEST_WORDS or any(len(set(side)) < 3 for side in zip(*pairs, strict=True)):
        return None
    return max(_lambda(pairs), _lambda([(ours, theirs) for theirs, ours in pairs]))


def _lambda(pairs: Sequence[tuple[str, str]]) -> float:
    common = dict(Counter(given for given, _ in pairs).most_common(MOST_TAGS))
    outcomes = defaultdict[str, Counter[str]](Counter)
    for given, outcome in pairs:
        if given in common:
            outcomes[given][outcome] += 1
    overall = sum(outcomes.values(), Counter[str]())
    blind, informed = max(overall.values()), sum(max(each.values()) for each in outcomes.values())
    return (informed - blind) / max(overall.total() - blind, 1)
