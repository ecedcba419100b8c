"""The source and its conversion, sentence by sentence."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from neuraltb.evaluation.alignment import same_spelling
from neuraltb.recipes.corrections import Corrections
from neuraltb.treebank import DependencyTree, Sentence, Tree, sentence_key, text_key
from neuraltb.treebank.alignment import Alignment, Group
from neuraltb.whole.evidence import Evidence


@dataclass(frozen=True)
class Pairs:
    """Sentences are numbered from 0 here, and from 1 for the person."""

    sources: Sequence[Sentence]
    trees: Sequence[Sentence]

    @cached_property
    def firsts(self) -> list[int]:
        """For each sentence, the first that has its words.

        `--corrected` gives one correction to them all, so the editor shows only the first.
        """
        return [self._by_words[sentence_key(source.words)] for source in self.sources]

    @cached_property
    def copies(self) -> dict[int, int]:
        """The sentences that are shown, and how many each stands for."""
        return Counter(self.firsts)

    def numbers_of(self, trees: Sequence[Any]) -> list[int | None]:
        """The sentence that each corrected tree is for. A contraction that is taken apart needs a search."""
        numbers = list(map(self.number_of, trees))
        left = [at for at, number in enumerate(numbers) if number is None]
        places = Corrections([trees[at] for at in left]).places_in(self.sources)
        for at, place in zip(left, places, strict=True):
            numbers[at] = None if place is None else self.firsts[place]
        return numbers

    def number_of(self, tree: Sentence) -> int | None:
        """The sentence that has its words, or else its letters."""
        found = self._by_words.get(sentence_key(tree.words))
        return self._by_letters.get(text_key(tree.words)) if found is None else found

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], int]:
        found: dict[tuple[str, ...], int] = {}
        for number, (source, tree) in enumerate(zip(self.sources, self.trees, strict=True)):
            keys = sentence_key(source.words), sentence_key(tree.words)
            first = found.get(keys[0], found.get(keys[1], number))
            for key in keys:
                found.setdefault(key, first)
        return found

    @cached_property
    def _by_letters(self) -> dict[str, int]:
        return {text_key(words): number for words, number in reversed(self._by_words.items())}


def groups(words: Sequence[str], source: Sentence) -> Sequence[Group]:
    """`words` beside those of their source."""
    if len(words) == len(source.words) and all(map(same_spelling, words, source.words)):
        return [Group(range(at, at + 1), range(at, at + 1)) for at in range(len(words))]
    return Alignment.of(words, source.words).groups


def origins(words: Sequence[str], source: Sentence) -> list[int | None]:
    """For each of `words`, the source's word that it is, or is a part of."""
    return [
        theirs[min(at, len(theirs) - 1)] if theirs else None
        for ours, theirs in groups(words, source)
        for at in range(len(ours))
    ]


def retokenised(words: Sequence[str], source: Sentence) -> set[int]:
    """The places of the words that stand for more or less than one of the source's."""
    return {at for ours, theirs in groups(words, source) if len(ours) != len(theirs) for at in ours}


def evidence(words: Sequence[str], source: Sentence) -> Evidence:
    return Evidence(source, origins(words, source))


def source_view(words: Sequence[str], source: Sentence) -> dict[str, Any]:
    """The source for the page. Each of its words has the number of the one of `words` beside it, or None."""
    beside = [
        ours[at] if at < len(ours) else None
        for ours, theirs in groups(words, source)
        for at in range(len(theirs))
    ]
    tokens = source.tokens
    view: dict[str, Any] = {
        "words": source.words,
        "tags": [each.fine_tag or "" if each.tag == "_" else each.tag for each in tokens],
        "details": [
            " ".join(filter(None, [each.lemma, each.fine_tag, *map("=".join, each.features)]))
            for each in tokens
        ],
        "beside": beside,
    }
    if isinstance(source, DependencyTree):
        return view | {"heads": source.heads, "relations": source.relations}
    assert isinstance(source, Tree)
    return view | {"brackets": source.brackets, "parents": source.nesting()}
