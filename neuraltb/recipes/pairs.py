"""A target tree and its source as one example, over the source's words, since a converter will read those."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from neuraltb.conversion.details import detailed_example
from neuraltb.model.example import Example
from neuraltb.model.scheme import Chain, Scheme, category_chains
from neuraltb.treebank import Bracket, Tree, category
from neuraltb.treebank.alignment import Alignment, letters

LONGEST_SEARCHED_CHAIN = 8


def as_pairs(examples: Sequence[Example], scheme: Scheme) -> list[Example]:
    """Those with no source stay over their own words. All true trees get only chains that `scheme` has."""
    tags = Counter(
        (not letters(word), tag)
        for each in examples
        if each.gold
        for word, tag in zip(each.words, each.gold.tags, strict=True)
    )
    # A word that only the source has is nearly always punctuation.
    _, other_tag = max(tags, key=lambda key: (key[0], tags[key]), default=(True, ""))
    found = []
    for example in examples:
        gold, twin = example.gold, example.guide or example.source
        assert gold is not None
        if twin is not None:
            if twin.words != gold.words:
                gold = Alignment.of(gold.words, twin.words).carried(gold, other_tag)
            example = detailed_example(twin, example.details.context)._replace(weight=example.weight)
        found.append(example._replace(gold=within(scheme, gold)))
    return found


def within(scheme: Scheme, tree: Tree) -> Tree:
    """The parser and the converter vote on the same chains, so a new one becomes the nearest known."""
    chains = category_chains(tree)
    if all(chain in scheme.chain_numbers for chain in chains.values()):
        return tree
    labels = tree.chains()
    brackets = (
        Bracket(*span, label)
        for span, chain in chains.items()
        for label in _nearest(scheme, labels.get(span, ()), span == (0, len(tree.words)))
    )
    return Tree(tree.words, tree.tags, brackets)


def _nearest(scheme: Scheme, labels: Chain, is_whole: bool) -> Chain:
    for size in range(len(labels), 0, -1):
        for kept in combinations(labels[: max(size, LONGEST_SEARCHED_CHAIN)], size):
            if tuple(map(category, kept)) in scheme.chain_numbers:
                return kept
    return scheme.chains[0] if is_whole and () not in scheme.chain_numbers else ()
