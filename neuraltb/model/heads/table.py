"""Head rules in a text file, in the manner of Collins's tables. See docs/heads.md."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from neuraltb.errors import InputError, Location
from neuraltb.files import display_name, read_text
from neuraltb.model.heads.phrases import Phrase, around, climb, dependency_tree, governors
from neuraltb.treebank import DependencyTree, Tree

DIRECTIONS = ("left", "right", "left-any", "right-any")
ANY_CATEGORY = "*"


class Rule(NamedTuple):
    direction: str
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class HeadTable:
    """For each category, rules that are tried in turn. All other children depend on the head."""

    rules: Mapping[str, Sequence[Rule]]

    @classmethod
    def read(cls, path: str | os.PathLike[str], encoding: str | None = None) -> "HeadTable":
        rules: dict[str, list[Rule]] = {}
        for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
            cells = line.split()
            if not cells or cells[0].startswith("#"):
                continue
            if len(cells) < 2 or cells[1] not in DIRECTIONS:
                raise InputError(
                    f"a head rule is a category, a direction ({', '.join(DIRECTIONS)}) and the labels to "
                    f"look for, not {' '.join(cells)[:60]!r}",
                    Location(display_name(path), number),
                )
            rules.setdefault(cells[0], []).append(Rule(cells[1], tuple(cells[2:])))
        if not rules:
            raise InputError("the head table has no rules", Location(display_name(path)))
        return cls(rules)

    def dependencies(self, tree: Tree) -> DependencyTree:
        """The tree as dependencies, with one root, and `dep` for every other relation."""
        return dependency_tree(tree, self.governors([tree])[0])

    def governors(self, parses: Sequence[Tree]) -> list[tuple[int, ...]]:
        """For each parse of one sentence, the head of each word, counted from 1. The root has 0."""
        return [governors(climb(tree, self._link), len(tree.words)) for tree in parses]

    def _link(self, phrase: Phrase) -> list[int]:
        for direction, labels in self.rules.get(phrase.label) or self.rules.get(ANY_CATEGORY, [Rule("left")]):
            order = range(len(phrase.children))[:: 1 if direction.startswith("left") else -1]
            for wanted in [labels] if direction.endswith("-any") else [(label,) for label in labels]:
                for child in order:
                    if phrase.children[child].label in wanted:
                        return around(child, phrase)
        return around(order[0], phrase)
