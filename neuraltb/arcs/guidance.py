"""A source tree as a term on a parser's arcs, before anything is known of how the two schemes correspond."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neuraltb.arcs.analysis import Analysis, origins_of
from neuraltb.arcs.conventions import kind_of
from neuraltb.arcs.forest import ArcForest
from neuraltb.arcs.scorer import log_softmax
from neuraltb.arcs.spanning import best_projective_tree
from neuraltb.treebank import DependencyTree, Node, Sentence, Tree

BOOST, PULL = 6.0, 5.0  # In log odds
SECOND_STEP_SHARE = 0.6
SAME_TAG, SAME_RELATION = 8.0, 5.0  # In log odds


def guided(forest: ArcForest, words: Sequence[str], source: Sentence) -> ArcForest:
    """Boost the arcs that fit the source's structure, whichever words the target takes as heads."""
    if isinstance(source, DependencyTree):
        term = _closeness(Analysis.of(source).aligned(words).heads)
    else:
        term = _within_phrases(source, words, log_softmax(forest.head_scores))
    return replace(forest, head_scores=forest.head_scores + BOOST * term)


def with_shared_names(forest: ArcForest, words: Sequence[str], source: Sentence) -> ArcForest:
    """Dependency schemes often share names, such as `NOUN` or `conj`, and mostly mean the same by them."""
    if not isinstance(source, DependencyTree):
        return forest
    read, labels = Analysis.of(source).aligned(words), forest.labels
    is_same_tag = np.array(read.tags)[:, None] == np.array(labels.tags)
    is_same_kind = np.array([kind_of(each) for each in read.labels])[:, None] == labels.kinds
    source_heads = np.array(read.heads)

    def relation_scores(words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        is_same = is_same_kind[words] & (source_heads[words] == heads)[:, None]
        return forest.relation_scores(words, heads) + SAME_RELATION * is_same

    return replace(
        forest, relation_scores=relation_scores, tag_scores=forest.tag_scores + SAME_TAG * is_same_tag
    )


def drawn_to(forest: ArcForest, heads: Sequence[int]) -> ArcForest:
    scores = forest.head_scores.copy()
    scores[np.arange(len(heads)), heads] += PULL
    return replace(forest, head_scores=scores)


def _closeness(heads: Sequence[int]) -> np.ndarray:
    """Schemes mostly differ in which of two words is the head, so a head is seldom over two steps away."""
    links = np.zeros((len(heads) + 1,) * 2, np.float32)
    links[np.arange(len(heads)) + 1, heads] = 1
    links += links.T
    return np.maximum(links, SECOND_STEP_SHARE * (links @ links > 0))[1:]


def _within_phrases(tree: Tree, words: Sequence[str], scores: np.ndarray) -> np.ndarray:
    """1 for the arcs of a good tree in which only one word of each phrase has its head outside.

    From the lowest phrase up, the children's head words get the best tree among themselves.
    """
    places, chances = origins_of(tree.words, words), np.exp(scores)
    heads, below, term = dict[Node, int](), dict[Node, list[int]](), np.zeros_like(scores)
    for node in reversed(list(tree.top.walk())):
        if node.is_word and places[node.start]:
            below[node] = list(places[node.start])
            options = below[node]
        else:
            below[node] = [word for child in node.children for word in below[child]]
            options = sorted({heads[child] for child in node.children if child in heads})
        if len(options) == 1:
            heads[node] = options[0]
        elif options:
            rows = np.array(options)
            inside = chances[rows][:, np.unique(below[node]) + 1].sum(1)
            own = np.column_stack([np.log((1 - inside).clip(1e-6)), scores[rows][:, rows + 1]])
            found = best_projective_tree(own)
            heads[node] = options[int(found.argmin())]
            term[rows[found > 0], rows[found[found > 0] - 1] + 1] = 1
    return term
