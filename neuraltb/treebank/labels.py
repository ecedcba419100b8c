"""The parts of a Penn-style label: `NP-SBJ-1` is a category, a function tag and an index."""

import re
from functools import lru_cache

TRACE_TAG = "-NONE-"

_WRAPPERS = {"", "TOP", "ROOT", "S1", "VROOT"}
_CATEGORY = re.compile(r"-[^-=]+-|.(?:\[[^][]*+\]|[^-=])*+", re.DOTALL)  # CCG has `NP[case=ga]`.
_INDEX = re.compile(r"(?<=.)[-=][0-9]+(?=[-=]|\Z)", re.DOTALL)


@lru_cache(maxsize=2**14)
def category(label: str) -> str:
    """Drop function tags and indices.

    >>> category("NP-SBJ-1"), category("NP=2"), category("-LRB-")
    ('NP', 'NP', '-LRB-')
    """
    match = _CATEGORY.match(label)
    return match[0] if match else label


@lru_cache(maxsize=2**14)
def without_indices(label: str) -> str:
    """Drop the numbers that tie a phrase to a trace or a gap, or that name its head.

    >>> without_indices("NP-SBJ-1")
    'NP-SBJ'
    """
    return _INDEX.sub("", label)


def is_wrapper(label: str) -> bool:
    """Tell whether an outermost node with this label only wraps the tree."""
    return label.upper() in _WRAPPERS
