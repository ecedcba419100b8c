"""How the target splits, joins and spells words: learned from pairs, and from the two texts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias, TypeVar

from neuraltb.treebank import Node, Sentence, Tree, without_indices
from neuraltb.treebank.alignment import Alignment, letters
from neuraltb.treebank.labels import plain_tag
from neuraltb.whole.tokens import (
    AFTER,
    ANY_TAG,
    BEFORE_NEXT,
    BESIDE,
    CLOSING_QUOTES,
    LONGEST_JOIN,
    OPENING_QUOTES,
    QUOTES,
    Part,
    Tokeniser,
    cut_pattern,
    multiword_tokens,
)

Words: TypeAlias = tuple[str, ...]
Outcomes: TypeAlias = defaultdict[Words, Counter[tuple[str, Words]]]
"""For some words, how often the first had each tag and they became each other words."""
Value = TypeVar("Value")

FEWEST = 3  # Cases that make a habit
CONTRAST = 10  # How many times more one treebank must do a thing than the other
_CLITIC_OR_SIGN = re.compile(r"[-/]|\w{0,1}['’-]\w{1,4}|\w{1,6}['’]")
_JOINED = re.compile(r"[^\W\d_]+['’]?(?:[=_][^\W\d_]+['’]?)+")


def learn_tokeniser(
    target: Sequence[Tree], twins: Sequence[Sentence | None], source: Sequence[Sentence]
) -> Tokeniser:
    """`twins` has the source's tree for each of the target's, or None. `source` has more of the source."""
    source = [*source, *filter(None, twins)]
    texts = [tuple(word.lower() for word in tree.words) for tree in target]
    ours = Counter(word for text in texts for word in text)
    theirs = Counter(word.lower() for sentence in source for word in sentence.words)
    outcomes = _marked(target, texts, theirs) | _paired(target, twins)
    rules = {" ".join(words): rule for words, counts in outcomes.items() if (rule := _rule(words, counts))}
    split_off, attached = _separate_in(ours, theirs), _separate_in(theirs, ours)
    made = {word for rule in rules.values() for words in rule.values() for word in words} | set(split_off)
    return Tokeniser(
        rules,
        dict(_parts(target, texts, made)),
        split_off,
        attached,
        _keeps_contractions(texts, ours, source),
        *_quotes(target),
    )


def _paired(target: Sequence[Tree], twins: Sequence[Sentence | None]) -> Outcomes:
    outcomes: Outcomes = defaultdict(Counter)
    aligned = [
        (tree, twin, Alignment.of(twin.words, tree.words))
        for tree, twin in zip(target, twins, strict=True)
        if twin
    ]
    kept = []
    for tree, twin, alignment in aligned:
        given = [word.lower() for word in twin.words]
        for first, second in alignment.groups:
            if first and second:
                words, made = (
                    tuple(given[first.start : first.stop]),
                    tuple(tree.words[at].lower() for at in second),
                )
                if words == made:
                    kept.append((given, first.start, plain_tag(tree.tags[second.start])))
                elif _is_convention(words, made):
                    outcomes[words][plain_tag(tree.tags[second.start]), made] += 1
    _count_kept(outcomes, kept)
    return outcomes


def _is_convention(words: Words, made: Words) -> bool:
    """The letters must stay, unless it is a contraction. Other differences are those of two editions."""
    ours, theirs = "".join(map(letters, words)), "".join(map(letters, made))
    if max(len(words), len(made)) > LONGEST_JOIN:
        return False
    if len(words) == len(made) or ours == theirs:
        return ours == theirs and (bool(ours) or len(words) == len(made))
    return (
        min(len(words), len(made)) == 1
        and all(map(letters, words + made))
        and max(len(ours), len(theirs)) <= 8
    )


def _marked(target: Sequence[Tree], texts: list[Words], theirs: Counter[str]) -> Outcomes:
    """Where the target marks what it did, as in `a@ @u` and `par=mi`, its text alone shows the rule."""
    outcomes: Outcomes = defaultdict(Counter)
    kept = []
    for tree, text in zip(target, texts, strict=True):
        for at, (word, following) in enumerate(pairwise((*text, ""))):
            tag, mark = plain_tag(tree.tags[at]), word[-1]
            if mark in "@$+" and following[:1] == mark and letters(word) and letters(following):
                outcomes[word[:-1] + following[1:],][tag, (word, following)] += 1
            elif not word.isalnum() and _JOINED.fullmatch(word) and not theirs[word]:
                outcomes[tuple(re.split("[=_]", word))][tag, (word,)] += 1
            kept.append((text, at, tag))
    _count_kept(outcomes, kept)
    return outcomes


def _count_kept(outcomes: Outcomes, kept: Iterable[tuple[Sequence[str], int, str]]) -> None:
    """Count how often the same words stayed as they were."""
    sizes = defaultdict[str, set[int]](set)
    for words in outcomes:
        sizes[words[0]].add(len(words))
    for text, at, tag in kept:
        for size in sizes.get(text[at], ()):
            if (words := tuple(text[at : at + size])) in outcomes and len(words) == size:
                outcomes[words][tag, ()] += 1


def _rule(words: Words, counts: Counter[tuple[str, Words]]) -> dict[str, list[str]] | None:
    by_tag = defaultdict[str, Counter[Words]](Counter)
    # The outcome with no change sorts first, so that in a tie the words stay.
    for (tag, made), count in sorted(counts.items(), key=lambda item: item[0][1]):
        for key in (tag, ANY_TAG):
            by_tag[key][made] += count

    def usual(outcomes: Counter[Words]) -> list[str]:
        [(made, count)] = outcomes.most_common(1)
        is_respelling = len(made) == len(words)
        is_contraction = "".join(map(letters, made)) != "".join(map(letters, words))
        return list(made) if count >= (FEWEST if is_respelling else 1 + is_contraction) else []

    rule = {tag: usual(outcomes) for tag, outcomes in by_tag.items()}
    return rule if any(rule.values()) else None


def _separate_in(one: Counter[str], other: Counter[str]) -> list[str]:
    """The signs and clitics that are words in one text, and only parts of words in the other."""
    found = []
    with_signs = [[(word, n) for word, n in each.items() if not word.isalnum()] for each in (one, other)]
    for piece, count in with_signs[0]:
        if count >= FEWEST and _CLITIC_OR_SIGN.fullmatch(piece):
            pattern = re.compile(cut_pattern(piece))
            here, there = (sum(n for word, n in words if pattern.search(word)) for words in with_signs)
            if count > CONTRAST * here and there >= max(FEWEST, CONTRAST * other[piece] / 3):
                found.append(piece)
    return sorted(found)


def _keeps_contractions(texts: list[Words], ours: Counter[str], source: Sequence[Sentence]) -> bool:
    tokens = {
        (form.lower(), tuple(word.lower() for word in sentence.words[start:end]))
        for sentence in source
        for start, (end, form) in multiword_tokens(sentence).items()
    }
    bigrams = Counter[Words](pair for text in texts if tokens for pair in pairwise(text))
    return sum(ours[form] for form, _ in tokens) > sum(bigrams[words] for _, words in tokens)


def _parts(target: Sequence[Tree], texts: list[Words], made: set[str]) -> Iterator[tuple[str, Part]]:
    seen = defaultdict[str, list[Part]](list)
    for tree, text in zip(target, texts, strict=True):
        if made.intersection(text):
            top = Tree(tree.words, tree.tags, tree.brackets).top
            words = top.words()
            for before, word in zip([None, *words], words, strict=False):
                if text[word.start] in made:
                    seen[text[word.start]].append(_part(word, before))
    return ((form, _commonest(parts)) for form, parts in seen.items())


def _part(word: Node, before: Node | None) -> Part:
    outer, phrases = word, list[str]()
    while outer.parent and outer.parent.parent and len(outer.parent.children) == 1:
        outer = outer.parent
        phrases.insert(0, without_indices(outer.label))
    parent = outer.parent or outer
    if parent.children[0] is outer:
        return Part(word.category, BEFORE_NEXT, parent.category, tuple(phrases))
    return Part(word.category, BESIDE if before and before.parent is parent else AFTER, "", tuple(phrases))


def _quotes(target: Sequence[Tree]) -> tuple[dict[str, Sequence[str]], list[str]]:
    """The usual opening and closing mark for each tag, and all the marks that occur."""
    seen = defaultdict[str, list[str]](list)
    for tree in target:
        for word, tag in zip(tree.words, tree.tags, strict=True):
            if word in QUOTES:
                seen[tag].append(word)
                seen[ANY_TAG].append(word)
    usual: dict[str, Sequence[str]] = {
        tag: [
            _commonest([mark for mark in marks if mark not in others] or marks)
            for others in (CLOSING_QUOTES, OPENING_QUOTES)
        ]
        for tag, marks in seen.items()
    }
    return usual, sorted(set(seen[ANY_TAG]))


def _commonest(values: Iterable[Value]) -> Value:
    return Counter(values).most_common(1)[0][0]
