"""The labels that the target has, against which a person's are checked."""

import textwrap
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from neuraltb.drawing import visible
from neuraltb.editing.commands import UnknownLabel
from neuraltb.errors import InputError
from neuraltb.treebank.labels import category, functions

LEAST_LIKENESS = 0.4


@dataclass(frozen=True)
class Inventory:
    """The target's labels, and what kind of trees are being edited.

    Attributes:
        labels: Those of phrases, with their function tags; or the relations.
        roles: The functions that words have beside their tags.
        empties: Nodes with no words, as `silent.spelled` writes them.
        ties: For each empty element, where its index stands.
        features: In dependencies, each as `Case=Nom`.
        root_only: The relations that only a root has.
        never_root: Those that no root has.
    """

    labels: Sequence[str]
    tags: Sequence[str]
    roles: Sequence[str] = ()
    empties: Sequence[str] = ()
    ties: Mapping[str, Sequence[str]] = field(default_factory=dict)
    features: Sequence[str] = ()
    root_only: Sequence[str] = ()
    never_root: Sequence[str] = ()
    is_whole: bool = False
    has_function_tags: bool = True
    has_crossing_branches: bool = False

    def check_label(self, label: str, force: bool) -> None:
        """A known category may have known function tags in a new combination."""
        check(category(label), {category(each) for each in self.labels}, "label", force, label)
        known = {function for each in self.labels for function in functions(each)}
        for function in functions(label):
            check(function, known, "function tag", force)


def check(name: str, known: Collection[str], what: str, force: bool, whole: str | None = None) -> None:
    whole = name if whole is None else whole
    if whole.split() != [whole] or visible(whole) != whole:
        raise InputError(f"The {what} cannot be empty, nor hold a space or a control character.")
    if name not in known and not force:
        typed = name.upper()
        scores = {
            each: (SequenceMatcher(None, typed, each.upper()).ratio(), each.upper()[0] == typed[0])
            for each in sorted(known)
        }
        near = max(scores, key=scores.__getitem__, default="")
        hint = f" The nearest is {near}." if near and scores[near][0] > LEAST_LIKENESS else ""
        raise UnknownLabel(f"The target never has the {what} {name}.{hint}")


def commonest_first(names: Iterable[str], counts: Counter[str]) -> list[str]:
    return sorted(set(names), key=lambda name: (-counts[name], name))


def quoted(words: Sequence[str]) -> str:
    text = " ".join(words if len(words) <= 6 else [*words[:3], "…", *words[-2:]])
    return f"“\u2068{textwrap.shorten(text, 80, placeholder='…')}\u2069”"  # Set apart, if it is right to left
