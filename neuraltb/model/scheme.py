"""What a model knows of the target's annotation scheme."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import torch
from torch import Tensor

from neuraltb.arcs.conventions import Conventions
from neuraltb.arcs.forest import Labels
from neuraltb.treebank import DependencyTree, Tree, ccg
from neuraltb.treebank.labels import category, plain_tag, without_indices

Chain = tuple[str, ...]


def category_chains(tree: Tree) -> dict[tuple[int, int], Chain]:
    """The unary chain on each span. The whole sentence always has one, even if it is empty."""
    chains = {span: tuple(map(category, labels)) for span, labels in tree.chains().items()}
    return {(0, len(tree.words)): ()} | chains


@dataclass(frozen=True)
class Scheme:
    """The labels that a parser chooses from, and how its trees are written.

    Attributes:
        chains: Unary chains of categories, outermost first. The chart puts one on each node.
        labels: Whole labels with their function tags, chosen for each bracket after the chart.
        binary: No node of the target has over two children, as in CCG, so no predicted node should.
        format: The format that the target was read in.
        ccg_steps: If the target is CCG, its steps. Trees then keep to these and to the combinators.
        conventions: If the target is dependencies, what it never does. `labels` are then its relations.
    """

    chains: tuple[Chain, ...] = ()
    labels: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    root: str | None = ""
    escapes: str = "()"
    binary: bool = False
    format: str = "brackets"
    ccg_steps: tuple[ccg.Step, ...] = ()
    conventions: Conventions | None = None

    @classmethod
    def of(cls, target: Sequence[Any]) -> "Scheme":
        """`target` is all brackets or all dependencies."""
        if isinstance(target[0], DependencyTree):
            return cls(format="conllu", conventions=Conventions.of(target)).extended(target)
        [(root, _)] = Counter(tree.root for tree in target).most_common(1)
        escapes = "".join(sorted({character for tree in target for character in tree.escapes}))
        phrases = [tree for tree in target if len(tree.words) > 1]
        binary = any(len(tree.words) > 2 for tree in phrases) and all(
            tree.is_binary and (0, len(tree.words)) in tree.chains() for tree in phrases
        )
        [(format, _)] = Counter(
            tree.margins.format if tree.margins else "brackets" for tree in target
        ).most_common(1)
        steps = ccg.steps_of_target(target)
        return cls(root=root, escapes=escapes, binary=binary, format=format, ccg_steps=steps).extended(target)

    def extended(self, trees: Sequence[Any]) -> "Scheme":
        """Add the labels of `trees` after the known ones, which keep their numbers."""
        if self.has_dependencies:
            relations = _appended(self.labels, (name for tree in trees for name in tree.relations))
            tags = _appended(self.tags, (tag for tree in trees for tag in tree.tags))
            return replace(self, labels=relations, tags=tags)
        return replace(
            self,
            chains=_appended(
                self.chains, (chain for tree in trees for chain in category_chains(tree).values())
            ),
            labels=_appended(
                self.labels, (without_indices(b.label) for tree in trees for b in tree.brackets)
            ),
            tags=_appended(self.tags, (plain_tag(tag) for tree in trees for tag in tree.tags)),
        )

    @property
    def has_dependencies(self) -> bool:
        return self.conventions is not None

    @property
    def measure(self) -> str:
        """What its parsers are scored by."""
        return "LAS" if self.has_dependencies else "F1"

    @cached_property
    def arc_labels(self) -> Labels:
        assert self.conventions is not None
        return Labels(self.labels, self.tags, self.conventions)

    @cached_property
    def categories(self) -> frozenset[str]:
        return frozenset(name for chain in self.chains for name in chain)

    @cached_property
    def chain_numbers(self) -> dict[Chain, int]:
        return {chain: number for number, chain in enumerate(self.chains)}

    @cached_property
    def label_numbers(self) -> dict[str, int]:
        return {label: number for number, label in enumerate(self.labels)}

    @cached_property
    def tag_numbers(self) -> dict[str, int]:
        return {tag: number for number, tag in enumerate(self.tags)}

    @cached_property
    def written_tags(self) -> tuple[str, ...]:
        """`tags` as they are predicted. Those of a model in format 1 may have indices."""
        return tuple(map(plain_tag, self.tags))

    @cached_property
    def chain_links(self) -> list[list[int]]:
        """Each chain as numbered *links*. A link is a category and its repeat in the chain, as F1 counts."""
        numbers = {link: number for number, link in enumerate(self.links)}
        return [[numbers[link] for link in _links(chain)] for chain in self.chains]

    @cached_property
    def links(self) -> list[tuple[str, int]]:
        return list(dict.fromkeys(link for chain in self.chains for link in _links(chain)))

    @cached_property
    def membership(self) -> Tensor:
        """float [chain, link], 1 where the chain has the link."""
        count = 1 + max((link for links in self.chain_links for link in links), default=0)
        return torch.tensor([[float(link in links) for link in range(count)] for links in self.chain_links])

    @cached_property
    def same_category(self) -> Tensor:
        """bool [label, label], true where two labels differ at most in their function tags."""
        categories = [category(label) for label in self.labels]
        numbers = torch.tensor([categories.index(name) for name in categories])
        return numbers[:, None] == numbers

    @cached_property
    def example_labels(self) -> dict[str, int]:
        """For each category, the number of one label that has it."""
        return {category(label): number for number, label in enumerate(self.labels)}


def _links(chain: Chain) -> list[tuple[str, int]]:
    return [(name, chain[:at].count(name)) for at, name in enumerate(chain)]


Entry = TypeVar("Entry", str, Chain)


def _appended(known: tuple[Entry, ...], seen: Iterable[Entry]) -> tuple[Entry, ...]:
    return known + tuple(sorted(set(seen) - set(known)))
