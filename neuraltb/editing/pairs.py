"""The source and its conversion, sentence by sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from neuraltb.evaluation.alignment import same_spelling
from neuraltb.treebank import DependencyTree, Sentence, Tree, sentence_key, text_key
from neuraltb.treebank.alignment import Alignment, Group
from neuraltb.whole.evidence import Evidence


@dataclass(frozen=True)
class Pairs:
    """Sentences are numbered from 0 here, and from 1 for the person."""

    sources: Sequence[Sentence]
    trees: Sequence[Sentence]

    @cached_property
    def copies(self) -> dict[int, int]:
        """The first of each set of sentences with the same words, and their count.

        `--corrected` gives one correction to them all, so the editor shows only the first.
        """
        counts: dict[int, int] = {}
        firsts: dict[tuple[str, ...], int] = {}
        for number, source in enumerate(self.sources):
            first = firsts.setdefault(sentence_key(source.words), number)
            counts[first] = counts.get(first, 0) + 1
        return counts

    def number_of(self, tree: Sentence) -> int | None:
        """The sentence that a corrected tree is for."""
        found = self._by_words.get(sentence_key(tree.words))
        return self._by_letters.get(text_key(tree.words)) if found is None else found

    @cached_property
    def _by_words(self) -> dict[tuple[str, ...], int]:
        both = (self.trees, self.sources)
        return {sentence_key(each[n].words): n for each in both for n in reversed(self.copies)}

    @cached_property
    def _by_letters(self) -> dict[str, int]:
        both = (self.trees, self.sources)
        return {text_key(each[n].words): n for each in both for n in reversed(self.copies)}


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


def evidence(words: Sequence[str], source: Sentence) -> Evidence:
    return Evidence(source, origins(words, source))


def source_view(words: Sequence[str], source: Sentence) -> dict[str, Any]:
    """The source for the page. Each of its words has the number of the one of `words` beside it, or None."""
    beside = [
        ours[at] if at < len(ours) else None
        for ours, theirs in groups(words, source)
        for at in range(len(theirs))
    ]
    view: dict[str, Any] = {"words": source.words, "tags": source.tags, "beside": beside}
    if isinstance(source, DependencyTree):
        return view | {"heads": source.heads, "relations": source.relations}
    assert isinstance(source, Tree)
    return view | {"brackets": source.brackets, "parents": source.nesting()}
