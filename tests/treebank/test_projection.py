from itertools import product

from neuraltb.treebank import DependencyTree, as_brackets
from neuraltb.treebank.dependency import find_fault
from neuraltb.treebank.projection import projections


def ancestors(heads, word):
    chain = [word]
    while chain[-1] and len(chain) <= len(heads):
        chain.append(heads[chain[-1] - 1])
    return chain


def spans_by_lifting(heads):
    """Lift the deepest non-projective arc, one step at a time, until there is none."""
    heads, words = list(heads), range(1, len(heads) + 1)

    def crosses(word):
        head = heads[word - 1]
        return any(
            head not in ancestors(heads, other) for other in range(min(word, head) + 1, max(word, head))
        )

    while crossing := [word for word in words if crosses(word)]:
        word = max(crossing, key=lambda word: len(ancestors(heads, word)))
        heads[word - 1] = heads[heads[word - 1] - 1]
    below = [[other for other in words if word in ancestors(heads, other)] for word in words]
    return [(min(span) - 1, max(span)) for span in below]


def test_every_small_tree_against_lifting_arc_by_arc():
    for heads in product(range(6), repeat=5):
        is_tree = all(ancestors(heads, word)[-1] == 0 for word in range(1, 6))
        assert (find_fault(heads) is None) == is_tree
        if is_tree:
            assert projections(heads) == spans_by_lifting(heads)


def test_roots_stand_side_by_side_and_fine_tags_are_preferred():
    tree = DependencyTree(
        words=("Oh", "owls", "hunt"),
        tags=("INTJ", "NOUN", "VERB"),
        fine_tags=("_", "NNS", "VBP"),
        heads=(0, 3, 0),
        relations=("root", "nsubj", "root"),
    )
    brackets = as_brackets(tree)
    assert str(brackets) == "( (root (INTJ Oh)) (root (nsubj (NNS owls)) (VBP hunt)))"
    assert as_brackets(brackets) is brackets


def test_a_chain_deeper_than_the_recursion_limit():
    assert projections(range(1500)) == [(start, 1500) for start in range(1500)]
