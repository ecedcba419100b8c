"""What a target's trees never do, such as giving a verb two subjects. It is learned, and then it holds."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from neuraltb.arcs.spanning import crossings
from neuraltb.treebank import DependencyTree

# What was never seen is forbidden only if new text should show it at most this often (Good, 1953).
MOST_SURPRISE = 0.04
ANY_HEAD = -1


class Ban(NamedTuple):
    """A word, counted from 0, may not have this kind of relation to this head, or with no kind, any."""

    word: int
    head: int
    kind: str | None


def kind_of(relation: str) -> str:
    """Without its subtype: `nsubj` for `nsubj:pass`."""
    return relation.partition(":")[0]


@dataclass(frozen=True)
class Conventions:
    """All but the first two are by the kind of a relation.

    Attributes:
        root: The relations that a root has.
        inner: Those that other words have.
        single: No head has two of these.
        uncrossed: These arcs cross no other.
        sides: -1 if the head always comes first, and 1 if it always follows.
        children: The only relations that such a word's dependents have. So function words stay childless.
        tags: The only tags that such a word has.
    """

    root: Sequence[str] = ()
    inner: Sequence[str] = ()
    single: Sequence[str] = ()
    uncrossed: Sequence[str] = ()
    sides: dict[str, int] = field(default_factory=dict)
    children: dict[str, Sequence[str]] = field(default_factory=dict)
    tags: dict[str, Sequence[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, target: Sequence[DependencyTree]) -> "Conventions":
        counts, doubled, crossed = Counter[str](), set[str](), set[str]()
        at_root: dict[bool, set[str]] = {True: set(), False: set()}
        sides, children, tags = (defaultdict[str, Counter](Counter) for _ in range(3))
        for tree in target:
            kinds = list(map(kind_of, tree.relations))
            counts.update(kinds)
            doubled |= {
                kind for (_, kind), n in Counter(zip(tree.heads, kinds, strict=True)).items() if n > 1
            }
            crossed |= {kinds[word] for word in np.flatnonzero(crossings(np.array(tree.heads, np.int64)))}
            for word, (head, kind) in enumerate(zip(tree.heads, kinds, strict=True), 1):
                at_root[not head].add(tree.relations[word - 1])
                tags[kind][tree.tags[word - 1]] += 1
                if head:
                    sides[kind][1 if head > word else -1] += 1
                    children[kinds[head - 1]][kind] += 1

        def closed(seen: dict[str, Counter]) -> dict[str, Sequence[str]]:
            once = {kind: sum(n == 1 for n in seen[kind].values()) for kind in sorted(counts)}
            return {k: sorted(seen[k]) for k in once if (1 + 2 * once[k]) / counts[k] <= MOST_SURPRISE}

        common = {kind for kind, count in counts.items() if 1 / count <= MOST_SURPRISE}
        is_projective = not crossed and 1 / len(target) <= MOST_SURPRISE
        return cls(
            sorted(at_root[True]),
            sorted(at_root[False]),
            sorted(common - doubled),
            sorted(counts if is_projective else common - crossed),
            {kind: next(iter(sides[kind])) for kind in sorted(common) if len(sides[kind]) == 1},
            closed(children),
            closed(tags),
        )

    def allows_arc(self, relation: str, side: int) -> bool:
        """`side` is that of the head, and 0 for the root."""
        known = self.inner if side else self.root
        return (not known or relation in known) and (
            not side or self.sides.get(kind_of(relation), side) == side
        )

    def allows_tag(self, relation: str, tag: str) -> bool:
        return tag in self.tags.get(kind_of(relation), (tag,))

    def breaches(self, heads: np.ndarray, relations: Sequence[str]) -> Iterator[list[Ban]]:
        """For each breach that takes several arcs, the bans of which any one would end it."""
        kinds, first = list(map(kind_of, relations)), dict[tuple[int, str], int]()
        for word, (head, kind) in enumerate(zip(heads.tolist(), kinds, strict=True)):
            if kind in self.single and (rival := first.setdefault((head, kind), word)) != word:
                yield [Ban(word, head, kind), Ban(rival, head, kind)]
            if head and kind not in self.children.get(kinds[head - 1], (kind,)):
                yield [Ban(word, head, kind), Ban(head - 1, ANY_HEAD, kinds[head - 1])]
        for word in np.flatnonzero(crossings(heads)).tolist() if self.uncrossed else ():
            if kinds[word] in self.uncrossed:
                yield [Ban(word, int(heads[word]), None)]
