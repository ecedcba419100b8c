"""A stand-in for the person at the editor, who knows the true tree and has no foresight."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from neuraltb.editing import commands
from neuraltb.editing.brackets.sheet import Part, Sheet, crosses
from neuraltb.treebank import Bracket, Tree, category, without_indices
from neuraltb.treebank.labels import plain_tag

Error = tuple[Part | None, Bracket | None]
"""A wrong bracket, a missing one, or one of each that a single edit mends."""


class Person(NamedTuple):
    """With `is_strict`, function tags and tags must be right too."""

    is_strict: bool = False

    def _name(self, label: str) -> str:
        return without_indices(label) if self.is_strict else category(label)

    def errors(self, sheet: Sheet, gold: Tree) -> list[Error]:
        """As few as can be: a maximum matching pairs those that one relabelling or one move mends."""
        wanted = Counter(each._replace(label=self._name(each.label)) for each in gold.brackets)
        wrong = []
        for part in sorted(sheet.phrases(), key=lambda part: not part.is_set):
            wanted[own := Bracket(*part.span, self._name(part.label))] -= 1
            wrong += [part] * (wanted[own] < 0)
        missing, partners = list(wanted.elements()), dict[int, Part]()

        def fits(part: Part, other: Bracket) -> bool:
            overlaps = part.start < other.end and other.start < part.end
            return part.span == other[:2] or (overlaps and self._name(part.label) == other.label)

        def pair(part: Part, tried: set[int]) -> bool:
            distances = [abs(each.start - part.start) + abs(each.end - part.end) for each in missing]
            for at in sorted(range(len(missing)), key=distances.__getitem__):
                if at not in tried and fits(part, missing[at]):
                    tried.add(at)
                    if at not in partners or pair(partners[at], tried):
                        partners[at] = part
                        return True
            return False

        extra = [(part, None) for part in wrong if not pair(part, set())]
        return [*((partners.get(at), each) for at, each in enumerate(missing)), *extra]

    def _wrong_tags(self, sheet: Sheet, gold: Tree) -> list[tuple[Part, str]]:
        pairs = zip(sheet.leaves(), map(plain_tag, gold.tags), strict=True) if self.is_strict else ()
        return [(leaf, tag) for leaf, tag in pairs if leaf.category != tag]

    def fewest_edits(self, sheet: Sheet, gold: Tree) -> int:
        """With no decoding: each edit adds, removes, moves or relabels one bracket, or changes a tag."""
        return len(self.errors(sheet, gold)) + len(self._wrong_tags(sheet, gold))

    def edits(self, sheet: Sheet, gold: Tree) -> Iterator[commands.Command]:
        """Those that would help: tags, then the true brackets that cross most wrong ones, then removals."""
        spans = [part.span for part in sheet.phrases()]

        def turn(error: Error) -> tuple[bool, int, int]:
            part, right = error
            start, end = right[:2] if right else part.span
            return right is None, -sum(crosses((start, end), each) for each in spans), start - end

        for leaf, tag in self._wrong_tags(sheet, gold):
            yield commands.Relabel(key=leaf.key, label=tag, force=True)
        for part, right in sorted(self.errors(sheet, gold), key=turn):
            if right is None:
                yield commands.Remove(key=part.key)
            elif part is None:
                yield commands.Add(start=right.start, end=right.end, label=right.label, force=True)
            elif part.span == right[:2]:
                yield commands.Relabel(key=part.key, label=right.label, force=True)
            else:
                yield commands.Move(key=part.key, start=right.start, end=right.end)
