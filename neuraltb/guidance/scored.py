"""What guidance works on."""

from collections.abc import Sequence
from typing import NamedTuple

from torch import Tensor

from neuraltb.treebank import Tree


class Scored(NamedTuple):
    """A batch of source trees, with the parser's scores for their sentences."""

    sources: Sequence[Tree]
    scores: Tensor  # [spans, chain]

    @property
    def lengths(self) -> list[int]:
        return [len(source.words) for source in self.sources]
