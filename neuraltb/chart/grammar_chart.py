"""The best binary tree that a grammar allows, by CKY with a beam in each cell.

    below[i, j, A]  = max over k and rules A → B C of  inside[i, k, B] + inside[k, j, C]
    below[i, i+1, A] = tag_scores[i, A], for a tag A
    inside[i, j, A] = max over chains from A down to B of  scores[i, j, chain] + below[i, j, B]

A word needs no chain. Any two items may also be joined by no rule. Such a *breach* costs more than all scores
can gain, so there is always a tree, with as few breaches as can be. O(n³ · rules), and less with a beam.
"""

from typing import NamedTuple

import numpy as np

from neuraltb.chart.compiling import compiled

NO_CHAIN = -1
_BREACH = 1e6


class Rules(NamedTuple):
    """A grammar over numbered symbols. The tags are the first symbols."""

    firsts: np.ndarray  # int [symbols + 1]: where the binary rules of each left child begin
    rights: np.ndarray  # int [rules]
    parents: np.ndarray  # int [rules]
    tops: np.ndarray  # int [chain]: its outermost symbol
    over_phrases: np.ndarray  # int [pairs, 2]: each chain with its innermost symbol
    over_tags: np.ndarray  # int [pairs, 2]: each chain with each tag that it may stand on


class Parse(NamedTuple):
    spans: np.ndarray  # int [nodes], ascending, in packed order
    chains: np.ndarray  # int [nodes]
    tags: np.ndarray  # int [words]
    breaches: int
    """How many of its steps no rule allows."""


def best_parse(scores: np.ndarray, tag_scores: np.ndarray, rules: Rules, beam: int) -> Parse:
    """The tree of one sentence with the highest sum of `scores` [spans, chain] and `tag_scores` [words, tag].

    The scores must be finite. Each span keeps its `beam` best symbols; with all, the search is exact.
    """
    chains, tags, breaches = _parse(scores, tag_scores, rules, min(beam, len(rules.firsts) - 1))
    spans = np.flatnonzero(chains != NO_CHAIN)
    return Parse(spans, chains[spans], tags, breaches)


@compiled
def _cell(start: int, end: int, length: int) -> int:
    return start * (2 * length - start + 1) // 2 + end - start - 1


@compiled
def _combine(
    start: int, end: int, length: int, inside: np.ndarray, kept: np.ndarray, rules: Rules, below: np.ndarray
) -> np.ndarray:
    """Fill `below` [symbols]. Gives int [symbols, 4]: the split, both children, and 1 for a breach."""
    steps = np.zeros((len(below), 4), np.int64)
    below[:] = -np.inf
    joined, joined_at = -np.inf, start + 1
    for split in range(start + 1, end):
        left, right = _cell(start, split, length), _cell(split, end, length)
        on_right = inside[right]
        for symbol in kept[left]:
            own = inside[left, symbol]
            if own == -np.inf:
                break
            for rule in range(rules.firsts[symbol], rules.firsts[symbol + 1]):
                total, parent = own + on_right[rules.rights[rule]], rules.parents[rule]
                if total > below[parent]:
                    below[parent] = total
                    steps[parent, 0], steps[parent, 1], steps[parent, 2] = split, symbol, rules.rights[rule]
        total = inside[left, kept[left, 0]] + on_right[kept[right, 0]] - _BREACH
        if total > joined:
            joined, joined_at = total, split
    best_left, best_right = kept[_cell(start, joined_at, length), 0], kept[_cell(joined_at, end, length), 0]
    for parent in range(len(below)):
        if joined > below[parent]:
            below[parent] = joined
            steps[parent, 0], steps[parent, 1], steps[parent, 2] = joined_at, best_left, best_right
            steps[parent, 3] = 1
    return steps


@compiled
def _add_chains(
    scores: np.ndarray, below: np.ndarray, is_word: bool, rules: Rules, out: np.ndarray
) -> np.ndarray:
    """Fill `out` [symbols] for one span. Gives int [symbols, 2]: the chain, and the symbol under it."""
    choices = np.full((len(out), 2), NO_CHAIN, np.int32)
    for symbol in range(len(out)):
        out[symbol] = below[symbol] if is_word and symbol < len(below) else -np.inf
        choices[symbol, 1] = symbol
    pairs = rules.over_tags if is_word else rules.over_phrases
    for at in range(len(pairs)):
        chain, base = pairs[at, 0], pairs[at, 1]
        top = rules.tops[chain]
        if scores[chain] + below[base] > out[top]:
            out[top] = scores[chain] + below[base]
            choices[top, 0], choices[top, 1] = chain, base
    return choices


@compiled
def _keep_best(row: np.ndarray, kept: np.ndarray) -> None:
    """List the best symbols in `kept`, the best first, and give all others the score -inf."""
    count = 0
    for symbol in range(len(row)):
        if count == len(kept):
            if row[symbol] <= row[kept[-1]]:
                row[symbol] = -np.inf
                continue
            count -= 1
            row[kept[count]] = -np.inf
        place = count
        while place and row[kept[place - 1]] < row[symbol]:
            kept[place] = kept[place - 1]
            place -= 1
        kept[place] = symbol
        count += 1


@compiled
def _parse(
    scores: np.ndarray, tag_scores: np.ndarray, rules: Rules, beam: int
) -> tuple[np.ndarray, np.ndarray, int]:
    length, symbols = len(tag_scores), len(rules.firsts) - 1
    inside, kept = np.empty((len(scores), symbols)), np.empty((len(scores), beam), np.int32)
    below = np.empty(symbols)
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            cell = _cell(start, start + width, length)
            if width > 1:
                _combine(start, start + width, length, inside, kept, rules, below)
            base = below if width > 1 else tag_scores[start]
            _add_chains(scores[cell], base, width == 1, rules, inside[cell])
            _keep_best(inside[cell], kept[cell])

    # The chosen cells are filled again on the way down, which saves keeping back-pointers for all.
    chains, tags, breaches = np.full(len(scores), NO_CHAIN), np.zeros(length, np.int64), 0
    waiting, spare = [(0, length, np.int64(kept[_cell(0, length, length), 0]))], np.empty(symbols)
    while waiting:
        start, end, symbol = waiting.pop()
        cell = _cell(start, end, length)
        if end - start == 1:
            choices = _add_chains(scores[cell], tag_scores[start], end - start == 1, rules, spare)
            chains[cell], tags[start] = choices[symbol, 0], choices[symbol, 1]
            continue
        steps = _combine(start, end, length, inside, kept, rules, below)
        choices = _add_chains(scores[cell], below, end - start == 1, rules, spare)
        step = steps[choices[symbol, 1]]
        chains[cell] = choices[symbol, 0]
        breaches += step[3]
        waiting.append((start, step[0], step[1]))
        waiting.append((step[0], end, step[2]))
    return chains, tags, breaches
