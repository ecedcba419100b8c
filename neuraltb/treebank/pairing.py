"""Finding the sentences that stand in two treebanks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.spelling import sentence_key
from neuraltb.treebank.tree import Tree

Paired = TypeVar("Paired", bound=Sentence)


def match_pairs(trees: Sequence[Tree], paired: Sequence[Paired]) -> list[Paired | None]:
    """For each tree, the sentence in `paired` with the same words, however brackets and quotes are spelled.

    A sentence that stands several times is paired with its twins in turn.
    """
    by_words = defaultdict(list)
    for sentence in paired:
        by_words[sentence_key(sentence.words)].append(sentence)
    used: dict[object, int] = {}
    matches: list[Paired | None] = []
    for tree in trees:
        key = sentence_key(tree.words)
        twins = by_words.get(key)
        if twins:
            used[key] = used.get(key, 0) + 1
        matches.append(twins[(used[key] - 1) % len(twins)] if twins else None)
    if not used:
        first = paired[0]
        raise InputError(
            f"none of the {len(paired):,} paired sentences has the words of a target tree (the first is "
            f"'{' '.join(first.words[:12])}'); --paired takes the target's own sentences, tokenised alike",
            first.location or Location("paired"),
        )
    unused = sum(len(twins) for key, twins in by_words.items() if key not in used)
    say(
        f"Matched {sum(match is not None for match in matches):,} of {len(trees):,} target trees with paired "
        f"sentences; {unused:,} paired sentences matched no tree."
    )
    return matches
