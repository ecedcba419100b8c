"""One job of an array's share of the input."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from neuraltb.errors import InputError
from neuraltb.treebank import Sentence, Text


class Shard(NamedTuple):
    number: int = 0
    total: int = 1

    @classmethod
    def parse(cls, text: str | None) -> "Shard":
        if text is None:
            return cls()
        found = re.fullmatch(r"(\d{1,9})/(\d{1,9})", text.strip())
        if not found or int(found[1]) >= int(found[2]):
            raise InputError(f"a shard is I/N, with I from 0 to N - 1, such as 0/4; {text!r} is not")
        return cls(int(found[1]), int(found[2]))

    def of(self, sentences: Sequence[Sentence | Text]) -> slice:
        """Shards follow each other, with about as many words each, so their outputs join with `cat`."""
        if self.total == 1:
            return slice(0, len(sentences))
        starts = [0, *accumulate(len(sentence.words) + 1 for sentence in sentences)]
        return slice(
            *(bisect_left(starts, starts[-1] * (self.number + step) // self.total) for step in (0, 1))
        )
