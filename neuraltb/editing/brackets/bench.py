"""The bench for constituency trees."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, cast

import torch

from neuraltb.editing import commands
from neuraltb.editing.bench import Alternative, Focus, Pattern, Precedent, Snippet, State
from neuraltb.editing.brackets import alternatives, edits, indices, patterns, precedents, silent, snippets
from neuraltb.editing.brackets.decoding import Chart
from neuraltb.editing.brackets.families import Families
from neuraltb.editing.brackets.finishing import Finishing
from neuraltb.editing.brackets.sheet import Sheet
from neuraltb.editing.brackets.spelling import as_written, dropped
from neuraltb.editing.inventory import Inventory, commonest_first
from neuraltb.editing.pairs import Pairs, evidence, retokenised
from neuraltb.editing.scoring import Scorer
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import Tree, sentence_key, without_indices
from neuraltb.treebank.labels import functions
from neuraltb.treebank.node import EMPTY, NOTE
from neuraltb.whole.empties import Template
from neuraltb.whole.finisher import Finisher, context_of

CHARTS_KEPT = 4
SAMPLE_TREES = 2_000  # That tell what kind of trees these are, and which children go together


class BracketBench:
    def __init__(self, parser: Parser, pairs: Pairs, is_learned: bool, target: Sequence[Tree] = ()) -> None:
        self.parser, self.pairs, self.scorer = parser, pairs, Scorer(parser, pairs.sources, is_learned)
        self.inventory = _inventory(self.scorer.scheme, parser.finisher, pairs)
        trees = cast(Sequence[Tree], target or pairs.trees)
        self.families = Families(evenly_spaced(trees, SAMPLE_TREES), self.scorer.scheme)
        self.finishing = lru_cache(CHARTS_KEPT)(self._finishing)

    def _finishing(self, number: int, words: tuple[str, ...]) -> Finishing:
        finisher, before = self.parser.finisher, self.pairs.trees[number - 1]
        assert isinstance(before, Tree)
        reads_source = finisher and (
            finisher.labels.model.reads_source or finisher.inserter.model.reads_source
        )
        return Finishing(
            Chart(self.scorer.forest(number, words), self.families, self.inventory.has_function_tags),
            self.inventory,
            finisher,
            evidence(words, self.pairs.sources[number]) if reads_source else None,
            context_of(before) if number else [],
        )

    def start(self, tree: Tree, decodes: bool) -> State:
        return Sheet.of(tree, decodes).dump()

    def primed(self, number: int, state: State) -> State:
        return state if state["is_primed"] else self._primed(number, Sheet.load(state)).dump()

    @torch.no_grad()
    def _primed(self, number: int, sheet: Sheet) -> Sheet:
        if not sheet.is_primed:
            finishing = self.finishing(number, sheet.words)
            finishing.chart.lean(sheet)
            finishing.finish(sheet, only_looks=True)
            sheet.is_primed = True
        return sheet

    @torch.no_grad()
    def edited(self, number: int, state: State, command: commands.Command) -> State:
        sheet = self._primed(number, Sheet.load(state))
        were_paired = indices.paired(sheet)
        first_new = sheet.next_key
        edits.apply(sheet, command, self.inventory)
        if sheet.decodes and sheet.is_primed:
            finishing = self.finishing(number, sheet.words)
            finishing.chart.decode(sheet)
            unlinked = indices.strip_orphans(sheet, were_paired)
            unlinked += [part for part in sheet.top.walk() if part.key >= first_new]
            if isinstance(command, commands.Relabel):
                unlinked += [part for part in sheet.top.walk() if part.key == command.key]
            finishing.finish(sheet, () if isinstance(command, commands.Link) else unlinked)
        indices.strip_orphans(sheet, were_paired)
        return self._primed(number, sheet).dump()

    def tree(self, state: State, like: Tree) -> Tree:
        return as_written(Sheet.load(state).tree(like), like)

    def dropped(self, tree: Tree, like: Tree) -> list[str]:
        return dropped(tree, like)

    def view(self, number: int, state: State) -> dict[str, Any]:
        sheet = Sheet.load(state)
        # The chart was trained on the source's words, so it cannot judge what lies inside one.
        split = retokenised(sheet.words, self.pairs.sources[number])
        nodes = [
            {
                "key": part.key,
                "parent": part.parent and part.parent.key,
                "kind": part.entry.kind,
                "text": part.text,
                "span": part.span,
                "set": part.is_set,
                "chance": part.chance if part.is_silent or not split.issuperset(range(*part.span)) else None,
                "role": part.entry.role,
                "home": part.home,
                "indices": [number for _, number in indices.indices_of(part)],
                "index": part.parent.children.index(part) if part.parent else 0,
            }
            for part in sheet.top.walk()
            if part.entry.kind != NOTE
        ]
        with torch.no_grad():
            missing = alternatives.missing(sheet, self.finishing(number, sheet.words).chart)
        missing = [each for each in missing if not split.issuperset(range(*each["span"]))]
        return {"words": sheet.words, "nodes": nodes, "missing": missing}

    def warnings(self, state: State) -> list[str]:
        sheet = Sheet.load(state)
        is_bare = sheet.top.span not in sheet.chains() and () not in self.scorer.scheme.chain_numbers
        return ["No bracket covers the whole sentence."] * is_bare + [
            f"Only {edits.named(parts[0], sheet.words)} has the index {number}."
            for number, parts in indices.bearers(sheet).items()
            if len(parts) == 1
        ]

    @torch.no_grad()
    def alternatives(self, number: int, state: State, focus: Focus) -> list[Alternative]:
        sheet = Sheet.load(state)
        return alternatives.of(sheet, focus, self.finishing(number, sheet.words))

    def likeness(
        self, state: State, focus: Focus
    ) -> tuple[Sequence[str], Callable[[Tree], Precedent | None]]:
        return precedents.likeness(Sheet.load(state), focus)

    def pattern(self, number: int, before: State, command: commands.Command) -> Pattern | None:
        return patterns.pattern(self.pairs, number, Sheet.load(before), command)

    def preview(self, before: State, after: State) -> tuple[Snippet, Snippet]:
        return snippets.difference(Sheet.load(before), Sheet.load(after))

    def confidences(self, start: int, stop: int) -> list[float]:
        return self.scorer.confidences(start, stop)


def _inventory(scheme: Scheme, finisher: Finisher | None, pairs: Pairs) -> Inventory:
    numbers = evenly_spaced(range(len(pairs.trees)), SAMPLE_TREES)
    sample = [(tree, pairs.sources[n]) for n in numbers if isinstance(tree := pairs.trees[n], Tree)]
    entries = {entry for tree, _ in sample if tree.annotation for entry in tree.annotation.entries}
    crosses = any(tree.annotation and tree.annotation.order for tree, _ in sample)
    is_whole = (
        crosses
        or any(tree.margins and tree.margins.format != "brackets" for tree, _ in sample)
        or any(entry.kind == EMPTY for entry in entries)
        or any(sentence_key(tree.words) != sentence_key(source.words) for tree, source in sample)
    )
    empties = [_spelled(each) for each in finisher.inserter.templates] if finisher else []
    held = [node.label for each in empties for node in silent.parsed(each).walk() if node.is_phrase]
    labels = Counter(without_indices(each.label) for tree, _ in sample for each in tree.brackets)
    roots = (root for tree, _ in sample[:200] if is_whole for root in Sheet.of(tree).silent_roots())
    return Inventory(
        labels=commonest_first([*scheme.labels, *held], labels),
        tags=commonest_first(scheme.written_tags, Counter(tag for tree, _ in sample for tag in tree.tags)),
        roles=sorted({entry.role for entry in entries} - {""}),
        empties=commonest_first(empties, Counter(silent.spelled(root, False) for root in roots)),
        ties=finisher.linker.ties if finisher else {},
        is_whole=is_whole,
        has_function_tags=any(functions(each.label) for tree, _ in sample for each in tree.brackets),
        has_crossing_branches=crosses
        or bool(is_whole and finisher and finisher.habits.has_crossing_branches),
    )


def _spelled(template: Template) -> str:
    return "".join({"(": f" ({text}", "*": f" {text}", ")": ")"}[sign] for sign, text in template)[1:]
