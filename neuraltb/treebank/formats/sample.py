"""The start of a file, from which its format is told."""

import re
from collections import Counter
from collections.abc import Container
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from neuraltb.treebank.formats import comments

_HEADER_LINES = 1000
_LINE_CHARACTERS = 2000
_SAMPLE_CHARACTERS = 20_000
_FIRST_LINES, _FIRST_LEAVES = 100, 100
BRACKET_SAMPLE_CHARACTERS = 50_000

COLUMN_DECLARATION = re.compile(r"^#[ \t]*global\.columns[ \t]*=(.*)$", re.MULTILINE)
LEADING_ID = re.compile(
    r"(?:[^\s()]++(?=[ ]*+\t)|(?=[^\s()]*[0-9])[^\s()]++)(?=[ \t]++\(\s*+[^\s()]*+\s*+\()"
)
"""A sentence's id on the line of its tree, before it."""
_DERIVATION = re.compile(r"(?:ID=[^\n]*+\s*+){0,50}\(<[TL]\s|ID=[^\n]*+\s*+[^\n]{0,2000}?<[TL]\s")
_ROW = re.compile(
    r"""[0-9]+(?:[-.][0-9]+)? (?: \t.*\t  |  (?:[ ]++\S++){5} [ ]++(?:[0-9]++|_) (?:[ ]++\S++){3} [ ]*+$ )
      | (?:[^\t\n]*+\t){6} [0-9]+ \t""",
    re.VERBOSE | re.MULTILINE,
)
_SQUARE = re.compile(r"(?:[0-9]+\.?\s+)?(?:[^\s/]++/\S++\s++)*\[(?:[A-Za-z][\w-]*\s|.*\S/\S.* \]$)")
_NESTED = re.compile(r"\(\s*+[^\s()]*+\s*+\(")
_PHRASE_LABEL = re.compile(r"\(\s*+([^\s()]++)\s*+(?=\()")
_INNERMOST = re.compile(r"\(\s*+([^\s()]++)\s*+([^()]*+)\)")
_LEAF = r"\([^\s()]++ [^\s()]++\)"
_PIECE_OF_A_TREE = re.compile(rf"\([^\s()]*+ ?{_LEAF}|{_LEAF} ?(?:\)|{_LEAF})")
_UNMISTAKABLE = re.compile(r"\(\s?(?:[A-Z][A-Z0-9-]*+\s++)?\([A-Z][A-Z0-9$-]*+\s")
_COPYRIGHT = re.compile(r"\(\w+\)[ \t]+\w|\((?:Copyright|©)")
_NODE_OR_LOOSE_WORD = re.compile(r"\(\s*+([^\s()]++)(?:\s++([^\s()]++))?|([^\s()]++)", re.ASCII)


Shape: TypeAlias = Literal["round brackets", "square brackets", "derivation", "rows"]


class Opening(NamedTuple):
    """The look of a text's first sentence.

    Attributes:
        start: Where the sentences start, below any header of prose.
        sure: False if it could be a line of text instead.
    """

    shape: Shape
    start: int
    sure: bool = True


