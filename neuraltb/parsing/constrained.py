"""The best tree that meets a sentence's constraints (Howlett and Curran, 2008).

Brackets are a term on the chart, so for them the search is exact. A relation is whatever the head finder
makes of a whole tree, so trees are tried against it: the likeliest in order, then repairs of the best one.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import torch
from torch import Tensor

from neuraltb import chart
from neuraltb.guidance.constraints import bracket_terms
from neuraltb.model.decoding.forest import Forest, Nodes, best_nodes
from neuraltb.model.heads import Heads
from neuraltb.treebank import Bracket, Tree, category
from neuraltb.treebank.constraints import Constraints, Relation, Span, holds

LIKELIEST_TRIED = 100
REPAIRS_TRIED = 150
REPAIR_HEAD_START = 1.0  # In log odds for each repair made, so that the search goes deep before it goes wide.


class Found(NamedTuple):
    tree: Tree
    score: float
    """For choosing between trees of one sentence that meet different relations."""
    forest: Forest
    """With the constraints' terms."""


class Unmet(NamedTuple):
    reason: str


@torch.no_grad()
def constrained_tree(
    forest: Forest,
    constraints: Constraints,
    heads: Heads | None,
    function_tags: bool,
    first: Callable[[Forest, Tensor], Nodes] = Forest.mbr_decode,
) -> Found | Unmet:
    """`forest` holds one sentence. A tree that is returned has been checked against every constraint.

    `first` picks the tree to try first, given a bonus for the required nodes.
    """
    if reason := constraints.contradiction():
        return Unmet(reason)
    terms = _terms(forest, constraints.require, constraints.forbid)
    length = forest.batch.lengths[0]
    for span in (*constraints.require, Span(0, length)):
        at = chart.span_index(span.start, span.end, length)
        if (forest.scores[at] + terms[at]).isneginf().all():
            return Unmet(f"the model has no label that meets all that is asked of [{span.start}, {span.end})")
    guided = replace(forest, scores=forest.scores + terms)
    search = _Search(guided, terms, constraints.relations, heads, function_tags)
    for nodes in itertools.chain([first(guided, terms.clamp(min=0))], search.candidates()):
        [tree] = guided.trees(nodes, function_tags=True)
        if _meets(tree, constraints, heads):
            shown = tree if function_tags else guided.trees(nodes, function_tags=False)[0]
            if function_tags or _meets(shown, constraints, heads):
                return Found(shown, forest.score_of(nodes), guided)
    return Unmet("the search found no tree in which the head finder finds these relations")


def _meets(tree: Tree, constraints: Constraints, heads: Heads | None) -> bool:
    governors = heads.governors([tree])[0] if heads and constraints.relations else ()
    return (
        all(span.stands_in(tree) for span in constraints.require)
        and not any(span.stands_in(tree) for span in constraints.forbid)
        and all(holds(relation, governors) for relation in constraints.relations)
    )


def _terms(forest: Forest, required: Sequence[Span], forbidden: Sequence[Span]) -> Tensor:
    chains = forest.network.batcher.scheme.chains
    return bracket_terms(forest.batch.lengths[0], required, forbidden, chains).to(forest.scores.device)


class _Repair(NamedTuple):
    required: frozenset[Span] = frozenset()
    forbidden: frozenset[Span] = frozenset()


