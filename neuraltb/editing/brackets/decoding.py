"""One sentence's chart, decoded again around what the person has set."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import torch

from neuraltb import chart
from neuraltb.editing.brackets.families import Families
from neuraltb.editing.brackets.sheet import Leaning, Part, Sheet, Span, crosses
from neuraltb.editing.brackets.siblings import WORD, Units, unit_marginals
from neuraltb.guidance.constraints import FORCE
from neuraltb.model.decoding.forest import BRACKET_THRESHOLD, Forest, best_nodes
from neuraltb.model.decoding.read_off import PADDING
from neuraltb.model.scheme import Chain
from neuraltb.treebank.labels import category
from neuraltb.treebank.node import PHRASE, Entry

# A change that nobody asked for must be likely to help, so a bracket joins less easily than it stays.
TO_JOIN, TO_STAY = 0.6, 0.25
MARGIN = 0.05  # By how much a leaning takes a bracket past those
UNLIKELY, UNLIKELY_TAG, NODES_A_WORD = 1e-5, 1e-3, 10  # What is weighed with its family
NODE_BONUS = 0.5  # In log odds. It makes up for the cost of one more family.


class Constrained(NamedTuple):
    forest: Forest
    fixed: dict[Span, list[Part]]
    """The spans whose brackets the chart cannot give, as the target has no such chain."""


class Chart:
    """The network runs once for a sentence. Each edit then only masks its scores."""

    def __init__(self, forest: Forest, families: Families, has_function_tags: bool = True) -> None:
        self.families, self.has_function_tags = families, has_function_tags
        self.forest, self.scheme = forest, forest.network.batcher.scheme
        [self.length] = forest.batch.lengths
        self.scores = forest.scores.float().cpu().numpy()
        self.starts, self.ends = chart.span_bounds(self.length)
        self.links = {
            link: number
            for chain, numbers in zip(self.scheme.chains, self.scheme.chain_links, strict=True)
            for link, number in zip(_links(chain), numbers, strict=True)
        }
        self._labels: dict[Span, np.ndarray] = {}

    def place(self, span: Span) -> int:
        return chart.span_index(*span, self.length)

    def chances(self, constrained: Constrained) -> np.ndarray:
        """float [spans, link]: the probability of each bracket, given the constraints."""
        return constrained.forest.link_marginals(slice(None)).cpu().numpy().clip(0, 1)

    @cached_property
    def free_chances(self) -> np.ndarray:
        """As `chances`, with no constraint."""
        return self.chances(Constrained(self.forest, {}))

    @cached_property
    def tag_chances(self) -> np.ndarray:
        """float [words, tag]"""
        return self.forest.network.tag_scores(self.forest.encoded).softmax(-1).cpu().numpy()

    def label_chances(self, spans: Sequence[Span], names: Sequence[str]) -> list[dict[str, float]]:
        """For a category on each span, the probability of each label that it has, the likeliest first."""
        if new := [span for span in spans if span not in self._labels]:
            places = torch.tensor([self.place(span) for span in new], device=self.forest.scores.device)
            scores = self.forest.network.label_scores(self.forest.encoded, places)
            self._labels |= dict(zip(new, scores.cpu().numpy(), strict=True))
        found = []
        for span, name in zip(spans, names, strict=True):
            if not (numbers := self._labels_by_category.get(name)):
                found.append({name: 1.0})
                continue
            own = self._labels[span][numbers]
            weights = np.exp(own - own.max())
            chances = (weights / weights.sum()).tolist()
            found.append({self.scheme.labels[numbers[at]]: chances[at] for at in np.argsort(-own).tolist()})
        return found

    @cached_property
    def _labels_by_category(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for number, label in enumerate(self.scheme.labels):
            found.setdefault(category(label), []).append(number)
        return found

    def constrained(self, sheet: Sheet) -> Constrained:
        """The forest of just those trees that have all that the person set, and nothing that was removed."""
        scores, chains, whole = self.scores.copy(), sheet.chains(), (0, self.length)
        limits: dict[Span, list[tuple[str, int]]] = {}
        for start, end, name, most in sheet.limits:
            limits.setdefault((start, end), []).append((name, most))
        for root in sheet.silent_roots():
            if root.is_set and (host := root.parent) and host.start < root.start < host.end:
                # A bracket around both of its neighbours would take it out of its phrase.
                inside = (host.start <= self.starts) & (self.ends <= host.end)
                inside[self.place(host.span)] = False
                scores[inside & (self.starts < root.start) & (root.start < self.ends)] = -np.inf
                limits.setdefault(host.span, []).append(("", len(chains.get(host.span, ()))))
        fixed = {}
        for span in {whole, *chains, *limits}:
            parts, row = chains.get(span, []), scores[self.place(span)]
            wanted = tuple(part.category for part in parts if part.is_set)
            is_strange = (
                span in sheet.strange and bool(parts) and _chain(parts) not in self.scheme.chain_numbers
            )
            if wanted or span in limits:
                row[
                    [not _fits(chain, wanted, limits.get(span, ())) for chain in self.scheme.chains]
                ] = -np.inf
            if wanted or is_strange or span == whole:
                if is_strange or np.isneginf(row).all():
                    fixed[span], row[:] = parts, -np.inf
                    row[0] = 0.0
                row += FORCE
                if span != whole:
                    scores[self._crossing(span)] = -np.inf
        masked = torch.from_numpy(scores).to(self.forest.scores.device)
        return Constrained(replace(self.forest, scores=masked), fixed)

    def _crossing(self, span: Span) -> np.ndarray:
        (start, end), starts, ends = span, self.starts, self.ends
        return (starts < start) & (start < ends) & (ends < end) | (start < starts) & (starts < end) & (
            end < ends
        )

    def lean(self, sheet: Sheet) -> None:
        """Make the present tree the one that the chart gives, however it was made."""
        known = self.scheme.chain_numbers
        sheet.strange = [span for span, parts in sheet.chains().items() if _chain(parts) not in known]
        constrained, present = self.constrained(sheet), self._present(sheet)
        chances, of_tags = self._in_families(constrained, sheet)
        gains = chances - np.where(present, TO_STAY, TO_JOIN)
        lacking = np.where(present, np.maximum(MARGIN - gains, 0), np.minimum(-MARGIN - gains, 0))
        sheet.leanings = [
            Leaning(
                int(self.starts[place]), int(self.ends[place]), link, round(float(lacking[place, link]), 4)
            )
            for place, link in np.argwhere(lacking).tolist()
        ]
        for leaf, best in zip(sheet.leaves(), of_tags.argmax(1).tolist(), strict=True):
            leaf.guess = self.scheme.written_tags[best]
        self._note_chances(sheet, constrained)

    def decode(self, sheet: Sheet) -> None:
        """Give the sheet the best brackets and tags that meet its constraints."""
        constrained, held = self.constrained(sheet), sheet.chains()
        chances, of_tags = self._in_families(constrained, sheet)
        gains = chances - np.where(self._present(sheet), TO_STAY, TO_JOIN)
        for start, end, link, gain in sheet.leanings:
            gains[self.place((start, end)), link] += gain
        chosen, tags = self._best(constrained, sheet, gains)
        if any(
            not _fits(chosen.get(span, ()), [part.category for part in parts if part.is_set], ())
            for span, parts in held.items()
        ):  # No derivation has what the person set.
            loose = replace(constrained.forest, keeps_to_grammar=False)
            chosen, tags = self._best(constrained._replace(forest=loose), sheet, gains)
        for at, leaf in enumerate(sheet.leaves()):
            tag = self.scheme.written_tags[tags[at] if tags else of_tags[at].argmax()]
            if not leaf.is_set and (tags or (tag != leaf.guess and of_tags[at].max() > TO_JOIN)):
                leaf.text, leaf.guess = tag + leaf.label[len(leaf.category) :], tag
        sheet.rebuild(_matched(sheet, held, chosen))
        self._note_chances(sheet, constrained)

    def _best(
        self, constrained: Constrained, sheet: Sheet, gains: np.ndarray
    ) -> tuple[dict[Span, Chain], list[int]]:
        """The tree with the most `gains` [spans, link]. In CCG, its tags are chosen with it."""
        forest, fixed = constrained
        if forest.grammar:  # Then the forest must decode, and it adds gains of its own.
            gains = gains - (self.chances(constrained) - BRACKET_THRESHOLD)
        of_chains = torch.from_numpy(gains).to(forest.scores) @ forest.network.membership.T
        for span in {*fixed, *(part.span for part in sheet.phrases() if part.is_set)}:
            of_chains[self.place(span)] += FORCE
        of_chains.masked_fill_(forest.scores.isneginf(), -torch.inf)
        nodes = (
            forest.mbr_decode(of_chains)
            if forest.grammar
            else best_nodes(forest.shaped(of_chains), [self.length])
        )
        chosen = {
            (int(self.starts[place]), int(self.ends[place])): self.scheme.chains[chain]
            for place, chain in zip(nodes.spans.tolist(), nodes.chains.tolist(), strict=True)
            if chain != PADDING
        }
        kept = {span: chain for span, chain in chosen.items() if not any(crosses(span, f) for f in fixed)}
        tags = [] if nodes.tags is None else nodes.tags.tolist()
        return kept | {span: _chain(parts) for span, parts in fixed.items()}, tags

    def _in_families(self, constrained: Constrained, sheet: Sheet) -> tuple[np.ndarray, np.ndarray]:
        """As `chances` and `tag_chances`, once each likely node is also weighed by its family."""
        forest, families = constrained.forest, self.families
        if forest.grammar:
            return self.chances(constrained), self.tag_chances
        totals, of_nodes, _ = (each.cpu().numpy() for each in forest.marginals)
        hopeful = np.flatnonzero(of_nodes > UNLIKELY)
        scores = forest.scores.cpu().numpy()[hopeful]
        alone = np.exp(scores - totals[hopeful, None]) * of_nodes[hopeful, None]
        rows, chains = np.nonzero(alone > UNLIKELY)
        likeliest = np.argsort(-alone[rows, chains])[: NODES_A_WORD * (self.length + 3)]
        rows, chains = rows[likeliest], chains[likeliest]
        places, of_tags = hopeful[rows], self.tag_chances.copy()
        for at, leaf in enumerate(sheet.leaves()):
            if leaf.is_set and leaf.category in self.scheme.tag_numbers:
                of_tags[at] = np.arange(of_tags.shape[1]) == self.scheme.tag_numbers[leaf.category]
        words, tags = np.nonzero(of_tags >= np.minimum(UNLIKELY_TAG, of_tags.max(1, keepdims=True)))
        nodes = (self.starts[places], self.ends[places], families.tops[chains], families.bottoms[chains])
        leaves = (words, words + 1, families.tags[tags], np.full(len(words), WORD))
        weights = np.r_[scores[rows, chains] + NODE_BONUS, np.log(of_tags[words, tags])].astype(float)
        columns = [*map(np.concatenate, zip(nodes, leaves, strict=True)), weights]
        order, found = np.argsort(columns[0], kind="stable"), np.empty(len(weights))
        found[order] = unit_marginals(
            Units(*(each[order] for each in columns)), families.factors, self.length
        )
        if not found.any():  # The likely nodes make no tree.
            return self.chances(constrained), self.tag_chances
        membership = self.scheme.membership.numpy()
        chances = np.zeros((len(self.scores), membership.shape[1]), np.float32)
        np.add.at(chances, places, found[: len(places), None] * membership[chains])
        of_tags[words, tags] = found[len(places) :]
        return chances, of_tags

    def _present(self, sheet: Sheet) -> np.ndarray:
        """bool [spans, link]"""
        present = np.zeros((len(self.scores), self.scheme.membership.shape[1]), bool)
        for _, place, link in self._brackets(sheet):
            present[place, link] = True
        return present

    def _brackets(self, sheet: Sheet) -> Iterator[tuple[Part, int, int]]:
        """Each phrase that the chart knows, with the numbers of its span and its link."""
        for span, parts in sheet.chains().items():
            for part, link in zip(parts, _links(_chain(parts)), strict=True):
                if link in self.links:
                    yield part, self.place(span), self.links[link]

    def _note_chances(self, sheet: Sheet, constrained: Constrained) -> None:
        chances = self.chances(constrained)
        for part, place, link in self._brackets(sheet):
            part.chance = round(float(chances[place, link]), 4)
        for leaf, row in zip(sheet.leaves(), self.tag_chances, strict=True):
            number = self.scheme.tag_numbers.get(leaf.category)
            leaf.chance = None if number is None else round(float(row[number]), 4)


def _chain(parts: Sequence[Part]) -> Chain:
    return tuple(part.category for part in parts)


def _links(chain: Chain) -> list[tuple[str, int]]:
    return [(name, chain[:at].count(name)) for at, name in enumerate(chain)]


def _fits(chain: Chain, wanted: Sequence[str], limits: Sequence[tuple[str, int]]) -> bool:
    """Whether it has the wanted categories in their order, and no more than those or the limits allow."""
    rest = iter(chain)
    return all(name in rest for name in wanted) and all(
        chain.count(name) <= max(most, wanted.count(name)) if name else len(chain) <= max(most, len(wanted))
        for name, most in limits
    )


def _matched(sheet: Sheet, held: dict[Span, list[Part]], chosen: dict[Span, Chain]) -> list[Part]:
    """A node for each chosen bracket. One that stays, or only moves an edge, is the node that it was."""
    slots: list[tuple[Span, str, Part | None]] = []
    for span, chain in chosen.items():
        old = held.get(span, [])
        if Counter(chain) == Counter(_chain(old)):
            slots += [(span, part.category, part) for part in old]
            continue
        wanted, others = [p for p in old if p.is_set], [p for p in old if not p.is_set]
        for name in chain:
            pool = wanted if wanted and wanted[0].category == name else others
            if part := next((each for each in pool if each.category == name), None):
                pool.remove(part)
            slots.append((span, name, part))
    used = {part for _, _, part in slots}
    spare = [part for parts in held.values() for part in parts if part not in used]
    phrases = []
    for (start, end), name, part in slots:
        if part is None:
            near = [p for p in spare if p.category == name and (p.start == start or p.end == end)]
            if part := min(near, key=lambda p: abs(p.start - start) + abs(p.end - end), default=None):
                spare.remove(part)
                part.start, part.end = start, end
        phrases.append(part or sheet.new(Entry(PHRASE, name), start, end))
    return phrases