class Sample:
    """A file's text, with what several formats want to know of it."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def opening(self) -> Opening | None:
        return _opening(self.text)

    @property
    def shape(self) -> str | None:
        return self.opening.shape if self.opening else None

    @cached_property
    def lines(self) -> list[str]:
        """The first lines that are not blank, below any header."""
        return self.lines_from(self.opening.start if self.opening else 0)

    def lines_from(self, start: int) -> list[str]:
        lines = self.text[start : start + _SAMPLE_CHARACTERS].split("\n", _FIRST_LINES)
        is_cut = len(lines) > _FIRST_LINES or (len(lines) > 1 and len(self.text) > start + _SAMPLE_CHARACTERS)
        return [line for line in lines[: len(lines) - is_cut] if line.strip()]

    @cached_property
    def brackets(self) -> str:
        """The first trees, without the comment lines between them."""
        start = self.opening.start if self.opening else 0
        start = comments.first_content(self.text, start) or start
        return re.sub(r"\n[#;%].*", "", self.text[start : start + BRACKET_SAMPLE_CHARACTERS])

    @cached_property
    def leaves(self) -> Counter[tuple[str, str]]:
        """The label of each node that has no node in it, and the rest of that node."""
        return Counter((label, rest.rstrip()) for label, rest in _INNERMOST.findall(self.brackets))

    @cached_property
    def phrases(self) -> Counter[str]:
        """The label of each node that starts with a node."""
        return Counter(_PHRASE_LABEL.findall(self.brackets))

    def first_leaves(self, besides: Container[str] = ()) -> tuple[list[tuple[str, str]], str]:
        """The first of `leaves`, and the trees that they are in. Those labelled `besides` do not count."""
        found, count, end = [], 0, len(self.brackets)
        for leaf in _INNERMOST.finditer(self.brackets):
            if leaf.start() > end:
                break
            found.append((leaf[1], leaf[2].rstrip()))
            count += leaf[1] not in besides
            if count == _FIRST_LEAVES and (next_tree := self.brackets.find("\n(", leaf.end())) > 0:
                end = next_tree
        return found, self.brackets[:end]

    @cached_property
    def _first_leaves(self) -> list[str]:
        return [f"{label} {rest}" for label, rest in self.first_leaves()[0]]

    def share_of_leaves(self, pattern: str) -> float:
        """How many of the first ones match, with a space after their label."""
        matches = filter(re.compile(pattern, re.DOTALL).match, self._first_leaves)
        return len(list(matches)) / max(len(self._first_leaves), 1)

    def share_of_phrases(self, pattern: str) -> float:
        labels = _PHRASE_LABEL.findall(self.brackets, 0, 5000)
        return len(list(filter(re.compile(pattern).match, labels))) / max(len(labels), 1)


def _opening(text: str) -> Opening | None:
    """Find the first sentence, damaged or not."""
    if COLUMN_DECLARATION.search(text, 0, _SAMPLE_CHARACTERS):
        return Opening("rows", 0)
    position, prose_end, prose_lines = 0, 0, 0
    fallback = None
    while prose_lines < _HEADER_LINES and (start := comments.first_content(text, position)) is not None:
        line = text[start : start + _LINE_CHARACTERS].partition("\n")[0]
        if _DERIVATION.match(text, start):
            return Opening("derivation", prose_end)
        if not prose_lines and LEADING_ID.match(line) and _mostly_nodes(_sample(text, start)):
            return Opening("round brackets", 0)
        if _ROW.match(text, start):
            sample = _sample(text, start)
            # With spaces between its columns, one row could be a sentence that has two numbers in it.
            sure = "\t" in line or (len(sample) > 1 and bool(_ROW.match(sample[1])) and sample[1][:2] == "2 ")
            return Opening("rows", prose_end, sure) if _mostly_rows(sample) else fallback
        if _SQUARE.match(line):
            return Opening("square brackets", prose_end) if _mostly_tagged(_sample(text, start)) else fallback
        if not prose_lines and line.startswith(("(", ")")) and not _COPYRIGHT.match(line):
            if _UNMISTAKABLE.match(text, start) or _mostly_nodes(_sample(text, start)):
                return Opening("round brackets", 0)
            fallback = fallback or Opening("round brackets", 0, sure=False)
        elif _NESTED.match(text, start) or _PIECE_OF_A_TREE.search(line):
            sample = _sample(text, start)
            # One line with no usual label in it may be the last line of a text.
            sure = len(sample) > 1 or bool(_UNMISTAKABLE.search(line))
            return Opening("round brackets", prose_end, sure) if _mostly_nodes(sample) else fallback
        position = text.find("\n", start) + 1 or len(text)
        prose_lines += 1
        if not re.fullmatch(_LEAF, line.rstrip()):  # Right above the other trees, that is a tree of one word.
            prose_end = position
    return fallback


def _sample(text: str, start: int) -> list[str]:
    """Take some lines from `start` on, without comments and markup."""
    sample = re.sub(r"(?ms)^/~?\*.*?(?:\*~?/|\Z)", "", text[start : start + _SAMPLE_CHARACTERS])
    lines = (re.sub(r"^<[^<>]*+>\s*(?=[(\[])|</[^<>]*+>$", "", line.strip()) for line in sample.split("\n"))
    return [line for line in lines if line and not comments.ASIDE.match(line)]


def _mostly_rows(lines: list[str]) -> bool:
    return sum(bool(_ROW.match(line)) for line in lines) >= len(lines) / 2


def _mostly_tagged(lines: list[str]) -> bool:
    words = [word for line in lines for word in line.split() if word[0] not in "[]" and not word.isdigit()]
    return sum("/" in word for word in words) > len(words) / 2


def _mostly_nodes(lines: list[str]) -> bool:
    """Tell trees, where nearly all is a label or the word after one, from prose with brackets in it."""
    sample = "\n".join(lines)
    found = _NODE_OR_LOOSE_WORD.findall(sample)
    labels, words, loose = (sum(bool(groups[kind]) for groups in found) for kind in range(3))
    is_treelike = _NESTED.search(sample) or re.match(r"\([^\sa-z()]++ [^\s()]++\)", sample)
    if is_treelike and words and labels > 2 * loose:
        return True
    # Where leaves have several fields, or none, the brackets must hold nearly all of the text.
    depth = inside = 0
    for piece in re.findall(r"[()]|[^\s()]++", sample):
        depth = max(depth + (piece == "(") - (piece == ")"), 0)
        inside += depth > 0 and piece not in "()"
    return (
        bool(_NESTED.search(sample))
        and labels > max(2, loose / 4)
        and inside > 0.8 * (labels + words + loose)
    )
