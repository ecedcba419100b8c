"""Refusing gold and predicted sentences that do not line up."""

from collections.abc import Callable, Sequence
from typing import Protocol

from neuraltb.errors import InputError, Location
from neuraltb.treebank.alignment import Alignment
from neuraltb.treebank.spelling import plain
from neuraltb.treebank.tree import Tree

# Of their letters. Respelling a short sentence can cost a third, and unrelated ones seldom share half.
LEAST_SHARED = 0.6


class Sentence(Protocol):
    @property
    def words(self) -> Sequence[str]: ...

    @property
    def location(self) -> Location | None: ...


def same_spelling(one: str, other: str) -> bool:
    return one == other or plain(one) == plain(other)


def check_alignment(
    gold: Sequence[Sentence],
    predicted: Sequence[Sentence],
    same: Callable[[str, str], bool] = same_spelling,
    names: tuple[str, str] = ("gold", "predicted"),
    retokenised: bool = False,
) -> None:
    """Raise an InputError that names the first sentence to differ, if any does.

    With `retokenised`, two sentences are the same if they have most of their letters in common.
    """
    if not gold and not predicted:
        raise InputError("there are no sentences to score")
    sizes = ""
    if len(gold) != len(predicted):
        sizes = f" (sentences: {len(gold):,} {names[0]}, {len(predicted):,} {names[1]})"
    for number, (wanted, found) in enumerate(zip(gold, predicted, strict=False), 1):
        cause = difference(number, wanted, found, same, names[0])
        if cause and not (retokenised and Alignment.of(wanted.words, found.words).similarity >= LEAST_SHARED):
            raise InputError(cause + sizes, found.location)
    if sizes:
        paired = min(len(gold), len(predicted))
        extra, lacking = (gold[paired], names[1]) if len(gold) > paired else (predicted[paired], names[0])
        cause = f"sentence {paired + 1}, {_excerpt(extra.words)}, has no {lacking} tree{sizes}"
        raise InputError(cause, extra.location)


def over_words_of(other: Sentence, tree: Tree) -> Tree:
    """Move a tree onto another tokenisation of its sentence."""
    if len(tree.words) == len(other.words) and all(map(same_spelling, tree.words, other.words)):
        return tree
    return Alignment.of(tree.words, other.words).carried(tree)


def difference(
    number: int, gold: Sentence, predicted: Sentence, same: Callable[[str, str], bool], name: str = "gold"
) -> str | None:
    """Say where a predicted sentence first departs from the gold one, or None if it never does."""
    agreements = [*map(same, gold.words, predicted.words), False]
    place = agreements.index(False)
    if place == len(gold.words) == len(predicted.words):
        return None
    where = f" at {gold.location}" if gold.location else ""
    return (
        f"sentence {number} differs from the {name} sentence{where} from word {place + 1}: "
        f"it has {_excerpt(predicted.words[place:])} where the {name} has {_excerpt(gold.words[place:])}"
    )


def _excerpt(words: Sequence[str], shown: int = 4) -> str:
    return f"“{' '.join(words[:shown])}{' …' if len(words) > shown else ''}”" if words else "no words"
