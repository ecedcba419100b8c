"""Function tags, empty elements and indices after an edit.

The finisher runs on a copy of the tree. Only what it now does differently is taken over, so the rest of the
converted tree stays as it is, however it was made.
"""

from collections.abc import Collection
from typing import NamedTuple

from neuraltb.editing.brackets import indices, silent
from neuraltb.editing.brackets.decoding import Chart
from neuraltb.editing.brackets.edits import adopted
from neuraltb.editing.brackets.sheet import Part, Sheet, settle
from neuraltb.editing.inventory import Inventory
from neuraltb.treebank import Node, without_indices
from neuraltb.treebank.labels import plain_tag
from neuraltb.whole.draft import Draft
from neuraltb.whole.evidence import Evidence
from neuraltb.whole.finisher import Finisher
from neuraltb.whole.functions import label_weights
from neuraltb.whole.links import Chosen

BEYOND_DOUBT = 2.0  # Of two rival traces, the one that the person set stays.


class Finishing(NamedTuple):
    """What the finisher needs for one sentence."""

    chart: Chart
    inventory: Inventory
    finisher: Finisher | None
    source: Evidence | None
    context: list[str]

    def finish(self, sheet: Sheet, unlinked: Collection[Part] = (), only_looks: bool = False) -> None:
        """With `only_looks`, note the guesses and change nothing. `unlinked` nodes may get an index."""
        draft, parts = self.draft(sheet)
        self._relabel(draft, parts, only_looks)
        if self.finisher is not None and self.inventory.is_whole:
            links, fresh = self._insert(sheet, draft, parts, only_looks)
            for node, (how, antecedent, _) in links.items():
                own, other = parts.get(node), parts.get(antecedent)
                if own and other and not only_looks and not indices.indices_of(indices.bearer_of(own, how)):
                    ends = {own, indices.bearer_of(own, how), other}
                    if ends & {*unlinked, *fresh}:
                        indices.tie(sheet, own, other, how)

    def draft(self, sheet: Sheet) -> tuple[Draft, dict[Node, Part]]:
        """The tree as the parser would hand it on, with what the person has set."""
        phrases = [part for part in sheet.phrases() if not part.is_set]
        chances = self.chart.label_chances([p.span for p in phrases], [p.category for p in phrases])
        labels = {part: next(iter(each)) for part, each in zip(phrases, chances, strict=True)}
        nodes: dict[Part, Node] = {}
        for part in sheet.top.walk():
            if part.parent is None or (part.parent in nodes and (part.is_set or not part.is_silent)):
                label = labels.get(part) or (plain_tag if part.is_word else without_indices)(part.label)
                form = without_indices(part.form) if part.is_empty else part.form
                node = nodes[part] = Node(part.entry._replace(label=label, form=form), (), *part.span)
                if part.parent is not None:
                    nodes[part.parent].add(node)
        return Draft(nodes[sheet.top], self.source, self.context), {n: part for part, n in nodes.items()}

    def label_chances(self, draft: Draft, node: Node) -> dict[str, float]:
        """The probability of each whole label that its category has, as the finisher weighs them."""
        chances = label_weights(self.finisher.labels.chances(draft, node), node) if self.finisher else {}
        total = sum(chances.values())
        return {label: chance / total for label, chance in chances.items()} if total else {node.label: 1.0}

    def _relabel(self, draft: Draft, parts: dict[Node, Part], only_looks: bool) -> None:
        for node in draft.nodes[1:]:
            if not node.is_phrase or (part := parts[node]).is_set:
                continue
            guess = node.category
            if self.inventory.has_function_tags:
                chances = self.label_chances(draft, node)
                guess = max(chances, key=chances.__getitem__)
            node.entry = node.entry._replace(label=guess)
            if guess != part.guess and not only_looks:
                part.text = guess + "".join(f"{sign}{number}" for sign, number in indices.indices_of(part))
            part.guess = guess

    def _insert(
        self, sheet: Sheet, draft: Draft, parts: dict[Node, Part], only_looks: bool
    ) -> tuple[dict[Node, Chosen], set[Part]]:
        """Give the finisher's links, and the nodes that are new. `parts` gains the empty elements."""
        assert self.finisher is not None
        linker, hosts = self.finisher.linker, {node.parent for node in parts if node.start == node.end}
        chances, options = self.finisher.inserter.insert(draft)
        for node in [each for each in draft.top.walk() if each not in parts and each.parent in parts]:
            assert node.parent is not None
            rivals = [each for each in node.parent.children if each in parts and each.start == each.end]
            is_unwanted = (node.start, silent.kind(node)) in sheet.unwanted
            if is_unwanted or any(_are_rivals(node, rival) for rival in rivals):
                node.parent.children.remove(node)
        chances = {node: chances.get(node, BEYOND_DOUBT) for node in draft.top.walk() if node.is_empty}
        links = linker.link(draft, {}, [*chances])
        linker.drop_rivals(links, chances)
        chances |= linker.add_missing(draft, links, [each for each in options if each.parent not in hosts])

        guesses = {
            f"{parts[node.parent].key} {node.start} {silent.spelled(node)}": node
            for node in draft.top.walk()
            if node.parent is not None and node.parent in parts and node not in parts
        }
        guesses = {k: n for k, n in guesses.items() if (n.start, silent.kind(n)) not in sheet.unwanted}
        present = {}
        for root in sheet.silent_roots():
            assert root.parent is not None
            name = f"{root.parent.key} {root.start} {silent.spelled(root, with_indices=False)}"
            if name in guesses or root.is_set or only_looks or not root.guess:
                present[name], root.guess = root, ""
            else:  # The model made it, and no longer would.
                root.parent.children.remove(root)
        fresh = set[Part]()
        for name, node in guesses.items():
            if name not in present and name not in sheet.guessed and not only_looks:
                assert node.parent is not None
                settle(present.setdefault(name, adopted(sheet, node)), parts[node.parent], node.start)
                fresh.update(present[name].walk())
            if name in present:
                parts |= dict(zip(node.walk(), present[name].walk(), strict=True))
                chance = min(chances.get(each, 1.0) for each in node.walk())
                for part in present[name].walk():
                    part.guess, part.chance = name, round(chance, 4)
                for each in links.keys() & set(node.walk()):  # A trace needs the right antecedent too.
                    parts[each].chance = round(chance * links[each].confidence, 4)
        sheet.guessed = list(guesses)
        return links, fresh


def _are_rivals(guess: Node, other: Node) -> bool:
    """Whether a phrase would not have both, as with two subjects."""
    is_beside = guess.start == other.start and guess.category == other.category
    return is_beside or guess.label == other.label
