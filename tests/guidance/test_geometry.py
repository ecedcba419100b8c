from hypothesis import given

from neuraltb.guidance.geometry import NO_UNIT, geometry
from tests.guidance.trees import all_spans, inside, source_trees
from tests.tiny import tree


@given(source_trees())
def test_each_span_is_placed_as_the_definitions_say(source):
    length, placed = len(source.words), geometry(source)
    nodes = list(source.chains())
    units = nodes + [(at, at + 1) for at in range(length) if (at, at + 1) not in nodes]

    def unit(numbers, at):
        return None if numbers[at] == NO_UNIT else units[numbers[at]]

    def largest(candidates):
        return max(candidates, key=lambda span: span[1] - span[0], default=None)

    for at, span in enumerate(all_spans(length)):
        start, end = span
        within = [each for each in units if inside(each, span)]
        tiles = sorted(each for each in within if not any(inside(each, other) for other in within))
        enclosing = min(
            (each for each in nodes if inside(span, each)), key=lambda s: s[1] - s[0], default=None
        )
        siblings = [each for each in units if enclosing and inside(each, enclosing)]
        assert unit(placed.same, at) == (span if span in units else None)
        assert placed.is_node[at] == (span in nodes)
        assert placed.tiles[at] == max(len(tiles), 1)
        assert [unit(placed.first, at), unit(placed.last, at)] == (
            [tiles[0], tiles[-1]] if tiles else [None] * 2
        )
        assert unit(placed.enclosing, at) == enclosing
        assert unit(placed.before, at) == largest(each for each in siblings if each[1] == start)
        assert unit(placed.after, at) == largest(each for each in siblings if each[0] == end)
        assert placed.crossed_left[at] == sum(left < start < right < end for left, right in nodes)
        assert placed.crossed_right[at] == sum(start < left < end < right for left, right in nodes)
        edges = (enclosing[0] == start) + 2 * (enclosing[1] == end) if enclosing else 0
        assert placed.shared_edges[at] == edges


def test_a_head_is_the_first_bare_word_or_else_the_last_childs_head():
    placed = geometry(tree("(S (NP (D the) (N owl)) (VP (V sees) (NP (N mice))))"))
    assert dict(zip(placed.units[:3], placed.head_words, strict=False)) == {("S",): 2, ("NP",): 0, ("VP",): 2}
    heads = [span for span, holds in zip(all_spans(4), placed.holds_head, strict=True) if holds]
    assert heads == [(0, 1), (2, 3)]
