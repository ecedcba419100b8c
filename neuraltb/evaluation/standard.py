"""The default way to count: punctuation goes by the gold tags, so every sentence is scored."""

from collections import Counter
from collections.abc import Container, Sequence

from neuraltb.evaluation.alignment import check_alignment
from neuraltb.evaluation.comparison import Comparison, match, phrases, summarise, surviving
from neuraltb.evaluation.punctuation import punctuation_tags
from neuraltb.evaluation.score import Counts, Score
from neuraltb.treebank.labels import category, plain_tag
from neuraltb.treebank.tree import Tree


def score_trees(gold: Sequence[Tree], predicted: Sequence[Tree]) -> Score:
    check_alignment(gold, predicted)
    punctuation = punctuation_tags(gold)
    return summarise([_compare(*pair, punctuation) for pair in zip(gold, predicted, strict=True)])


def count_brackets(gold_tree: Tree, predicted_tree: Tree, punctuation: Container[str]) -> Counts:
    """Count one sentence's brackets as `evaluate` does, and nothing else. Add them up with `Counts.total`."""
    if len(gold_tree.words) != len(predicted_tree.words):
        check_alignment([gold_tree], [predicted_tree])
    kept = [tag not in punctuation for tag in gold_tree.tags]
    gold, predicted = (
        Counter(
            (start, end, category(label)) for start, end, label in surviving(tree.brackets, kept).values()
        )
        for tree in (gold_tree, predicted_tree)
    )
    return Counts((gold & predicted).total(), gold.total(), predicted.total())


def _compare(gold_tree: Tree, predicted_tree: Tree, punctuation: Container[str]) -> Comparison:
    kept = [tag not in punctuation for tag in gold_tree.tags]
    gold, predicted = (phrases(tree.brackets, kept, category) for tree in (gold_tree, predicted_tree))
    tags = zip(kept, gold_tree.tags, predicted_tree.tags, strict=True)
    right_tags = sum(scored and plain_tag(wanted) == plain_tag(found) for scored, wanted, found in tags)
    return Comparison(len(kept), sum(kept), right_tags, gold, predicted, match(gold, predicted))
