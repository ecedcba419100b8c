"""The published scores of a candidate parse against the source tree of its sentence. Higher is better."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import exp
from typing import TypeAlias

from neuraltb.treebank import DependencyTree, Sentence, as_brackets, category

GAMMA = 6.0  # Wang and Zong's best.
# λ, tuned on development data as Niu, Wang and Wu did. Their 0.4 was worse here than parsing alone.
PARSER_WEIGHT = 0.01

Constituents: TypeAlias = Mapping[tuple[int, int], Sequence[str]]
"""The categories on each span of a tree, outermost first."""


def constituents(sentence: Sentence) -> Constituents:
    """A tree's phrases. In dependencies, a phrase is a word that has dependents, named by its relation."""
    chains = as_brackets(sentence).chains()
    if isinstance(sentence, DependencyTree):
        return {(start, end): chain for (start, end), chain in chains.items() if end - start > 1}
    return {span: tuple(map(category, chain)) for span, chain in chains.items()}


def aligned(candidate: Constituents, source: Constituents) -> list[tuple[str, str]]:
    """The source and target labels of nodes over the same words. Unary chains pair off from the top."""
    return [
        pair
        for span, chain in source.items()
        if span in candidate
        for pair in zip(chain, candidate[span], strict=False)
    ]


def identical_brackets(candidate: Constituents, source: Constituents) -> int:
    """How many spans both trees bracket (Wang, Chang and Su, 1994, as told by Zhu and Zhu, 2010)."""
    return len(candidate.keys() & source.keys())


def uaf(candidate: Constituents, source: Constituents) -> float:
    """Unlabelled aligned constituents F1 (Wang and Zong, 2010, equation 1)."""
    return _f1(len(aligned(candidate, source)), candidate, source)


@dataclass
class LabelMatrix:
    """How likely each source label is to become each target label (Wang and Zong, 2010, equation 2)."""

    pairs: Counter[tuple[str, str]] = field(default_factory=Counter)
    source_labels: Counter[str] = field(default_factory=Counter)

    def count(self, candidates: Iterable[Constituents], source: Constituents) -> None:
        """Learn from the k best parses of one sentence. A source node counts once for each of them."""
        labels = [label for chain in source.values() for label in chain]
        for candidate in candidates:
            self.pairs.update(aligned(candidate, source))
            self.source_labels.update(labels)

    def probability(self, source_label: str, target_label: str) -> float:
        return self.pairs[source_label, target_label] / (self.source_labels[source_label] or 1)


def laf(candidate: Constituents, source: Constituents, matrix: LabelMatrix, gamma: float = GAMMA) -> float:
    """Labelled aligned constituents F1 (Wang and Zong, 2010, equation 3). With γ = 0 it is `uaf`."""
    weight = sum(1 + gamma * matrix.probability(*pair) for pair in aligned(candidate, source))
    return _f1(weight, candidate, source)


def dependency_f(candidate: Sequence[int], source: Sequence[int]) -> float:
    """F1 of head-dependent pairs of words (Niu, Wang and Wu, 2009, section 2.1).

    Both give the head of each word, counted from 1. A root has 0, and is in no pair.
    """
    shared = sum(ours == theirs != 0 for ours, theirs in zip(candidate, source, strict=True))
    total = sum(head != 0 for head in (*candidate, *source))
    return 2 * shared / total if total else 0.0


def interpolated(
    scores: Sequence[float], log_probabilities: Sequence[float], weight: float = PARSER_WEIGHT
) -> list[float]:
    """Mix a k-best list's `dependency_f` with the parser's opinion (Niu, Wang and Wu, 2009, equation 1).

    As in their footnote 7, the list's probabilities are shifted and scaled to run from 0 to 1. So their
    logarithms need only be known up to a constant.
    """
    best = max(log_probabilities)
    probabilities = [exp(each - best) for each in log_probabilities]
    least = min(probabilities)
    return [
        weight * (probability - least) / (1 - least or 1) + (1 - weight) * score
        for probability, score in zip(probabilities, scores, strict=True)
    ]


def _f1(matched: float, candidate: Constituents, source: Constituents) -> float:
    nodes = sum(map(len, candidate.values())) + sum(map(len, source.values()))
    return 2 * matched / nodes if nodes else 0.0
