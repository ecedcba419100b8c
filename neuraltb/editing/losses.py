"""What a file says beyond the trees that the editor shows. None of it may be dropped in silence."""

import re
from collections import Counter
from collections.abc import Iterable

from neuraltb.drawing import visible

MOST_NAMED, LONGEST_NAMED = 4, 40
_TERM = re.compile(r"[^\s()<>]+")


def terms(text: str) -> Counter[str]:
    """The words, labels, attributes and comments of a text in any format, whatever its layout."""
    return Counter(_TERM.findall(text))


def listed(lost: Iterable[str]) -> str:
    names = [visible(each if len(each) <= LONGEST_NAMED else f"{each[:LONGEST_NAMED]}…") for each in lost]
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(f"“{each}”" for each in names[:MOST_NAMED]) + more
