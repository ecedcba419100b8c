"""The order in which trees are shown, and the search among them."""

import re
from collections.abc import Callable, Sequence

from neuraltb.editing.pairs import Pairs
from neuraltb.treebank import DependencyTree, Sentence, plain
from neuraltb.treebank.labels import category, functions
from neuraltb.treebank.node import EMPTY

WORDS_AT_ONCE = 400  # Ranked in one go, while an edit would have to wait
_FIELD = re.compile(r"(?<!\S)(label|tag|source|id):(\S+)")


class Queue:
    """Least confident first. Where no confidence came with the trees, the model works it out bit by bit."""

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.confidences = [tree.confidence for tree in pairs.trees]
        self.ranked = len(pairs.trees) if None not in self.confidences else 0
        self._order: list[int] | None = None
        self._texts: dict[int, str] = {}

    @property
    def is_ranked(self) -> bool:
        return self.ranked == len(self.confidences)

    def rank_more(self, confidences: Callable[[int, int], list[float]]) -> None:
        start, stop, longest = self.ranked, self.ranked, 0
        while stop < len(self.confidences) and longest * (stop - start) < WORDS_AT_ONCE:
            longest, stop = max(longest, len(self.pairs.sources[stop].words)), stop + 1
        self.confidences[start:stop] = confidences(start, stop)
        self.ranked, self._order = stop, None

    @property
    def order(self) -> list[int]:
        if self._order is None:
            known = self.confidences
            self._order = sorted(self.pairs.copies, key=lambda n: 2 if (own := known[n]) is None else own)
        return self._order

    def found(self, query: str, tree_of: Callable[[int], Sentence]) -> list[int]:
        """Those that have the words of `query`, and all its `label:`, `tag:`, `source:` and `id:` terms."""
        if asked := re.fullmatch(r"#(\d{1,9})", query.strip()):
            number = int(asked[1]) - 1
            return [self.pairs.firsts[number]] if 0 <= number < len(self.confidences) else []
        text, terms = _folded(_FIELD.sub("", query).split()), _FIELD.findall(query)
        return [
            number
            for number in self.pairs.copies
            if (not text or text in self._text(number))
            and all(_has(tree_of(number), self.pairs.sources[number], *term) for term in terms)
        ]

    def _text(self, number: int) -> str:
        if number not in self._texts:
            both = (self.pairs.trees[number].words, self.pairs.sources[number].words)
            self._texts[number] = "\n".join(map(_folded, {*both}))
        return self._texts[number]


def _folded(words: Sequence[str]) -> str:
    """With no spaces, so that a query need not be tokenised, as in Chinese it would not be."""
    return "".join(map(plain, words)).casefold()


def _has(tree: Sentence, source: Sentence, field: str, value: str) -> bool:
    if field == "id":
        return value in (source.id or "") or value in (tree.id or "")
    if field == "tag":
        return value in tree.tags
    if field == "source":
        return _has(source, source, "label", value) or value in source.tags
    if isinstance(tree, DependencyTree):
        return any(value in (each, each.partition(":")[0]) for each in tree.relations)
    entries = tree.annotation.entries if tree.annotation else ()
    wanted = set(functions(value))
    return any(
        (category(label) == category(value) and wanted <= set(functions(label))) or value in functions(label)
        for _, _, label in tree.brackets
    ) or any(entry.kind == EMPTY and entry.form.startswith(value) for entry in entries)
