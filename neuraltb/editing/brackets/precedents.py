"""How another tree treats the words that are likest to those selected."""

from collections.abc import Callable, Sequence
from functools import partial

from neuraltb.editing.bench import Focus, Precedent, search_keys
from neuraltb.editing.brackets import silent
from neuraltb.editing.brackets.edits import find
from neuraltb.editing.brackets.sheet import Sheet, Span
from neuraltb.editing.brackets.snippets import snippet
from neuraltb.treebank import Tree, plain, without_indices

LEAST_LIKENESS = 3


def likeness(sheet: Sheet, focus: Focus) -> tuple[Sequence[str], Callable[[Tree], Precedent | None]]:
    part = None if focus.key is None else find(sheet, focus.key)
    start, end = part.span if part else (focus.start, focus.end)
    words, tags = _padded(sheet.words), [*(leaf.label for leaf in sheet.leaves()), ""]

    own_label = part and without_indices(part.label)

    def around(other: list[str], other_tags: list[str], span: Span) -> float:
        """What stands on both sides."""
        places = (start - 1, span[0] - 1), (end, span[1])
        return sum((words[a] == other[b]) + (tags[a] == other_tags[b]) for a, b in places)

    def of_word(tree: Tree) -> Precedent | None:
        other, other_tags = _padded(tree.words), [*tree.tags, ""]
        places = [at for at, word in enumerate(other) if word == words[start]]
        if not places:
            return None
        score, at = max((around(other, other_tags, (at, at + 1)), at) for at in places)
        return Precedent(
            score,
            tree.tags[at],
            partial(snippet, tree.words, tree.brackets, (at, at + 1), (), {at: tree.tags[at]}),
        )

    def of_gap(tree: Tree) -> Precedent | None:
        other, other_tags = _padded(tree.words), [*tree.tags, ""]
        score, at = max((around(other, other_tags, (at, at)), at) for at in range(len(other)))
        if score < 3:
            return None
        found = [
            silent.spelled(p, with_indices=False) for p in Sheet.of(tree).silent_roots() if p.start == at
        ]
        pieces = partial(snippet, tree.words, tree.brackets, (at, at), empties=[(at, each) for each in found])
        return Precedent(score, " ".join(found) or "no empty element", pieces)

    def of_span(tree: Tree) -> Precedent | None:
        other, other_tags, size = _padded(tree.words), [*tree.tags, ""], end - start
        alike = [
            (at, at + size)
            for at in range(len(other) - size)
            if other_tags[at : at + size] == tags[start:end]
        ]

        namesakes = {each[:2] for each in tree.brackets if without_indices(each.label) == own_label}

        def score(span: Span) -> float:
            first, last = span[0], span[1] - 1
            edges = [(start, first), (end - 1, last)]
            return (
                sum(2.5 * (words[a] == other[b]) + (tags[a] == other_tags[b]) for a, b in edges)
                + 2 * (span in alike)
                + 2 * (span in namesakes)
                + 2 * (other[first : last + 1] == words[start:end])
                + around(other, other_tags, span) * 0.75
                - abs((last + 1 - first).bit_length() - size.bit_length()) / 2
            )

        spans = [
            (a, b)
            for a, b, _ in tree.brackets
            if tags[start] == other_tags[a] or words[end - 1] == other[b - 1]
        ]
        best = max([*alike, *spans], key=score, default=None)
        if best is None or score(best) < LEAST_LIKENESS:
            return None
        chain = [each for each in tree.brackets if each[:2] == best]
        verdict = " ".join(without_indices(each.label) for each in chain) or "no bracket"
        return Precedent(score(best), verdict, partial(snippet, tree.words, tree.brackets, best, chain))

    edges = (start - 1, start) if start == end else (start, end - 1)
    keys = search_keys([words[at] for at in edges], [tags[at] for at in edges])
    return keys, of_gap if start == end else of_word if part and part.is_word else of_span


def _padded(words: Sequence[str]) -> list[str]:
    """The last stands for what is beyond either end."""
    return [*(plain(word).casefold() for word in words), ""]
