"""What guidance works on."""

from collections.abc import Sequence
from typing import NamedTuple

from torch import Tensor

from neuraltb.chart import span_count
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import Tree

SAMPLE_SCORES = 50_000_000  # Guidance is set from about this many scores, which are held in memory.
LONGEST_SAMPLED = 150  # One longer sentence would take the room of a hundred others.


class Scored(NamedTuple):
    """A batch of source trees, with the parser's scores for their sentences."""

    sources: Sequence[Tree]
    scores: Tensor  # [spans, chain]

    @property
    def lengths(self) -> list[int]:
        return [len(source.words) for source in self.sources]


def guidance_sample(lengths: Sequence[int], chains: int) -> list[int]:
    """The numbers of the sentences to set guidance from, spread over them all."""
    usable = [number for number, length in enumerate(lengths) if 0 < length <= LONGEST_SAMPLED]
    usable = usable or [next(number for number, length in enumerate(lengths) if length)]
    scores = chains * sum(span_count(lengths[number]) for number in usable)
    return list(evenly_spaced(usable, SAMPLE_SCORES, scores))
