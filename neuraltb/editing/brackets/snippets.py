"""A stretch of a tree in one line, with some of its brackets."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from neuraltb.editing.bench import CONTEXT, Snippet
from neuraltb.editing.brackets import silent
from neuraltb.editing.brackets.sheet import Sheet, Span
from neuraltb.treebank import Bracket, without_indices


def snippet(
    words: Sequence[str],
    brackets: Sequence[Bracket],
    span: Span,
    marked: Collection[Bracket] = (),
    tags: Mapping[int, str] | None = None,
    empties: Sequence[tuple[int, str]] = (),
) -> Snippet:
    """Show the `marked` brackets, those on `span` or right below it, and the one around it."""
    start, end = span
    around = [b for b in brackets if b.start <= start and end <= b.end and b[:2] != span][-1:]
    wanted = {*marked, *around, *tiles(brackets, span)}
    shown = [b for b in brackets if b in wanted or b[:2] == span]
    edges = {*span, *(edge for b in shown if b not in around for edge in b[:2]), *(at for at, _ in empties)}
    edges |= set(tags or ())
    first, last = around[0][:2] if around else span
    pieces: Snippet = []
    for at in range(min(first, max(start - CONTEXT, 0)), max(last, min(end + CONTEXT, len(words))) + 1):
        pieces += [("close", "", b in marked) for b in reversed(shown) if b.end == at]
        pieces += [("empty", text, True) for place, text in empties if place == at]
        pieces += [("open", b.label, b in marked) for b in shown if b.start == at]
        if at < len(words) and any(-CONTEXT <= at - edge < CONTEXT for edge in edges):
            pieces.append(("word", words[at], start <= at < end))
            pieces += [("tag", tags[at], True)] if tags and at in tags else []
        elif first <= at < last and pieces[-1:] != [("gap", "…", False)]:
            pieces.append(("gap", "…", False))
    return pieces


def tiles(brackets: Sequence[Bracket], span: Span) -> list[Bracket]:
    """The highest brackets that lie inside a span and do not fill it."""
    found, reached = [], span[0]
    for each in brackets:
        if reached <= each.start and each.end <= span[1] and each[:2] != span:
            found.append(each)
            reached = each.end
    return found


def flat(sheet: Sheet) -> list[Bracket]:
    return [Bracket(*part.span, without_indices(part.label)) for part in sheet.phrases()]


def difference(before: Sheet, after: Sheet) -> tuple[Snippet, Snippet]:
    """The same stretch of both trees, in which all that differs stands out."""
    sides = [_only_in(before, after), _only_in(after, before)]
    edges = [edge for side in sides for edge in side.edges()]
    span = min(edges, default=0), max(edges, default=0)
    one, other = (
        snippet(sheet.words, flat(sheet), span, *side)
        for sheet, side in zip((before, after), sides, strict=True)
    )
    return one, other


class _Difference(NamedTuple):
    brackets: list[Bracket]
    tags: dict[int, str]
    empties: list[tuple[int, str]]

    def edges(self) -> Iterator[int]:
        yield from (edge for each in self.brackets for edge in each[:2])
        yield from (at + step for at in self.tags for step in (0, 1))
        yield from (at for at, _ in self.empties)


def _only_in(one: Sheet, other: Sheet) -> _Difference:
    empties = [
        Counter((part.start, silent.spelled(part, with_indices=False)) for part in each.silent_roots())
        for each in (one, other)
    ]
    return _Difference(
        list(Counter(flat(one)) - Counter(flat(other))),
        {
            a.start: a.label
            for a, b in zip(one.leaves(), other.leaves(), strict=True)
            if a.category != b.category
        },
        list(empties[0] - empties[1]),
    )
