"""Whether a converter can be trusted with a source."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from neuraltb.guidance.geometry import NO_UNIT, geometry
from neuraltb.model.parser import Parser
from neuraltb.treebank import Tree, category


def patterns(source: Tree) -> Iterator[str]:
    """For each unit of the tree: its label, its parent's, and its side of the parent's head."""
    placed = geometry(source)
    spans = placed.same != NO_UNIT
    for unit, parent in zip(placed.same[spans].tolist(), placed.enclosing[spans].tolist(), strict=True):
        if parent != NO_UNIT:
            offset = placed.head_words[unit] - placed.head_words[parent]
            side = "=" if offset == 0 else "<" if offset < 0 else ">"
            yield f"{category(placed.units[unit][0])} {side} {category(placed.units[parent][-1])}"


def source_profile(sources: Sequence[Tree]) -> dict[str, Any]:
    return dict(Counter(pattern for source in sources for pattern in patterns(source)))


def doubt(parser: Parser, sources: Sequence[Tree]) -> str | None:
    return None
