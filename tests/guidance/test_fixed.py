import math

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from neuraltb.errors import InputError
from neuraltb.guidance.fixed import FixedGuidance
from neuraltb.guidance.label_map import learn_label_map, read_label_map
from neuraltb.guidance.scored import Scored
from neuraltb.model.decoding.forest import best_nodes
from tests.guidance.trees import all_spans, all_trees, cross, inside, source_trees
from tests.tiny import tree

CHAINS = [("X",), ("Y",)]


def decode(source, scores, penalty=math.inf, boost=3.0, label_map=None):
    guided = FixedGuidance(penalty, boost, label_map or {}, CHAINS)(Scored([source], scores))
    nodes, spans = best_nodes(guided, [len(source.words)]), all_spans(len(source.words))
    return {spans[at]: CHAINS[chain][0] for at, chain in zip(*nodes[:2], strict=True)}


def wishes(length, wanted):
    return torch.tensor([[wanted.get(span, -5.0), -9.0] for span in all_spans(length)])


def conflicts(spans, nodes):
    """The paper's two criteria, stated on whole trees."""
    for span in spans:
        if any(cross(span, node) for node in nodes):
            return True
        parent = min((node for node in nodes if inside(span, node)), key=lambda s: s[1] - s[0], default=None)
        if span not in nodes and span[1] - span[0] > 1 and parent and parent not in spans:
            return True
    return False


@given(source_trees(longest=5), st.integers(0, 10_000))
def test_the_paper_preset_finds_the_best_tree_without_a_conflict(source, seed):
    length, nodes = len(source.words), set(source.chains())
    scores = 3 * torch.randn(len(all_spans(length)), 2, generator=torch.Generator().manual_seed(seed))
    worth = {
        span: float(row.max()) + math.log(3) * (span in nodes)
        for span, row in zip(all_spans(length), scores, strict=True)
    }
    allowed = [spans for spans in all_trees(length) if not conflicts(spans, nodes)]
    assert set(decode(source, scores)) == max(allowed, key=lambda spans: sum(worth[span] for span in spans))


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        ({(0, 3): 1, (1, 3): 1}, {(0, 3), (1, 3)}),  # more structure inside a node is compatible
        ({(0, 2): 9}, {(0, 2), (0, 3)}),  # the third word would be raised, and the group is worth the node
        ({(0, 2): 1}, set()),  # the same, but it is not
        ({(2, 4): 9}, set()),  # it crosses
    ],
)
def test_the_cases_of_the_papers_figure_4(wanted, expected):
    source = tree("(s (n (t a) (t b) (t c)) (t d))")
    assert set(decode(source, wishes(4, wanted))) - {(0, 4)} == expected


def test_a_finite_penalty_yields_to_a_sure_parser():
    source = tree("(s (n (t a) (t b)) (t c))")
    assert (1, 3) in decode(source, wishes(3, {(1, 3): 3}), penalty=2)
    assert (1, 3) not in decode(source, wishes(3, {(1, 3): 1}), penalty=2)


def test_the_label_map_prunes_labels_but_leaves_the_sentence_a_node():
    source, scores = tree("(s (n-sbj (t a) (t b)) (t c))"), torch.tensor([[2.0, 1.0]] * 6)
    found = decode(source, scores, label_map={"n": frozenset("Y"), "s": frozenset()})
    assert (found[0, 2], found[0, 3]) == ("Y", "X")


def test_a_label_map_is_learned_from_where_the_parser_agrees():
    source = tree("(s (n (t a) (t b)) (t c))")
    scores = wishes(3, {(0, 2): 9, (0, 3): -30})
    assert learn_label_map([Scored([source] * 10, scores.repeat(10, 1))], CHAINS) == {"n": {"X"}, "s": {"Y"}}
    assert learn_label_map([Scored([source], scores)], CHAINS) == {}


def test_a_label_map_file(tmp_path):
    file = tmp_path / "map.txt"
    file.write_text("# source, then targets\nnmod:poss X Y\n\ndet\n")
    assert read_label_map(file, {"X", "Y"}) == {"nmod:poss": {"X", "Y"}, "det": set()}
    with pytest.raises(InputError, match=r"map.txt:2: the target has no category 'Y'"):
        read_label_map(file, {"X"})
