"""Scores for whole trees: tokens, brackets, function tags, empty elements and their antecedents.

Everything is placed by the number of letters before it, so the two sides may be tokenised differently.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from neuraltb.evaluation.places import counted_letters, gold_places
from neuraltb.evaluation.score import Counts, WholeScore
from neuraltb.treebank import labels
from neuraltb.treebank.crossing import make_continuous
from neuraltb.treebank.node import PIECE, Node
from neuraltb.treebank.traces import coindexed, full_label
from neuraltb.treebank.tree import Tree

Span: TypeAlias = tuple[int, int]
Items: TypeAlias = dict[str, Counter[Hashable]]

_ROOTS = ("", "ROOT", "TOP")


class _Text(NamedTuple):
    """The letters of a sentence, and which of them each word has."""

    letters: str
    of_leaves: dict[Node, Span]


class _Side(NamedTuple):
    """What is counted in one tree."""

    items: Items
    empties: dict[Node, tuple[Hashable, Hashable]]
    """What must match of each empty element, and of its antecedents."""


class EmptyErrors(NamedTuple):
    """Predicted empty elements go by their numbers in the order of `walk`."""

    extra: dict[int, Node]
    mislinked: dict[int, Node]
    missed: list[Node]


def score_whole(gold: Sequence[Tree], predicted: Sequence[Tree]) -> WholeScore:
    """Score trees that are known to be of the same sentences."""
    counts, exact = defaultdict[str, list[Counts]](list), 0
    has_crossing = any(tree.gapped_phrases() for tree in gold)
    for pair in zip(gold, predicted, strict=True):
        wanted, found = (side.items for side in _sides(*pair, has_crossing))
        exact += wanted == found
        for name, items in wanted.items():
            counts[name].append(Counts((items & found[name]).total(), items.total(), found[name].total()))
    return WholeScore.of({name: Counts.total(each) for name, each in counts.items()}, exact, len(gold))


def empty_element_errors(gold: Tree, predicted: Tree) -> EmptyErrors:
    """The mistakes behind `empty` and `antecedents`, in one sentence."""
    wanted, found = ({**side.empties} for side in _sides(gold, predicted, has_crossing=False))
    numbers = {node: number for number, node in enumerate(found)}
    mislinked = []
    for parts in (2, 1):  # First those that are right with their antecedents, and then without
        for node, key in list(found.items()):
            if twin := next((other for other, own in wanted.items() if own[:parts] == key[:parts]), None):
                del found[node], wanted[twin]
                mislinked += [node] * (parts == 1)
    return EmptyErrors(
        {numbers[node]: node for node in found}, {numbers[node]: node for node in mislinked}, list(wanted)
    )


def _sides(gold: Tree, predicted: Tree, has_crossing: bool) -> list[_Side]:
    tops = gold.top, predicted.top
    texts = [_text(top) for top in tops]
    both = []
    for tree, top, text in zip((gold, predicted), tops, texts, strict=True):
        places, partners = gold_places(text.letters, texts[0].letters), coindexed(top)
        crossing = _discontinuous_items(top, text, places) if has_crossing else {}
        if tree.annotation and tree.annotation.order:
            make_continuous(top)
        items, empties = _side(top, text, places, partners)
        both.append(_Side(items | crossing, empties))
    return both


def _text(top: Node) -> _Text:
    """A word that its file splits counts as its parts."""
    parts: dict[Node, list[Node]] = {}
    for node in top.walk():
        if node.is_word:
            parts[node] = [node]
        elif node.entry.kind == PIECE and parts:
            parts[next(reversed(parts))].append(node)
    words = sorted(parts, key=lambda word: word.start)
    lengths: dict[Node, int] = {}
    for word in words:
        later = {piece: len(counted_letters(piece.form)) for piece in parts[word][1:]}
        lengths |= {word: len(counted_letters(word.form)) - sum(later.values()), **later}
    ends = zip(lengths.items(), accumulate(lengths.values()), strict=True)
    spelled = "".join(counted_letters(word.form) for word in words)
    return _Text(spelled, {leaf: (end - length, end) for (leaf, length), end in ends})


def _side(top: Node, text: _Text, places: Sequence[int], partners: dict[Node, list[Node]]) -> _Side:
    """No branch of the tree may cross."""
    spans, passed = dict[Node, Span](), 0
    for node, is_opening in top.tour():
        start = passed if is_opening else spans[node][0]
        if node in text.of_leaves:
            passed = text.of_leaves[node][1]
        spans[node] = start, passed
    placed = {node: (places[start], places[end]) for node, (start, end) in spans.items()}
    lettered = [node for node, (start, end) in spans.items() if start < end]
    phrases = [node for node in lettered if _is_scored_phrase(node)]

    empties: dict[Node, tuple[Hashable, Hashable]] = {}
    for node, others in partners.items():
        # An index that several empty elements share ties them all to the phrase with words.
        overt = [each for each in others if placed[each][0] < placed[each][1]]
        empties[node] = (
            (placed[node][0], labels.without_indices(node.form), _category(node.parent or top)),
            tuple(sorted((_category(each), placed[each]) for each in overt or others)),
        )
    items: Items = {
        "tokens": Counter(placed[node] for node in lettered if node in text.of_leaves),
        "brackets": Counter((placed[node], _category(node)) for node in phrases),
        "functions": Counter(
            (placed[node], _category(node), tag)
            for node in phrases
            for tag in labels.functions(full_label(node))
        ),
        "empty": Counter(element for element, _ in empties.values()),
        "antecedents": Counter(empties.values()),
    }
    return _Side(items, empties)


def _discontinuous_items(top: Node, text: _Text, places: Sequence[int]) -> Items:
    """Each phrase as its category and its unbroken runs of letters, so punctuation makes no gap."""
    runs: dict[Node, list[Span]] = {}
    phrases, gapped = Counter[Hashable](), Counter[Hashable]()
    for node in reversed(list(top.walk())):
        own = [text.of_leaves[node]] if node in text.of_leaves else []
        runs[node] = joined = list[Span]()
        for start, end in sorted(own + [run for child in node.children for run in runs[child]]):
            if start < end:
                joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, end))
        if joined and _is_scored_phrase(node):
            phrase = _category(node), *((places[start], places[end]) for start, end in joined)
            phrases[phrase] += 1
            if len(joined) > 1:
                gapped[phrase] += 1
    return {"discontinuous": phrases, "gapped": gapped}


def _is_scored_phrase(node: Node) -> bool:
    return node.is_phrase and node.parent is not None and node.label not in _ROOTS


def _category(node: Node) -> str:
    return labels.category(full_label(node))
