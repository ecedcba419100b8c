"""Whether a converter can be trusted with a source. Neither check needs a true tree."""

from collections import Counter
from collections.abc import Iterator, Sequence

from neuraltb.conversion.details import neighbours
from neuraltb.conversion.learned import Ensemble
from neuraltb.evaluation import Counts, count_brackets
from neuraltb.guidance.geometry import NO_UNIT, geometry
from neuraltb.model.converter import SourceProfile
from neuraltb.model.parser import Parser
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import Sentence, Tree, category

FEWEST_TO_LEARN_FROM = 50
SAMPLE_SENTENCES = 200
MOST_NOVELTY = 0.15
MOST_SHORTFALL = 0.05


def source_profile(sources: Sequence[Tree]) -> SourceProfile:
    """What a converter saw of its source scheme."""
    counts = Counter(pattern for source in sources for pattern in _patterns(source))
    once = sum(count == 1 for count in counts.values())
    # Good and Turing: the share seen once is the share that new text in the same scheme will show as new.
    return SourceProfile(len(sources), tuple(sorted(counts)), once / max(counts.total(), 1))


def doubt(parser: Parser, sources: Sequence[Sentence]) -> str | None:
    """Say why the parser's converter should not be used on `sources`, if it should not."""
    assert parser.converter is not None
    ensemble = Ensemble.of(parser)
    sample = [
        next(ensemble.examples([sources[at]], *neighbours(sources, at, at + 1)))
        for at in evenly_spaced(range(len(sources)), SAMPLE_SENTENCES)
    ]
    if reason := novelty_doubt(parser.converter.source, [each.source for each in sample if each.source]):
        return reason

    # Familiar labels may still mean something else. The plain parser knows how far it expects to agree with
    # the truth, and a good conversion stands in for the truth.
    parsed, converted = parser.predict(sample, False, "Checking"), ensemble.convert(sample, "Checking")
    counts = Counts.total(count_brackets(*pair, frozenset()) for pair in zip(parsed, converted, strict=True))
    expected = 100 * sum((tree.confidence or 0) * len(tree.brackets) for tree in parsed) / max(counts.gold, 1)
    return shortfall_doubt(counts.f1, expected, counts.gold, "F1")


def novelty_doubt(profile: SourceProfile, sample: Sequence[Tree]) -> str | None:
    if profile.trees < FEWEST_TO_LEARN_FROM:
        return f"the model saw only {profile.trees} source trees"
    known = set(profile.patterns)
    novel = [pattern not in known for each in sample for pattern in _patterns(each)]
    novelty = sum(novel) / max(len(novel), 1)
    if novelty > MOST_NOVELTY + profile.expected_novelty + _noise(len(novel)):
        return f"the model learned another source scheme ({novelty:.0%} of these attachments are new to it)"
    return None


def shortfall_doubt(agreement: float, expected: float, count: int, measure: str) -> str | None:
    if agreement < expected * (1 - MOST_SHORTFALL - _noise(count)):
        return (
            f"the model seems to misread this source (its conversions agree with its plain parses at "
            f"{agreement:.0f} {measure}, where about {expected:.0f} is normal)"
        )
    return None


def _patterns(source: Tree) -> Iterator[str]:
    """For each unit of the tree: its label, its side of its parent's head, and the parent's label."""
    placed = geometry(source)
    spans = placed.same != NO_UNIT
    for unit, parent in zip(placed.same[spans].tolist(), placed.enclosing[spans].tolist(), strict=True):
        if parent != NO_UNIT:
            offset = placed.head_words[unit] - placed.head_words[parent]
            side = "=" if offset == 0 else "<" if offset < 0 else ">"
            yield f"{category(placed.units[unit][0])} {side} {category(placed.units[parent][-1])}"


def _noise(count: int) -> float:
    """About two standard errors of a share of `count` things."""
    return max(count, 1) ** -0.5
