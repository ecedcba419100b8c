"""The parts of a Penn-style label: `NP-SBJ-1` is a category, a function tag and an index."""

import re
from functools import lru_cache

TRACE_TAG = "-NONE-"

_WRAPPERS = {"", "TOP", "ROOT", "S1", "VROOT"}
_CATEGORY = re.compile(r"-[^-=]+-|.(?:\[[^][]*+\]|[^-=])*+", re.DOTALL)  # CCG has `NP[case=ga]`.
_TAG_INDEX = re.compile(r"(?<=.)(?:[-=][0-9]+)+\Z")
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


@lru_cache(maxsize=2**14)
def functions(label: str) -> tuple[str, ...]:
    """Give the function tags.

    >>> functions("NP-SBJ-TMP=2")
    ('SBJ', 'TMP')
    """
    rest = without_indices(label)[len(category(label)) :]
    return tuple(part for part in rest.split("=")[0].split("-") if part)


def without_functions(label: str) -> str:
    """Keep the category and the indices.

    >>> without_functions("NP-SBJ-1")
    'NP-1'
    """
    return category(label) + "".join(_INDEX.findall(label))


def index(label: str) -> int | None:
    """Give the number after the last hyphen, of a label or an empty element. A gapping index (`=2`) is none.

    >>> index("NP-SBJ-1"), index("*T*-2"), index("NP=3")
    (1, 2, None)
    """
    numbers = [found for found in _INDEX.findall(label) if found[0] == "-" and len(found) < 10]
    return int(numbers[-1][1:]) if numbers else None


def split_label(label: str) -> tuple[str, str]:
    """Part the category from all that follows its hyphen, for formats that write the two apart.

    >>> split_label("NP-SBJ-1"), split_label("NP=2")
    (('NP', 'SBJ-1'), ('NP=2', ''))
    """
    name = category(label)
    rest = label[len(name) :]
    return (name, rest[1:]) if rest.startswith("-") and rest.strip("-") else (label, "")


def join_label(name: str, function: str) -> str:
    return f"{name}-{function}" if function else name


@lru_cache(maxsize=2**14)
def plain_tag(tag: str) -> str:
    """Drop the index that ties a word to a trace. Positional tags, which pad with hyphens, have none.

    >>> plain_tag("ADJ-1"), plain_tag("Db------------1")
    ('ADJ', 'Db------------1')
    """
    return tag if "--" in tag else _TAG_INDEX.sub("", tag)


def is_wrapper(label: str) -> bool:
    """Tell whether an outermost node with this label only wraps the tree."""
    return label.upper() in _WRAPPERS


def indices(label: str) -> list[tuple[str, int]]:
    """Give each index with its sign.

    >>> indices("NP-SBJ-3=1")
    [('-', 3), ('=', 1)]
    """
    return [(found[0], int(found[1:])) for found in _INDEX.findall(label) if len(found) < 10]
