"""The bench for dependency trees."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from neuraltb.arcs.analysis import FINE_TAG
from neuraltb.arcs.converter import analysis_of, spell_features
from neuraltb.arcs.forest import ArcForest, Arcs
from neuraltb.arcs.scorer import log_softmax
from neuraltb.conversion.arc_models import ArcMethod, informed_model
from neuraltb.editing import commands
from neuraltb.editing.arcs import likeness
from neuraltb.editing.arcs.sheet import COLUMNS, ArcSheet
from neuraltb.editing.bench import Alternative, Focus, Pattern, Precedent, Snippet, State, likeliest
from neuraltb.editing.inventory import Inventory, quoted
from neuraltb.editing.pairs import Pairs
from neuraltb.model.dependency_parser import DependencyParser
from neuraltb.model.example import Example
from neuraltb.treebank import DependencyTree
from neuraltb.treebank.dependency import find_fault

FORESTS_KEPT = 4
RULED_OUT = -1e4  # In log odds
CANDIDATES = 30
_ON_THE_PAGE = ("ID", "FORM", "UPOS", "HEAD", "DEPREL", *COLUMNS)


class ArcBench:
    def __init__(self, parser: DependencyParser, pairs: Pairs, is_learned: bool) -> None:
        self.parser, self.pairs = parser, pairs
        model = parser.converter.model if is_learned else informed_model(parser, pairs.sources)
        self.method, labels = ArcMethod(model), parser.network.batcher.scheme.arc_labels
        tagger = model.tagger or (parser.finisher and parser.finisher.tagger)
        values, rules = tagger.values if tagger else {}, labels.conventions
        self.inventory = Inventory(
            sorted(labels.relations),
            sorted(labels.tags),
            features=[
                f"{name}={each}" for name in values if name != FINE_TAG for each in values[name] if each
            ],
            root_only=sorted({*rules.root} - {*rules.inner}),
            never_root=sorted({*rules.inner} - {*rules.root}),
        )
        self._forest = lru_cache(FORESTS_KEPT)(lambda number: self._forests(number, number + 1)[0])

    def _forests(self, start: int, stop: int) -> list[ArcForest]:
        pairs = zip(self.pairs.trees[start:stop], self.pairs.sources[start:stop], strict=True)
        batch = self.parser.forest([Example(tree.words, guide=source) for tree, source in pairs])
        return [forest for _, forest in self.method.forests(batch)]

    def _constrained(self, number: int, sheet: ArcSheet) -> ArcForest:
        """Its probabilities are those given the heads and the tags that are set."""
        forest = self._forest(number)
        if sheet.forms != self.pairs.trees[number].words:  # A tree from the file, with words of its own
            batch = self.parser.forest([Example(sheet.forms, guide=self.pairs.sources[number])])
            [(_, forest)] = self.method.forests(batch)
        heads, tags = forest.head_scores.copy(), forest.tag_scores.copy()
        for at, word in enumerate(sheet.words):
            if "head" in word.set:
                heads[at] = RULED_OUT * (np.arange(heads.shape[1]) != word.head)
            if "tag" in word.set and word.tag in forest.labels.tags:
                tags[at] = RULED_OUT * (np.array(forest.labels.tags) != word.tag)
        return replace(forest, head_scores=heads, tag_scores=tags)

    def start(self, tree: DependencyTree, decodes: bool) -> State:
        return ArcSheet.of(tree, decodes).dump()

    def primed(self, number: int, state: State) -> State:
        return state if state["is_primed"] else self._decoded(number, ArcSheet.load(state)).dump()

    def edited(self, number: int, state: State, command: commands.Command) -> State:
        sheet = ArcSheet.load(self.primed(number, state))
        before, tags = sheet.heads, [word.tag for word in sheet.words]
        sheet.apply(command, self.inventory)
        moved = {at for at, head in enumerate(sheet.heads) if head != before[at]}
        self._decoded(number, sheet, moved)
        if sheet.decodes:
            self._renew_features(number, sheet, {at for at, w in enumerate(sheet.words) if w.tag != tags[at]})
        return sheet.dump()

    def _renew_features(self, number: int, sheet: ArcSheet, retagged: set[int]) -> None:
        """Give each retagged word features that suit its tag, unless the person has set them."""
        words, model = sheet.words, self.method.model
        stale = [at for at in retagged if "FEATS" in words[at].cells and "FEATS" not in words[at].set]
        if not stale or not self.inventory.features:
            return
        relations, tags = tuple(word.relation for word in words), tuple(word.tag for word in words)
        tree = analysis_of(sheet.forms, Arcs(sheet.heads, relations, tags, (), True))
        if model.tagger:
            features = model.tagger(model.view(self.pairs.sources[number], sheet.forms), tree)
        else:
            features = self.parser.finisher.tagged(tree).features
        for at in stale:
            words[at].cells["FEATS"] = spell_features(features[at])

    def _decoded(self, number: int, sheet: ArcSheet, moved: set[int] | None = None) -> ArcSheet:
        """Take over what the model now does differently, and its choices for the words that have `moved`."""
        forest, words = self._constrained(number, sheet), sheet.words
        arcs = forest.decode(
            {at: word.head for at, word in enumerate(words) if "head" in word.set},
            {at: word.relation for at, word in enumerate(words) if "relation" in word.set},
        )
        guesses: list[list[Any]] = [
            list(each) for each in zip(arcs.heads, arcs.relations, arcs.tags, strict=True)
        ]
        if (
            sheet.decodes
            and sheet.is_primed
            and all(
                word.head == head for word, head in zip(words, arcs.heads, strict=True) if "head" in word.set
            )
        ):
            new = {at for at, word in enumerate(words) if word.guess[:2] != guesses[at][:2]} | (
                moved or set()
            )
            heads = [arcs.heads[at] if at in new else word.head for at, word in enumerate(words)]
            if find_fault(heads) or heads.count(0) > sheet.heads.count(0):
                new = set(range(len(words)))
            for at, (word, (head, relation, tag)) in enumerate(zip(words, guesses, strict=True)):
                if at in new:
                    word.head, word.relation = head, relation
                if tag != word.guess[2] and "tag" not in word.set:
                    word.tag = tag
        of_tags, tags = np.exp(log_softmax(forest.tag_scores.astype(float))), list(forest.labels.tags)
        for at, (word, guess) in enumerate(zip(words, guesses, strict=True)):
            chance = arcs.confidences[at]
            if [word.head, word.relation] != guess[:2]:
                others = forest.alternatives(at, CANDIDATES)
                chance = sum(each[2] for each in others if each[:2] == (word.head, word.relation))
            word.guess, word.arc_chance = guess, round(chance, 4)
            word.tag_chance = round(float(of_tags[at, tags.index(word.tag)]), 4) if word.tag in tags else None
        sheet.is_primed = True
        return sheet

    def tree(self, state: State, like: DependencyTree) -> DependencyTree:
        return ArcSheet.load(state).tree(like)

    def dropped(self, tree: DependencyTree, like: DependencyTree) -> list[str]:
        if tree.words == like.words:
            return []
        cells = (row.get(name, "_") for row in like.rows() for name in row if name not in _ON_THE_PAGE)
        tokens = (row["FORM"] for row in like.rows() if not row["ID"].isdigit())
        return [*tokens, *dict.fromkeys(cell for cell in cells if cell != "_")]

    def view(self, number: int, state: State) -> dict[str, Any]:
        """As for brackets, the words hang from one top node. A word's key is its place."""
        sheet = ArcSheet.load(state)
        top: dict[str, Any] = {
            "key": -1,
            "parent": None,
            "kind": "phrase",
            "span": (0, len(sheet.words)),
            "indices": [],
        }
        nodes: list[dict[str, Any]] = [
            {
                "key": at,
                "parent": -1,
                "kind": "word",
                "text": word.tag,
                "span": (at, at + 1),
                "set": "tag" in word.set,
                "chance": word.tag_chance,
                "role": word.relation,
                "indices": [],
                "cells": word.cells,
                "arc": {
                    "head": word.head - 1 if word.head else None,
                    "set": "head" in word.set and "relation" in word.set,
                    "has_set_head": "head" in word.set,
                    "chance": word.arc_chance,
                },
            }
            for at, word in enumerate(sheet.words)
        ]
        return {"words": sheet.forms, "nodes": [top, *nodes], "missing": [], "arcs": True}

    def warnings(self, state: State) -> list[str]:
        return [
            f"{quoted([word.form])} {'has a head' if word.head else 'is the root'}, "
            f"so the target would not give it the relation {word.relation}."
            for word in ArcSheet.load(state).words
            if word.relation in (self.inventory.root_only if word.head else self.inventory.never_root)
        ]

    def alternatives(self, number: int, state: State, focus: Focus) -> list[Alternative]:
        """Given all else that the person has set."""
        sheet, at = ArcSheet.load(state), focus.start if focus.key is None else focus.key
        word, span = sheet.word(at), (at, at + 1)
        word.mark(*(("head", "relation") if focus.is_arc else ("tag",)), is_set=False)
        forest = self._constrained(number, sheet)
        if not focus.is_arc:
            chances = np.exp(log_softmax(forest.tag_scores.astype(float)))[at].tolist()
            return likeliest(
                Alternative(
                    chance, tag, span, None if tag == word.tag else commands.Relabel(key=at, label=tag)
                )
                for tag, chance in zip(forest.labels.tags, chances, strict=True)
            )
        arcs = {(head, relation): chance for head, relation, chance in forest.alternatives(at, CANDIDATES)}
        arcs.setdefault((word.head, word.relation), 0.0)
        return likeliest(
            Alternative(
                chance,
                relation,
                (head - 1, head) if head else span,
                None
                if (head, relation) == (word.head, word.relation)
                else commands.Attach(key=at, head=head - 1 if head else None, label=relation),
                "of" if head else "",
            )
            for (head, relation), chance in arcs.items()
        )

    def likeness(
        self, state: State, focus: Focus
    ) -> tuple[Sequence[str], Callable[[DependencyTree], Precedent | None]]:
        return likeness.precedents(ArcSheet.load(state), focus)

    def pattern(self, number: int, before: State, command: commands.Command) -> Pattern | None:
        return likeness.pattern(self.pairs, number, ArcSheet.load(before), command)

    def preview(self, before: State, after: State) -> tuple[Snippet, Snippet]:
        return likeness.difference(ArcSheet.load(before), ArcSheet.load(after))

    def confidences(self, start: int, stop: int) -> list[float]:
        return [float(np.mean(forest.decode().confidences)) for forest in self._forests(start, stop)]
