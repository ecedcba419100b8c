"""Users' words and labels, made safe to show, and measured."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Controls could drive a terminal or break XML, and direction overrides could reorder what stands around them.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_EMS = dict.fromkeys("ijl.,:;'|!I", 0.3) | dict.fromkeys("ftr()[]-/ ", 0.4) | dict.fromkeys("mwMW@%—", 0.95)


def visible(text: str) -> str:
    """
    >>> visible("a\\x1b[2J")
    'a<U+001B>[2J'
    """
    return _UNSHOWABLE.sub(lambda match: f"<U+{ord(match[0]):04X}>", text)


def is_right_to_left(words: Iterable[str]) -> bool:
    """Whether more of the words begin with a right-to-left letter than with a left-to-right one."""
    kinds = [unicodedata.bidirectional(word[0]) for word in words if word]
    return kinds.count("R") + kinds.count("AL") > kinds.count("L")


@lru_cache(maxsize=2**14)
def ems(text: str) -> float:
    """A generous guess at the width of text in a sans-serif font."""
    return sum(_EMS.get(character) or _em(character) for character in text)


def _em(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.1
    return 0.72 if character.isupper() or not character.isascii() else 0.6