@dataclass(frozen=True)
class _Search:
    forest: Forest
    terms: Tensor
    relations: Sequence[Relation]
    heads: Heads | None
    function_tags: bool

    def candidates(self) -> Iterator[Nodes]:
        """Trees that meet the brackets, and may meet the relations."""
        forest = self.forest
        [likeliest] = chart.k_best(forest.shaped(forest.scores), forest.batch.lengths, LIKELIEST_TRIED)
        for derivation in likeliest:
            yield Nodes(*(torch.as_tensor(part, device=forest.scores.device) for part in derivation[1:]))
        if self.heads is not None:
            yield from self._repaired(self.heads)

    def _repaired(self, heads: Heads) -> Iterator[Nodes]:
        """Best first: change a bracket that stands in a relation's way, decode again, and so on."""
        seen, queue = {_Repair()}, [(0.0, 0, _Repair(), self.forest.viterbi_decode())]
        for _ in range(REPAIRS_TRIED):
            if not queue:
                return
            _, _, done, nodes = heapq.heappop(queue)
            [tree] = self.forest.trees(nodes, self.function_tags)
            [governors] = heads.governors([tree])
            broken = next((each for each in self.relations if not holds(each, governors)), None)
            if broken is None:
                yield nodes
                continue
            for step in (
                step for arc in _arcs(broken, governors) for step in _repairs(tree, governors, *arc)
            ):
                repair = _Repair(done.required | step.required, done.forbidden | step.forbidden)
                if repair not in seen:
                    seen.add(repair)
                    if decoded := self._decode(repair):
                        steps = len(repair.required) + len(repair.forbidden)
                        cost = -decoded[0] - REPAIR_HEAD_START * steps
                        heapq.heappush(queue, (cost, len(seen), repair, decoded[1]))

    def _decode(self, repair: _Repair) -> tuple[float, Nodes] | None:
        forest, length = self.forest, self.forest.batch.lengths[0]
        scores = forest.scores + _terms(forest, [*repair.required], [*repair.forbidden])
        needed = torch.cat(
            [self.terms.amax(-1).gt(0).nonzero()[:, 0], self.terms.new_tensor([length - 1]).long()]
        )
        if scores[needed].isneginf().all(-1).any():
            return None
        nodes = best_nodes(forest.shaped(scores), [length])
        return forest.score_of(nodes), nodes


def _arcs(relation: Relation, governors: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Missing arcs, head first, each of which would bring the tree nearer to `relation`."""

    def filled(chain: Sequence[int | None], neighbours: Sequence[Sequence[int]]) -> list[list[int]]:
        """Fill each open place with a present neighbour of the word before it."""
        fillings: list[list[int]] = [[]]
        for word in chain:
            fillings = [
                [*start, each]
                for start in fillings
                for each in ([word] if word is not None else neighbours[start[-1]] if start else ())
            ]
        return fillings

    above = [[head - 1] if head else [] for head in governors]
    below = [[word for word, head in enumerate(governors) if head == at + 1] for at in range(len(governors))]
    beside = [
        [word for word in (at - 1, at + 1) if 0 <= word < len(governors)] for at in range(len(governors))
    ]
    chains = [chain for near in (above, beside) for chain in filled(relation[::-1], near)]
    chains = [chain[::-1] for chain in chains] + filled(relation, below) + filled(relation, beside)
    arcs = (
        next(((h, d) for h, d in itertools.pairwise(c) if governors[d] != h + 1), None)
        for c in chains
        if len(set(c)) == len(c)
    )
    return iter(dict.fromkeys(arc for arc in arcs if arc))


def _repairs(tree: Tree, governors: Sequence[int], head: int, dependent: int) -> Iterator[_Repair]:
    """For `dependent` to hang from `head`, each must head a child of the lowest phrase that holds both."""

    def holds_word(bracket: Bracket, word: int) -> bool:
        return bracket.start <= word < bracket.end

    def changes(bracket: Bracket) -> Iterator[_Repair]:
        yield _Repair(forbidden=frozenset({Span(bracket.start, bracket.end)}))
        yield _Repair(forbidden=frozenset({Span(bracket.start, bracket.end, category(bracket.label))}))

    inner_first = tree.brackets[::-1]
    edges = []
    for word, other in ((head, dependent), (dependent, head)):
        apart = [b for b in inner_first if holds_word(b, word) and not holds_word(b, other)]
        headed = [b for b in apart if not holds_word(b, governors[word] - 1)]
        edges += [headed[-1].start, headed[-1].end] if headed else [word, word + 1]
        if in_the_way := [b for b in apart if b not in headed]:
            yield from changes(in_the_way[0])
    yield _Repair(required=frozenset({Span(min(edges), max(edges))}))
    for bracket in [b for b in inner_first if holds_word(b, head) and holds_word(b, dependent)][:1]:
        yield from changes(bracket)
