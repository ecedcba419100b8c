"""Which tags mark punctuation, told from the gold trees so that no tag set is built in."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from neuraltb.treebank.spelling import plain
from neuraltb.treebank.tree import Tree

_EVALB_TAGS = frozenset({",", ":", "``", "''", "."})
_NEARLY_ALL = 0.9
# A mistagged comma or two must not turn a tag for hyphens or brackets into punctuation.
_MORE_THAN_STRAY = 0.02
_STOP_NAME = re.compile(
    r"\b(COMMA|FULL STOP|QUESTION MARK|EXCLAMATION MARK|DANDA|SHAD|KHMER SIGN KHAN|MYANMAR SIGN SECTION)\b"
)


def punctuation_tags(gold: Iterable[Tree]) -> frozenset[str]:
    """EVALB's five tags, and each whose words are nearly all punctuation and include commas or stops."""
    pairs = Counter(pair for tree in gold for pair in zip(tree.tags, tree.words, strict=True))
    words: Counter[str] = Counter()
    marks: Counter[str] = Counter()
    stops: Counter[str] = Counter()
    for (tag, word), count in pairs.items():
        words[tag] += count
        if _is_punctuation(word):
            marks[tag] += count
            stops[tag] += count * (len(word) == 1 and bool(_STOP_NAME.search(unicodedata.name(word, ""))))
    return _EVALB_TAGS | {
        tag
        for tag, count in words.items()
        if marks[tag] >= _NEARLY_ALL * count and stops[tag] >= _MORE_THAN_STRAY * count
    }


def _is_punctuation(word: str) -> bool:
    return all(unicodedata.category(character).startswith("P") for character in plain(word))
