"""The labels and tags that a target has, by which slips in corrected trees are found."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from neuraltb.console import say
from neuraltb.treebank import Sentence, Tree
from neuraltb.treebank.labels import category, functions, plain_tag
from neuraltb.treebank.nearest import suggestion

MOST_NAMED = 20


class Inventory(NamedTuple):
    """For each kind of name, such as `category` or `tag`, those that are known."""

    names: dict[str, set[str]]

    @classmethod
    def of(cls, target: Iterable[Sentence]) -> "Inventory":
        return cls.of_names(name for tree in target for name in names_in(tree))

    @classmethod
    def of_model(cls, parser: Any) -> "Inventory":
        """Its converter has also learned from the development trees."""
        if parser.writes_dependencies:
            scheme = parser.network.batcher.scheme
            return cls({"relation": set(scheme.labels), "tag": set(scheme.tags)})
        predictors = [parser, *([parser.converter.reader] if parser.converter else [])]
        schemes = [each.network.batcher.scheme for each in predictors]
        return cls.of_names(name for each in schemes for name in _of_brackets(each.labels, each.tags))

    @classmethod
    def of_names(cls, names: Iterable[tuple[str, str]]) -> "Inventory":
        known = defaultdict[str, set[str]](set)
        for kind, name in names:
            known[kind].add(name)
        return cls(known)


def names_in(tree: Sentence) -> Iterator[tuple[str, str]]:
    if isinstance(tree, Tree):
        return _of_brackets((bracket.label for bracket in tree.brackets), tree.tags)
    return iter([*(("relation", name) for name in tree.relations), *(("tag", tag) for tag in tree.tags)])


def _of_brackets(labels: Iterable[str], tags: Iterable[str]) -> Iterator[tuple[str, str]]:
    for label in labels:
        yield "category", category(label)
        yield from (("function tag", name) for name in functions(label))
    yield from (("tag", plain_tag(tag)) for tag in tags)


def tell_unknown(corrected: Sequence[Sentence], inventory: Inventory) -> None:
    """The trees keep such a name, since a person may have meant to bring it in."""
    places = defaultdict[tuple[str, str], list[str]](list)
    for number, tree in enumerate(corrected, 1):
        for kind, name in dict.fromkeys(names_in(tree)):
            if name not in inventory.names[kind]:
                places[kind, name].append(str(tree.location or f"corrected tree {number}"))
    for (kind, name), (first, *others) in list(places.items())[:MOST_NAMED]:
        more = f" It stands in {len(others) + 1:,} corrected trees." if others else ""
        hint = suggestion(name, inventory.names[kind])
        say(f"Warning: {first}: the target never had the {kind} {name}{hint}.{more}")
    if rest := [name for _, name in list(places)[MOST_NAMED:]]:
        say(f"Warning: nor did it have {', '.join(rest)}.")
