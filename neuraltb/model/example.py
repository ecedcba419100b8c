"""One sentence on its way to the network."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from neuraltb.treebank import DependencyTree, Sentence, Tree


class Morphology(NamedTuple):
    """What a source says of a word beside its tag. What it does not say is empty."""

    coarse_tag: str = ""
    lemma: str = ""
    features: tuple[str, ...] = ()


class Details(NamedTuple):
    """What a converter reads beside the source's brackets and tags."""

    morphology: Sequence[Morphology] = ()
    """One for each word, or none."""
    context: tuple[str, ...] = ()
    """The names of features of the whole sentence, such as how its neighbours begin."""


class Example(NamedTuple):
    """A sentence, and what else is known of it.

    Attributes:
        source: Its source tree as brackets, for the network to read.
        gold: Its true tree, to train or score on.
        weight: How much its loss counts.
        guide: Its source tree, for the decoder only.
        details: What else its source says.
        arcs: Its true tree in place of `gold`, where the target is dependencies.
    """

    words: Sequence[str]
    source: Tree | None = None
    gold: Tree | None = None
    weight: float = 1.0
    guide: Sentence | None = None
    details: Details = Details()
    arcs: DependencyTree | None = None

    @classmethod
    def of(cls, truth: Sentence, weight: float = 1.0) -> "Example":
        if isinstance(truth, Tree):
            return cls(truth.words, gold=truth, weight=weight)
        return cls(truth.words, weight=weight, arcs=truth)

    def source_words(self) -> Iterator[tuple[str, str, Morphology]]:
        """Each word, with the tag and the morphology that its source gives it."""
        assert self.source is not None
        morphology = self.details.morphology or repeat(Morphology())
        return zip(self.words, self.source.tags, morphology, strict=False)

    def reversed(self) -> "Example":
        """The same pair in the other direction: its true tree is read, and its source is to be predicted."""
        return Example(self.words, source=self.gold, gold=self.source, weight=self.weight)


def truths(examples: Iterable[Example]) -> list[Any]:
    """The true trees, which are all brackets or all dependencies."""
    return [tree for example in examples if (tree := example.gold or example.arcs)]
