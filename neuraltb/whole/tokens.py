"""The target's tokens: a tree's words are split, joined and respelled as the target does it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from neuraltb.treebank import DependencyTree, Node, Sentence, Text
from neuraltb.treebank.node import PHRASE, WORD, Entry

ANY_TAG = ""
LONGEST_JOIN = 4
OPENING_QUOTES, CLOSING_QUOTES = ("``", "“", "«", "„", "「"), ("''", "”", "»", "」")
QUOTES = ('"', *OPENING_QUOTES, *CLOSING_QUOTES)
BESIDE, AFTER, BEFORE_NEXT = "beside", "after", "before next"


class Part(NamedTuple):
    """Where the target puts a word that it splits off from the word before.

    Attributes:
        place: `BESIDE` that word, `AFTER` the phrases that hold only that word, or `BEFORE_NEXT`: first in
            the phrase of category `parent` that follows.
        phrases: The labels of the phrases that hold only the part, outermost first.
    """

    tag: str
    place: str = BESIDE
    parent: str = ""
    phrases: Sequence[str] = ()


class Piece(NamedTuple):
    """Some of the given words, and the words that they become."""

    given: range
    words: Sequence[str]


@dataclass(frozen=True, eq=False)
class Tokeniser:
    """What `token_learning` found.

    Attributes:
        rules: For words in lower case, with a space between them, and for the tag of the first, what they
            become. `ANY_TAG` stands for all other tags, and an empty list keeps the words.
        parts: By the words that rules make, in lower case.
        split_off: The signs and clitics that are words of their own in the target, and not in the source.
        attached: Those that are words of their own only in the source.
        contracts: Whether the target keeps whole what CoNLL-U gives as a multiword token.
        quotes: For a tag, the target's opening and closing quotation marks.
        own_quotes: The marks that the target has too.
    """

    rules: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    parts: dict[str, Sequence[Any]] = field(default_factory=dict)
    split_off: Sequence[str] = ()
    attached: Sequence[str] = ()
    contracts: bool = False
    quotes: dict[str, Sequence[str]] = field(default_factory=dict)
    own_quotes: Sequence[str] = ()

    def retokenise(self, top: Node, given: Sentence | Text | None) -> list[range]:
        """Change the words below `top`, and give for each new word the old ones that it was made from."""
        leaves = [node for node in top.walk() if node.is_word]
        words, tags = [leaf.form for leaf in leaves], [leaf.label for leaf in leaves]
        pieces = self.pieces(words, tags, given)
        changed = [
            piece for piece in pieces if list(piece.words) != words[piece.given.start : piece.given.stop]
        ]
        for piece in reversed(changed):
            self._rewrite(leaves, piece)
        if changed:
            gone = {leaves[at] for piece in changed for at in piece.given[1:]}
            top.prune(gone.__contains__)
            _renumber(top)
        return [piece.given for piece in pieces for _ in piece.words]

    def pieces(self, words: Sequence[str], tags: Sequence[str], given: Sentence | Text | None) -> list[Piece]:
        tokens = multiword_tokens(given) if self.contracts else {}
        pieces, at, quotes = list[Piece](), 0, 0
        while at < len(words):
            end, form = tokens.get(at, (at + 1, words[at]))
            made = self._by_rule([form], tags[at])
            for stop in (
                range(min(at + LONGEST_JOIN, len(words)), end, -1) if form.lower() in self._starts else ()
            ):
                if joined := self._by_rule(words[at:stop], tags[at]):
                    end, made = stop, joined
                    break
            if form in QUOTES:
                is_closing = form in CLOSING_QUOTES or (form == '"' and quotes % 2 == 1)
                marks = self.quotes.get(tags[at]) or self.quotes.get(ANY_TAG)
                if marks and not made and form not in self.own_quotes:
                    made = [marks[is_closing]]
                quotes += 1
            pieces.append(Piece(range(at, end), made or self._split(form)))
            at = end
        return self._with_attached(pieces) if self.attached else pieces

    @cached_property
    def _starts(self) -> set[str]:
        return {key.split(" ")[0] for key in self.rules if " " in key}

    @cached_property
    def _cuts(self) -> re.Pattern[str]:
        patterns = [cut_pattern(piece) for piece in sorted(self.split_off, key=len, reverse=True)]
        return re.compile(f"({'|'.join(patterns) or '(?!)'})", re.IGNORECASE)

    def _by_rule(self, words: Sequence[str], tag: str) -> list[str] | None:
        by_tag = self.rules.get(" ".join(words).lower())
        made = by_tag and by_tag.get(tag, by_tag[ANY_TAG])
        return _in_case_of("".join(words), made) if made else None

    def _split(self, word: str) -> list[str]:
        return [word] if word.isalnum() or not self.split_off else list(filter(None, self._cuts.split(word)))

    def _with_attached(self, pieces: list[Piece]) -> list[Piece]:
        joined, is_open = list[Piece](), False
        for at, piece in enumerate(pieces):
            word = piece.words[0].lower() if len(piece.words) == 1 else ""
            left, right = sides(word) if word in self.attached else (False, False)
            has_left = bool(joined) and joined[-1].words[-1][-1].isalnum()
            has_right = at + 1 < len(pieces) and pieces[at + 1].words[0][0].isalnum()
            fits = (has_left or not left) and (has_right or not right)
            if is_open or (left and fits):
                before = joined.pop()
                words = [*before.words[:-1], before.words[-1] + piece.words[0], *piece.words[1:]]
                piece = Piece(range(before.given.start, piece.given.stop), words)
            joined.append(piece)
            is_open = right and fits
        return joined

    def _rewrite(self, leaves: list[Node], piece: Piece) -> None:
        word = leaves[piece.given.start]
        following = leaves[piece.given.stop] if piece.given.stop < len(leaves) else None
        tag = word.label
        for number, form in enumerate(piece.words):
            known = self.parts.get(form.lower())
            part = Part(*known) if known else Part(tag)
            if not number:
                word.entry = Entry(WORD, part.tag, form)
                continue
            added = outer = Node(Entry(WORD, part.tag, form), (), word.start, word.end)
            for label in reversed(part.phrases):
                outer = Node(Entry(PHRASE, label), [outer], word.start, word.end)
            is_last = number == len(piece.words) - 1
            _place(outer, part, word, following if is_last else None)
            word = added


def multiword_tokens(sentence: Sentence | Text | None) -> dict[int, tuple[int, str]]:
    """By its first word, where each multiword token ends and how it is written."""
    if not isinstance(sentence, DependencyTree) or not any("-" in line[:4] for line in sentence.lines):
        return {}
    ranges = ((*row["ID"].split("-"), row["FORM"]) for row in sentence.rows() if "-" in row["ID"])
    return {
        int(first) - 1: (int(last), form)
        for first, last, form in ranges
        if int(first) < int(last) <= len(sentence.words)
    }


def sides(piece: str) -> tuple[bool, bool]:
    """Whether it leans on the word before it, and on the word after: `'s`, `l'`, or both for `-`."""
    is_sign = not any(map(str.isalnum, piece))
    return is_sign or piece[-1].isalnum(), is_sign or not piece[-1].isalnum()


def cut_pattern(piece: str) -> str:
    """Finds the piece inside a word."""
    left, right = sides(piece)
    return (r"(?<=\w)" if left else "^") + re.escape(piece) + (r"(?=\w)" if right else "$")


def _in_case_of(given: str, words: list[str]) -> list[str]:
    """Spell the words with the given letters, as far as they are the same but for their case."""
    letters = [letter for letter in given if letter.isalnum()]
    if [letter.lower() for letter in letters] == [
        letter for word in words for letter in word if letter.isalnum()
    ]:
        own = iter(letters)
        return ["".join(next(own) if letter.isalnum() else letter for letter in word) for word in words]
    return [words[0].capitalize(), *words[1:]] if given[0].isupper() else words


def _place(node: Node, part: Part, before: Node, following: Node | None) -> None:
    if part.place == BEFORE_NEXT:
        while following and following.parent and following.parent.children[0] is following:
            following = following.parent
            if following.category == part.parent:
                following.add(node, 0)
                return
    while (
        part.place != BESIDE and before.parent and before.parent.parent and len(before.parent.children) == 1
    ):
        before = before.parent
    assert before.parent
    before.parent.add(node, before.parent.children.index(before) + 1)


def _renumber(top: Node) -> None:
    words = 0
    for node, is_opening in top.tour():
        if is_opening:
            node.start, words = words, words + node.is_word
        node.end = words
