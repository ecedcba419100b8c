import numpy as np

from neuraltb import DependencyTree
from neuraltb.arcs.forest import ArcForest, Labels
from neuraltb.arcs.guidance import guided, with_shared_names
from tests.tiny import tree

WORDS = ("cats", "and", "dogs")
LABELS = Labels(["dep", "cc", "conj:and", "root"], ["X", "NOUN"])


def unsure():
    """It slightly prefers the first relation and the first tag."""
    relations, tags = np.array([0.5, 0, 0, 0]), np.array([0.5, 0])
    return ArcForest(
        LABELS, np.zeros((3, 4)), lambda words, _: np.tile(relations, (len(words), 1)), np.tile(tags, (3, 1))
    )


def test_a_name_that_both_schemes_have_is_kept():
    source = DependencyTree(WORDS, ["NOUN", "KON", "NOUN"], [0, 3, 1], ["root", "Coord", "conj"])
    arcs = guided(with_shared_names(unsure(), WORDS, source), WORDS, source).decode(heads={0: 0, 1: 3})
    assert (arcs.relations, arcs.tags) == (("root", "dep", "conj:and"), ("NOUN", "X", "NOUN"))


def test_a_relation_is_not_carried_to_another_head():
    source = DependencyTree(WORDS, ["NOUN"] * 3, [0, 3, 1], ["root", "cc", "conj"])
    arcs = with_shared_names(unsure(), WORDS, source).decode(heads={0: 0, 1: 1, 2: 1})
    assert arcs.relations == ("root", "dep", "conj:and")


def test_brackets_draw_the_arcs_into_their_phrases():
    arcs = guided(unsure(), WORDS, tree("(NP (N cats) (CONJP (C and) (N dogs)))")).decode()
    assert arcs.heads[1] == 3 or arcs.heads[2] == 2
