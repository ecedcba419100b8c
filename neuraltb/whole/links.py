"""Antecedents, and the phrases that crossing branches belong to."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from neuraltb.treebank import Node
from neuraltb.whole.classifier import SOURCE, Classifier, Question
from neuraltb.whole.draft import Draft
from neuraltb.whole.empties import Option, kind_of
from neuraltb.whole.lesson import MOVED, ON_FORM, Lesson, Tie

DEEPEST, MOST_CANDIDATES = 4, 30
RARELY, NEARLY_ALWAYS, FEWEST = 0.02, 0.8, 5
ALREADY_TAKEN = 0.3  # An antecedent seldom has two traces of one kind.


class Chosen(NamedTuple):
    tie: Tie
    antecedent: Node
    confidence: float


class _Candidate(NamedTuple):
    node: Node
    up: tuple[Node, ...]
    """The tied node's ancestors, up to the one that the two share."""
    down: tuple[Node, ...]
    """From below that one to the candidate."""


@dataclass(frozen=True, eq=False)
class Linker:
    """Ranks the nodes that another could be tied to.

    Attributes:
        ties: For each empty element that can have an antecedent, its usual `Tie`.
        categories: For each such element, and each tie of a node with words, those of its antecedents.
        single: The elements of which an antecedent has only one, or one in each conjunct.
        needs: For each category that is nearly always an antecedent, the kinds of element that it binds.
    """

    ties: dict[str, Sequence[str]]
    categories: dict[str, list[str]]
    single: list[str]
    needs: dict[str, list[str]]
    model: Classifier

    @classmethod
    def trained(cls, lessons: Sequence[Lesson], seed: int) -> Linker:
        usual, categories = defaultdict[str, Counter[Tie]](Counter), defaultdict[str, set[str]](set)
        for lesson in lessons:
            for node, (tie, antecedents) in lesson.links.items():
                categories[_kind(node, tie)].update(each.category for each in antecedents)
                if node.is_empty:
                    usual[node.form][tie] += 1
        ties = {form: counts.most_common(1)[0][0] for form, counts in usual.items()}
        questions = []
        for draft, links in lessons:
            empties = {
                node: ties[node.form] for node in draft.top.walk() if node.is_empty and node.form in ties
            }
            for node, tie in (empties | {node: link.tie for node, link in links.items()}).items():
                candidates = _candidates(node, categories[_kind(node, tie)])
                right = links[node].antecedents if node in links else []
                answers = [(at, 0) for at, each in enumerate(candidates) if each.node in right]
                if answers or (candidates and not right):
                    questions.append(_question(draft, node, tie, candidates)._replace(answers=answers))
        listed = {kind: sorted(names) for kind, names in categories.items()}
        doubled = Counter(
            node.form
            for _, links in lessons
            for node, _ in _rivals({node: link.antecedents[0] for node, link in links.items()})
        )
        single = sorted(form for form, counts in usual.items() if doubled[form] < RARELY * counts.total())
        return cls(dict(ties), listed, single, _needs(lessons), Classifier.trained(questions, 1, seed))

    def link(self, draft: Draft, tied: Mapping[Node, Tie], empties: Sequence[Node]) -> dict[Node, Chosen]:
        """The surest links are made first."""
        asked = []
        for node, tie in [
            *tied.items(),
            *((e, Tie(*self.ties[e.form])) for e in empties if e.form in self.ties),
        ]:
            if candidates := _candidates(node, self.categories.get(_kind(node, tie), ())):
                chances = self.model.probabilities(_question(draft, node, tie, candidates))[:, 0].tolist()
                asked.append((node, tie, dict(zip((each.node for each in candidates), chances, strict=True))))
        chosen, taken = {}, set[tuple[str, Node]]()
        for node, tie, chances in sorted(asked, key=lambda each: -max(each[2].values())):
            best = max(
                chances, key=lambda each: chances[each] * (ALREADY_TAKEN if (node.form, each) in taken else 1)
            )
            if sum(chances.values()) > 0.5:
                chosen[node] = Chosen(tie, best, chances[best])
                taken |= {(node.form, best)} if node.is_empty else set()
        return chosen

    def drop_rivals(self, links: dict[Node, Chosen], confidences: Mapping[Node, float]) -> None:
        """Of two traces that one antecedent cannot both have, take the less likely out of its tree."""
        for pair in _rivals(
            {node: link.antecedent for node, link in links.items() if node.form in self.single}
        ):
            weaker = min(pair, key=lambda node: confidences[node])
            holder = _holder(weaker)
            is_needed = any(link.antecedent is holder for link in links.values())
            is_alone = holder.parent and holder.parent.start < holder.parent.end and len(holder.children) <= 1
            if all(node in links for node in pair) and holder.parent and is_alone and not is_needed:
                holder.parent.children.remove(holder)
                del links[weaker]

    def add_missing(
        self, draft: Draft, links: dict[Node, Chosen], options: list[Option]
    ) -> dict[Node, float]:
        """Give an antecedent that has no trace, such as a relative pronoun, its likeliest one."""
        bound, added = {link.antecedent for link in links.values()}, dict[Node, float]()
        for node in list(draft.top.walk()) if options else ():
            if (
                node.parent
                and node not in bound
                and _opens(node)
                and (kinds := self.needs.get(node.category))
            ):
                end = node.parent.end
                fitting = [
                    o for o in options if node.end <= o.parent.start < end and kind_of(o.template) in kinds
                ]
                if best := max(fitting, key=lambda option: option.chance, default=None):
                    options.remove(best)
                    [trace] = best.add()
                    added[trace] = best.chance
                    links[trace] = Chosen(Tie(*self.ties[trace.form]), node, best.chance)
        return added


