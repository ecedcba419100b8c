"""Signs that a treebank was misread, or is not what its user thinks."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from neuraltb.console import say
from neuraltb.treebank.formats.format import Remark
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Tree

SAMPLE_SENTENCES = 100
REMARKS_SHOWN = 10

_MARKER = re.compile(r"</?s>|</?sent(?:ence)?>|\[(?:CLS|SEP)\]|<[be]os>|-?(?:START|END)-", re.IGNORECASE)
# What words look like, the share of them that is too many, and the format in which they would not.
_MARKUP = (
    (re.compile(r"\{\w+=.*"), 0.2, "layers"),
    (re.compile(r"[0-9]+=.+"), 0.2, "discbracket"),
    (re.compile(r".+/[A-Z]{1,5}"), 0.3, "sejong"),
    (re.compile(r"(?i)\$?(\w)[^-]*-\1.*|(\W)-\2"), 0.3, "icepahc"),
    (re.compile(r"(\W)-\W|\w{2,}\$"), 0.03, "farpahc"),
    (re.compile(r"\*[^*\s]+\*(?:-[0-9]+)?|<[A-Z]+_.*>"), 0.01, "historical"),
)
_PHRASE_LABELS = {"S", "NP", "VP", "PP", "ADJP", "ADVP", "SBAR"}


class Doubts:
    """Watches a treebank's sentences go by, and tells the user what looks wrong."""

    def __init__(self, name: str, is_format_given: bool) -> None:
        self._name, self._is_format_given = name, is_format_given
        self._sample: list[Sentence | Text] = []
        self._remarks = self._withheld = 0
        self._first_withheld: Sentence | Text | None = None

    def see(self, sentence: Sentence | Text) -> None:
        if len(self._sample) < SAMPLE_SENTENCES:
            self._sample.append(sentence)
        words = sentence.words
        if len(words) > 2 and words[0][0] == words[1][0] and _is_withheld(words):
            self._withheld += 1
            self._first_withheld = self._first_withheld or sentence

    def note(self, remark: Remark) -> None:
        self._remarks += 1
        if self._remarks <= REMARKS_SHOWN:
            say(f"{remark.location}: {remark.cause}")

    def finish(self) -> None:
        if self._remarks > REMARKS_SHOWN:
            say(f"{self._name}: there are {self._remarks - REMARKS_SHOWN:,} more such nodes")
        if first := self._first_withheld:
            say(
                f"{first.location}: the words of {self._withheld:,} sentences are placeholders such as "
                f"{first.words[0]!r}. If a licence withholds the text, merge it in first, as the treebank's "
                "documentation says."
            )
        marks = [each.words[0] for each in self._sample if each.words and _MARKER.fullmatch(each.words[0])]
        if len(marks) > len(self._sample) / 2:
            say(f"{self._name}: markers around sentences, such as {marks[0]}, count as words. Take them out.")
        trees = [sentence for sentence in self._sample if isinstance(sentence, Tree)]
        for sign, format in _misreadings(trees) if trees and not self._is_format_given else ():
            if all(tree.margins and tree.margins.format != format for tree in trees):
                say(f"{self._name}: this may be misread, as {sign}. Try --format {format}.")
                break


def _is_withheld(words: Sequence[str]) -> bool:
    first = words[0]
    if first in ("_", "[WORD]"):
        return words.count(first) > 0.6 * len(words)
    is_mask = len(set(first)) == 1 and not first.isascii() and not first.isalnum()
    return (is_mask or first.strip("xX_") == "") and sum(
        not word.strip(first[0]) for word in words
    ) > 0.6 * len(words)


def _misreadings(trees: list[Tree]) -> Iterator[tuple[str, str]]:
    """What is odd about the trees, and the format that would explain it."""
    words = [word for tree in trees for word in tree.words]
    tags = [tag for tree in trees for tag in tree.tags]
    repeats = sum(
        one[0][:2].lower() == other[0][:2].lower() and one[1] == other[1]
        for one, other in pairwise(zip(words, tags, strict=True))
    )
    if repeats > max(2, 0.25 * len(words)) and len(set(words)) > len(words) / 20 + 1:
        yield "every second word repeats the one before", "ancora"
    counts = Counter(words)
    for pattern, share, format in _MARKUP:
        odd = [word for word in counts if pattern.fullmatch(word)]
        if sum(map(counts.__getitem__, odd)) > max(2, share * len(words)):
            yield f"words such as {odd[0][:40]!r} look like markup", format
    if len(tags) >= 20 and len(set(tags)) > 0.8 * len(tags) and not any("\\" in tag for tag in tags):
        yield (
            f"nearly all tags are unique, such as {tags[0][:40]!r}",
            "spmrl" if "#" in tags[0] else "enclosed",
        )
    if (
        len(tags) >= 10
        and sum(tag in _PHRASE_LABELS for tag in tags) > 0.8 * len(tags)
        and len(set(tags)) > 1
    ):
        yield "its tags are the labels of phrases", "untagged"
