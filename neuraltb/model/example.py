"""One sentence on its way to the network."""

from collections.abc import Sequence
from typing import NamedTuple

from neuraltb.treebank import Sentence, Tree


class Example(NamedTuple):
    """A sentence, and what else is known of it.

    Attributes:
        source: Its source tree as brackets, for the network to read.
        gold: Its true tree, to train or score on.
        weight: How much its loss counts.
        guide: Its source tree, for the decoder only.
    """

    words: Sequence[str]
    source: Tree | None = None
    gold: Tree | None = None
    weight: float = 1.0
    guide: Sentence | None = None

    def reversed(self) -> "Example":
        """The same pair in the other direction: its true tree is read, and its source is to be predicted."""
        return self._replace(source=self.gold, gold=self.source)