def _needs(lessons: Sequence[Lesson]) -> dict[str, list[str]]:
    seen, bound, kinds = Counter[str](), Counter[str](), defaultdict[str, set[str]](set)
    for draft, links in lessons:
        traces = {link.antecedents[0]: node for node, link in links.items() if node.is_empty}
        for node in filter(_opens, draft.top.walk()):
            seen[node.category] += 1
            if (trace := traces.get(node)) and _holder(trace) is not trace:
                bound[node.category] += 1
                kinds[node.category].add(f"{_holder(trace).category} {trace.form}")
    return {
        name: sorted(kinds[name]) for name in bound if bound[name] >= max(FEWEST, NEARLY_ALWAYS * seen[name])
    }


def _opens(node: Node) -> bool:
    """Whether it is a phrase that stands first, before another phrase."""
    family = node.parent.children if node.parent else []
    return node.is_phrase and len(family) > 1 and family[0] is node and family[-1].is_phrase


def write_indices(top: Node, links: Mapping[Node, Chosen]) -> None:
    """Give each link's two ends one number, so that every index has its partner."""
    ends = {}
    for node, (tie, antecedent, _) in links.items():
        if tie.own != MOVED:
            own = (
                (node, ON_FORM) if tie.own == ON_FORM or _holder(node).is_empty else (_holder(node), tie.own)
            )
            ends[own] = antecedent, tie.antecedent
    groups: dict[tuple[Node, str], set[tuple[Node, str]]] = {}
    for end, other in ends.items():
        joined = groups.get(end, {end}) | groups.get(other, {other})
        groups |= dict.fromkeys(joined, joined)
    numbers: dict[tuple[Node, str], int] = {}
    for node in top.walk() if groups else ():
        for sign in (ON_FORM, "-", "="):
            if group := groups.get((node, sign)):
                if (node, sign) not in numbers:
                    numbers |= dict.fromkeys(group, max(numbers.values(), default=0) + 1)
                entry, number = node.entry, numbers[node, sign]
                indexed = (
                    {"form": f"{entry.form}-{number}"}
                    if sign == ON_FORM
                    else {"label": f"{entry.label}{sign}{number}"}
                )
                node.entry = entry._replace(**indexed)  # type: ignore[arg-type]


def move_back(links: Mapping[Node, Chosen]) -> None:
    """Make the crossing branches. A node is not moved into itself, nor out of a phrase that has no other."""
    for node, (tie, parent, _) in links.items():
        old = node.parent
        has_others = old and any(each is not node and each.start < each.end for each in old.children)
        if tie.own == MOVED and old and has_others and parent not in node.walk():
            old.children.remove(node)
            parent.add(node, sum(child.start <= node.start for child in parent.children))


def _rivals(antecedents: Mapping[Node, Node]) -> list[tuple[Node, Node]]:
    """Like elements with one antecedent, where the phrase that holds one holds the other too."""

    def nest(pair: tuple[Node, Node]) -> bool:
        one, other = (_holder(node).parent or node for node in pair)
        return (
            one.start <= other.start <= other.end <= one.end
            or other.start <= one.start <= one.end <= other.end
        )

    alike = defaultdict[tuple[str, Node], list[Node]](list)
    for node, antecedent in antecedents.items():
        alike[node.form, antecedent] += [node] if node.is_empty else []
    return [pair for nodes in alike.values() for pair in combinations(nodes, 2) if nest(pair)]


