"""Which format a text is in, told by its content."""

import re
from typing import NamedTuple

from neuraltb.treebank.formats import auto, comments, conll

_HEADER_LINES = 1000
_LINE_CHARACTERS = 2000
_SAMPLE_CHARACTERS = 20_000

_ROW = re.compile(
    r"""[0-9]+(?:[-.][0-9]+)? (?: \t.*\t  |  (?:[ ]++\S++){5} [ ]++(?:[0-9]++|_) (?:[ ]++\S++){3} [ ]*+$ )
      | (?:[^\t\n]*+\t){6} [0-9]+ \t""",
    re.VERBOSE | re.MULTILINE,
)
_SQUARE = re.compile(r"(?:[0-9]+\.?\s+)?(?:[^\s/]++/\S++\s++)*\[[A-Za-z][\w-]*\s")
_NESTED = re.compile(r"\(\s*+[^\s()]*+\s*+\(")
_LEAF = r"\([^\s()]++ [^\s()]++\)"
_PIECE_OF_A_TREE = re.compile(rf"\([^\s()]*+ ?{_LEAF}|{_LEAF} ?(?:\)|{_LEAF})")
_UNMISTAKABLE = re.compile(r"\(\s?(?:[A-Z][A-Z0-9-]*+\s++)?\([A-Z][A-Z0-9$-]*+\s")
_COPYRIGHT = re.compile(r"\(\w+\)[ \t]+\w|\((?:Copyright|©)")
_NODE_OR_LOOSE_WORD = re.compile(r"\(\s*+([^\s()]++)(?:\s++([^\s()]++))?|([^\s()]++)", re.ASCII)


class Detected(NamedTuple):
    """A format, where its sentences start below any header of prose, and whether it could be text instead."""

    format: str
    start: int
    sure: bool = True


def detect(text: str) -> Detected | None:
    """Tell `brackets`, `tsinghua`, `auto` or `conllu`, damaged or not, from the lines after any prose."""
    if conll.DECLARATION.search(text, 0, _SAMPLE_CHARACTERS):
        return Detected("conllu", 0)
    position, prose_end, prose_lines = 0, 0, 0
    fallback = None
    while prose_lines < _HEADER_LINES and (start := comments.first_content(text, position)) is not None:
        line = text[start : start + _LINE_CHARACTERS].partition("\n")[0]
        if auto.OPENING.match(text, start):
            return Detected("auto", prose_end)
        if _ROW.match(text, start):
            sample = _sample(text, start)
            # With spaces between its columns, one row could be a sentence that has two numbers in it.
            sure = "\t" in line or (len(sample) > 1 and bool(_ROW.match(sample[1])) and sample[1][:2] == "2 ")
            return Detected("conllu", prose_end, sure) if _mostly_rows(sample) else fallback
        if _SQUARE.match(line):
            return Detected("tsinghua", prose_end) if _mostly_tagged(_sample(text, start)) else fallback
        if not prose_lines and line.startswith(("(", ")")) and not _COPYRIGHT.match(line):
            if _UNMISTAKABLE.match(text, start) or _mostly_nodes(_sample(text, start)):
                return Detected("brackets", 0)
            fallback = fallback or Detected("brackets", 0, sure=False)
        elif _NESTED.match(text, start) or _PIECE_OF_A_TREE.search(line):
            sample = _sample(text, start)
            sure = len(sample) > 1 or bool(
                _UNMISTAKABLE.search(line)
            )  # Else it may be the last line of a text.
            return Detected("brackets", prose_end, sure) if _mostly_nodes(sample) else fallback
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
    return bool(is_treelike and words) and labels > 2 * loose
