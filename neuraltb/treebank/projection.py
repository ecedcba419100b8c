"""Dependencies read as brackets, so that one code path serves both kinds of source."""

from collections.abc import Sequence

from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import Bracket, Tree


def as_brackets(sentence: Sentence) -> Tree:
    """Give a bracket to each word and its dependents, labelled with its relation. A `Tree` is left as it is.

    The head is the only bare word in its bracket, and several roots stand side by side.
    """
    if isinstance(sentence, Tree):
        return sentence
    spans = projections(sentence.heads)
    brackets = [Bracket(*span, relation) for span, relation in zip(spans, sentence.relations, strict=True)]
    fine_tags = sentence.fine_tags or sentence.tags
    return Tree(
        words=sentence.words,
        tags=tuple(tag if fine == "_" else fine for tag, fine in zip(sentence.tags, fine_tags, strict=True)),
        brackets=tuple(sorted(brackets, key=lambda bracket: (bracket.start, -bracket.end))),
        id=sentence.id,
        comments=sentence.comments,
        location=sentence.location,
    )


def projections(heads: Sequence[int]) -> list[tuple[int, int]]:
    """Give each word's span once non-projective arcs are lifted (Nivre and Nilsson, 2005).

    A word keeps the unbroken run of its descendants around it. Those that something else cuts off from it
    thereby go to the nearest ancestor that reaches them. Each run is found by leaping over the runs of
    descendants, and no run is leapt twice from the same side, so the whole is O(n).

    Args:
        heads: The head of each word, counted from 1. A root has 0.
    """
    children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        children[head].append(word)
    order, waiting = [], [0]
    while waiting:
        order.append(waiting.pop())
        waiting += children[order[-1]]
    # In this order, the descendants of a word are the `size - 1` words that follow it.
    rank = {word: place for place, word in enumerate(order)} | {len(heads) + 1: -1}
    size = [1] * len(order)
    first, last = list(range(len(order))), list(range(len(order)))
    for word in reversed(order[1:]):
        descendants = range(rank[word], rank[word] + size[word])
        while rank[first[word] - 1] in descendants:
            first[word] = first[first[word] - 1]
        while rank[last[word] + 1] in descendants:
            last[word] = last[last[word] + 1]
        size[heads[word - 1]] += size[word]
    return [(first[word] - 1, last[word]) for word in range(1, len(order))]


def is_projective(heads: Sequence[int]) -> bool:
    spans = [(0, len(heads)), *projections(heads)]
    return all(spans[head][0] <= word < spans[head][1] for word, head in enumerate(heads))
