"""Learn a fact's relations from its shortest confident sentences, as Howlett and Curran propose."""

from collections import Counter
from collections.abc import Sequence

from neuraltb.harvesting.facts import Fact, Pattern, folded, placed, places
from neuraltb.model.heads import Heads
from neuraltb.treebank import Tree
from neuraltb.treebank.constraints import ANY_WORD

CONFIDENT = 0.75
SHORTEST = 8
SUPPORT = 2
LONGEST_CHAIN = 4  # Keywords further apart than this only happen to share a sentence.


def learn_patterns(fact: Fact, parses: Sequence[Tree], heads: Heads) -> tuple[Pattern, ...]:
    """Each way of joining the keywords that several simple sentences agree on, the commonest first."""
    confident = [tree for tree in parses if (tree.confidence or 0) >= CONFIDENT]
    simple = sorted(confident, key=lambda tree: len(tree.words))[:SHORTEST]
    votes = Counter(pattern_of(fact, folded(tree.words), heads.governors([tree])[0]) for tree in simple)
    return tuple(pattern for pattern, count in votes.most_common() if pattern and count >= SUPPORT)


def pattern_of(fact: Fact, words: tuple[str, ...], governors: Sequence[int]) -> Pattern:
    """A chain down to each keyword from the nearest one above it, or from the word that joins them all."""
    keywords = {places(phrase, words)[0] + at for phrase in fact.keywords for at in range(len(phrase))}
    paths = {word: [word] for word in keywords}
    for path in paths.values():
        while governors[path[-1]]:
            path.append(governors[path[-1]] - 1)
    top = next(word for word in paths[min(keywords)] if all(word in path for path in paths.values()))
    chains = []
    for word in keywords - {top}:
        steps = next(at for at, above in enumerate(paths[word]) if at and above in keywords | {top})
        chains.append((words[paths[word][steps]], *[ANY_WORD] * (steps - 1), words[word]))
    pattern = tuple(sorted(chains))
    return pattern if placed(pattern, words) and max(map(len, pattern)) <= LONGEST_CHAIN else ()