def _kind(node: Node, tie: Tie) -> str:
    return node.form if node.is_empty else " ".join(tie)


def _holder(node: Node) -> Node:
    """The phrase that holds only this empty element, or else the node itself."""
    parent = node.parent
    return parent if node.is_empty and parent and parent.start == parent.end else node


def _candidates(node: Node, categories: Sequence[str] | set[str]) -> list[_Candidate]:
    """The nearest nodes that could be its antecedent: its ancestors, and what hangs a little below them."""
    found, child, up = list[_Candidate](), _holder(node), tuple[Node, ...]()
    is_moved, own = not node.is_empty, child.category
    while child.parent and len(found) < 4 * MOST_CANDIDATES:
        up += (child.parent,)
        level: list[tuple[Node, ...]] = [(each,) for each in child.parent.children if each is not child]
        for depth in range(DEEPEST):
            found += (
                _Candidate(down[-1], up, down)
                for down in level
                if (down[-1].is_phrase or (down[-1].is_word and depth < 2))
                and (down[-1].category in categories or (down[-1].category == own and not is_moved))
            )
            level = [(*down, each) for down in level for each in down[-1].children]
        child = child.parent
        if child.parent and len(up) > 1 and child.category in categories and not is_moved:
            found.append(_Candidate(child, up, ()))
    return sorted(found, key=lambda each: len(each.up) + 2 * len(each.down))[:MOST_CANDIDATES]


def _question(draft: Draft, node: Node, tie: Tie, candidates: list[_Candidate]) -> Question:
    holder, kind, words = _holder(node), _kind(node, tie), draft.words
    parent = holder.parent or holder
    shared = [
        kind,
        f"h {kind} {holder.label}",
        f"p {kind} {parent.label}",
        f"b {kind} {words[node.start - 1]}",
    ]
    shared += [f"a {words[node.start]}", f"bt {kind} {draft.tags[node.start - 1]}"]
    above = parent
    for height in range(3):
        above = above.parent or above
        shared.append(f"{height} {kind} {above.label}")
        shared += [f"{height}w {words[draft.keywords[above][0]]}"] if above in draft.keywords else []
    ranks = Counter[tuple[str, bool]]()
    places = []
    for candidate in candidates:
        key = candidate.node.label, candidate.node.start < node.start
        places.append(list(_features(draft, holder, kind, candidate, ranks[key])))
        ranks[key] += 1
    return Question(shared, places, [0])


def _features(draft: Draft, holder: Node, kind: str, candidate: _Candidate, rank: int) -> Iterator[str]:
    other, up, down = candidate
    side = "^" if not down else "<" if other.end <= holder.start else ">"
    label = other.label if other.start < other.end else f"{other.label} {other.children[0].form}"
    ups, downs = " ".join([each.category for each in up[:6]]), " ".join([each.category for each in down])
    distance = min(abs(other.start - holder.end), abs(holder.start - other.end)).bit_length()
    yield from (
        f"c {kind} {side} {label}",
        f"cc {kind} {holder.label} {label}",
        f"r {kind} {side} {rank} {other.category}",
    )
    yield from (
        f"u {kind} {ups} {side}",
        f"d {kind} {up[-1].category} {side} {downs}",
        f"ud {ups} {side} {downs}",
    )
    yield from (
        f"n {kind} {side} {len(up)} {len(down)}",
        f"f {kind} {side} {distance}",
        f"t {kind} {up[-1].label} {label}",
    )
    yield f"s {kind} {other.category == holder.category} {other.functions == holder.functions} {rank > 0}"
    yield from (f"F {kind} {function}" for function in other.functions)
    if other not in draft.keywords:
        return
    first, last = draft.keywords[other]
    yield from (
        f"w {kind} {draft.words[first]}",
        f"z {draft.tags[last]}",
        f"wh {holder.label} {draft.words[first]}",
    )
    if holder in draft.keywords:
        yield f"ww {other.category} {draft.words[draft.keywords[holder][0]]}"
    if (source := draft.source) and holder.parent:
        word, home = source.tops(other)[0], holder.parent if holder.start == holder.end else holder
        is_at_home = home.start <= source.heads[word] < home.end
        is_its_head = home.start < home.end and other.start <= source.heads[source.tops(home)[0]] < other.end
        yield from (
            f"{SOURCE}{kind} {is_at_home} {is_its_head}",
            f"{SOURCE}{is_at_home} {holder.label} {source.relations[word]}",
        )
