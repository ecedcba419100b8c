from hypothesis import strategies as st

from neuraltb.treebank import Bracket, Tree
from tests.chart import enumeration


def cross(one, other):
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def inside(one, other):
    return other[0] <= one[0] and one[1] <= other[1] and one != other


def all_spans(length):
    return [(start, end) for start in range(length) for end in range(start + 1, length + 1)]


def all_trees(length):
    spans = all_spans(length)
    return [{spans[at] for at in tree} for tree in enumeration.all_trees(length)]


@st.composite
def source_trees(draw, longest=8):
    length = draw(st.integers(1, longest))
    spans = []
    for span in draw(st.lists(st.sampled_from(all_spans(length)), max_size=2 * length)):
        if not any(cross(span, other) for other in spans):
            spans.append(span)
    spans.sort(key=lambda span: (span[0], -span[1]))
    brackets = tuple(Bracket(*span, draw(st.sampled_from("abc"))) for span in spans)
    return Tree(tuple(f"w{n}" for n in range(length)), ("T",) * length, brackets)
