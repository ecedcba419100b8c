"""Places in a sentence, counted in letters, which do not depend on how it is tokenised."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from neuraltb.treebank.alignment import letters

_NOWHERE = -1
_NAMED_CHARACTER = re.compile(r"<\w+/?>")  # Such as `<open_guillemets>`


@lru_cache(maxsize=2**16)
def counted_letters(word: str) -> str:
    return "".join(filter(str.isalnum, letters(_NAMED_CHARACTER.sub("", word))))


def gold_places(own: str, gold: str) -> Sequence[int]:
    """For each place between our letters, the same place in the gold's. Inside a respelling there is none."""
    if own == gold:
        return range(len(gold) + 1)
    places = [_NOWHERE] * len(own) + [len(gold)]
    for kind, start, end, gold_start, gold_end in SequenceMatcher(None, own, gold, False).get_opcodes():
        if kind == "equal":
            places[start:end] = range(gold_start, gold_end)
        elif start < end:
            places[start] = gold_start
    return places
