"""What is learned of a target, and read of a source, before any arc is scored."""

from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from neuraltb import DependencyTree
from neuraltb.arcs.analysis import EMPTIES, PART, TIE, Analysis
from neuraltb.arcs.conventions import Conventions
from neuraltb.arcs.phrases import SourceReader
from neuraltb.treebank.dependency import find_fault
from tests.tiny import PAIRED, TARGET, tree


def chain(words, heads):
    return Analysis.of(DependencyTree(words, ["X"] * len(words), heads, [f"r{n}" for n in range(len(words))]))


def test_conventions_need_evidence():
    clause = DependencyTree(
        ["The", "owl", "sleeps"], ["DET", "NOUN", "VERB"], [2, 3, 0], ["det", "nsubj", "root"]
    )
    few, many = Conventions.of([clause] * 3), Conventions.of([clause] * 30)
    assert (few.root, few.single, few.children, few.sides) == (["root"], [], {}, {})
    assert "nsubj" in many.single and many.children["det"] == [] and many.sides["det"] == 1
    twice = DependencyTree(
        ["It", "it", "is"], ["PRON", "PRON", "VERB"], [3, 3, 0], ["nsubj", "nsubj:x", "root"]
    )
    assert "nsubj" not in Conventions.of([clause] * 30 + [twice]).single


def test_a_split_word_stays_together_and_a_joined_one_takes_after_its_head():
    split = chain(["du", "pain"], [2, 0]).aligned(["de", "le", "pain"])
    assert (split.heads, split.labels) == ((3, 1, 0), ("r0", PART, "r1"))
    joined = chain(["a", "snow", "owl"], [3, 3, 0]).aligned(["a", "snowowl"])
    assert (joined.heads, joined.labels) == ((2, 0), ("r0", "r2"))


@given(st.data())
def test_any_tokenisation_gives_a_tree(data):
    text = data.draw(st.text("abc.", min_size=1, max_size=12))

    def cut(text):
        cuts = sorted({0, len(text), *data.draw(st.lists(st.integers(0, len(text))))})
        return [text[start:end] for start, end in pairwise(cuts)]

    old, new = cut(text), cut(text.replace(".", "") + "." * data.draw(st.integers(1, 2)))
    order, heads = data.draw(st.permutations(range(len(old)))), [0] * len(old)
    for at, word in enumerate(order[1:], 1):
        heads[word] = 1 + data.draw(st.sampled_from(order[:at]))
    found = chain(old, heads).aligned(new)
    assert list(found.words) == new and find_fault(found.heads) is None


def test_brackets_are_read_with_their_heads_and_traces():
    twins = {each.words: each for each in PAIRED}
    reader = SourceReader.trained(
        [(t, Analysis.of(twins[t.words])) for t in TARGET if t.words in twins], 1, True
    )
    found = reader(
        tree(
            "(S (NP-TPC-1 (DT the) (NN ball)) (NP-SBJ (DT the) (NN dog))"
            " (VP (VBD found) (NP (-NONE- *T*-1))))"
        )
    )
    assert (found.heads, found.labels) == ((2, 5, 4, 5, 0), ("DT", "NP-TPC", "DT", "NP-SBJ", "S"))
    assert found.ties[1] == 5 and dict(found.features[1])[TIE] == "*T* NP"
    assert dict(found.features[4])[EMPTIES] == "NP:*T*"
