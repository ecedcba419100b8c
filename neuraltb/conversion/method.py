"""What each method of conversion comes down to."""

from collections.abc import Callable
from dataclasses import dataclass

from torch import Tensor

from neuraltb.model.decoding.forest import Forest, Nodes
from neuraltb.treebank import Tree


@dataclass(frozen=True)
class Method:
    """A decoder in two steps, so that a user's rules and constraints can come between them."""

    function_tags: bool = True
    scored: Callable[[Forest], Forest] = lambda forest: forest
    """Brings in what the method knows of the source."""
    chosen: Callable[[Forest, Tensor | None], Nodes] = Forest.mbr_decode
    """Picks the trees. It is also given any bonus [spans, 1] for the spans that must have a node."""

    def __call__(self, leading: Forest) -> list[Tree]:
        forest = self.scored(leading)
        return forest.trees(self.chosen(forest, None), self.function_tags)
