"""The kinds of sentence."""

from dataclasses import dataclass, field
from typing import TypeAlias

from neuraltb.errors import Location
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.tree import Tree

Sentence: TypeAlias = Tree | DependencyTree


@dataclass(frozen=True, slots=True)
class Text:
    """A sentence that has only its words. A blank line has none."""

    words: tuple[str, ...]
    id: str | None = field(default=None, compare=False)
    comments: tuple[str, ...] = field(default=(), compare=False)
    location: Location | None = field(default=None, compare=False)
