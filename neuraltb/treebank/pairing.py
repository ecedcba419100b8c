"""Finding the sentences that stand in two treebanks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.treebank.alignment import Alignment, letters
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.spelling import sentence_key
from neuraltb.treebank.tree import Tree, preview

LEAST_SIMILARITY = 0.9  # Below this share of letters in common, two sentences are different ones.
GRAM, RAREST_GRAMS, CANDIDATES = 4, 12, 3
MOST_NAMED = 10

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


def align_pairs(trees: Sequence[Sentence], paired: Sequence[Paired]) -> list[Paired | None]:
    """As `match_pairs`, but the two sides may split and spell their words differently.

    It says how many sentences of `paired` found no tree, which they are, and why.
    """
    twins: list[int | None] = [None] * len(trees)
    used = set[int]()
    for key in (sentence_key, text_letters):
        by_key = defaultdict(list)
        for number, sentence in enumerate(paired):
            by_key[key(sentence.words)].append(number)
        turns = Counter[object]()
        for at, tree in enumerate(trees):
            if twins[at] is None and (own := key(tree.words)) and (numbers := by_key.get(own)):
                twins[at] = numbers[turns[own] % len(numbers)]
                turns[own] += 1
        used.update(number for number in twins if number is not None)

    known = {text_letters(tree.words) for tree, twin in zip(trees, twins, strict=True) if twin is not None}
    left = [number for number in range(len(paired)) if number not in used]
    reasons = {n: "its tree has a pair already" for n in left if text_letters(paired[n].words) in known}
    free = {at: tree for at, tree in enumerate(trees) if twins[at] is None}
    near = near_matches(free, {number: paired[number] for number in left if number not in reasons})
    for similarity, number, at in sorted(near, reverse=True):
        if similarity >= LEAST_SIMILARITY and twins[at] is None and number not in used:
            twins[at] = number
            used.add(number)
        elif 0.5 <= similarity < LEAST_SIMILARITY:
            reasons.setdefault(number, f"the nearest tree has only {similarity:.0%} of its letters")
    unused = [(n, paired[n], reasons.get(n, "no tree has its letters")) for n in left if n not in used]
    matches = [None if number is None else paired[number] for number in twins]
    _report(trees, matches, unused)
    return matches


def text_letters(words: Sequence[str]) -> str:
    return "".join(map(letters, words))


def near_matches(trees: dict[int, Sentence], paired: dict[int, Paired]) -> Iterator[tuple[float, int, int]]:
    """The similarity, the sentence and the tree, for the few trees that share its rarest runs of letters."""
    index = defaultdict(list)
    for at, tree in trees.items() if paired else ():
        for gram in _grams(tree.words):
            index[gram].append(at)
    for number, sentence in paired.items():
        holders = sorted((index[gram] for gram in _grams(sentence.words) if gram in index), key=len)
        shared = Counter(at for each in holders[:RAREST_GRAMS] for at in each)
        for at, _ in shared.most_common(CANDIDATES):
            yield Alignment.of(trees[at].words, sentence.words).similarity, number, at


def _grams(words: Sequence[str]) -> list[str]:
    text = f" {text_letters(words)} "
    return sorted({text[at : at + GRAM] for at in range(max(len(text) - GRAM, 0) + 1)})


def _report(
    trees: Sequence[Sentence], matches: Sequence[Sentence | None], unused: Sequence[tuple[int, Sentence, str]]
) -> None:
    """Each unused sentence comes with its number among the paired ones, and the reason."""
    pairs = [(tree, match) for tree, match in zip(trees, matches, strict=True) if match is not None]
    if not pairs and unused:
        first = unused[0][1]
        raise InputError(
            f"none of the {len(unused):,} paired sentences has the letters of a target tree (the first is "
            f"'{' '.join(first.words[:12])}'); --paired takes the target's own sentences",
            first.location or Location("paired"),
        )
    respelled = sum(sentence_key(tree.words) != sentence_key(match.words) for tree, match in pairs)
    say(
        f"Matched {len(pairs):,} of {len(trees):,} target trees with paired sentences"
        + (f", {respelled:,} of them split or spelled differently" if respelled else "")
        + f"; {len(unused):,} paired sentences matched no tree."
    )
    for _, sentence, reason in unused[:MOST_NAMED]:
        say(f"  {sentence.location or sentence.id or 'paired'}: {reason} ({preview(sentence.words)})")
    if rest := {
        n: str(each.location or each.id or preview(each.words)) for n, each, _ in unused[MOST_NAMED:]
    }:
        say(f"  and {len(rest):,} more: {_shortened(rest)}")


def _shortened(places: Mapping[int, str]) -> str:
    """`a:1, a:5` becomes `a:1, 5`. A run of sentences is named by its ends, as `5 to 90`."""
    text, last = "", None
    for number, place in places.items():
        if number - 1 in places and number + 1 in places:
            continue
        file, _, line = place.rpartition(":")
        text += (" to " if number - 1 in places else ", ") + (line if file and file == last else place)
        last = file
    return text.removeprefix(", ")
