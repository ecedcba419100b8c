from dataclasses import replace
from xml.etree import ElementTree

import nltk
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import neuraltb
from neuraltb import DependencyTree, Drawing, Tree
from neuraltb.drawing import visible
from tests.tiny import DEV, SOURCE, tree
from tests.treebank.strategies import dependency_trees, trees

ARCS = DependencyTree(("a", "b", "c"), ("D", "N", "V"), (2, 3, 0), ("det", "nsubj", "root"))


def texts(svg):
    return {each.text: each for each in ElementTree.fromstring(svg).findall(".//{*}text")}


@given(st.one_of(trees(), dependency_trees()))
def test_any_words_and_labels_stay_text(sentence):
    labels = sentence.relations if hasattr(sentence, "relations") else [b.label for b in sentence.brackets]
    wanted = {visible(text) for text in (*sentence.words, *sentence.tags, *labels)}
    assert set(texts(sentence._repr_svg_())) == wanted
    shown = str(Drawing.of(sentence))
    assert len(shown.split("\n")) == len(sentence.words)
    assert all(text.strip() in shown for text in wanted) and visible(
        shown.replace("\n", "")
    ) == shown.replace("\n", "")


def test_a_source_and_its_conversion_share_their_words_and_show_their_marks():
    converted = replace(tree("(S (X a) (VP (Y b) (Z c)))"), bracket_confidences=(0.9, 0.5), confidence=0.7)
    drawing = neuraltb.show(ARCS, converted, gold=tree("(S (NP (X a) (Y b)) (Z c))"))
    assert str(drawing).splitlines() == [
        "S┬─────── X  a  D    det <┐",
        " └VP!?×┬─ Y  b  N nsubj× ─┴<┐",
        "       └─ Z  c  V   root ───┘",
    ]
    places = {text: int(each.get("y")) for text, each in texts(drawing.svg()).items()}
    assert places["S"] < places["VP !?×"] < places["a"] == places["c"] < places["nsubj ×"]


def test_right_to_left_text_is_mirrored_and_chinese_is_aligned():
    places = texts(tree("(S (N הכלב) (V ישן))")._repr_svg_())
    assert int(places["הכלב"].get("x")) > int(places["ישן"].get("x"))
    chinese = replace(ARCS, words=("这只", "猫", "ok"))
    assert (
        len(
            {
                cell_len(line[: line.index(tag)])
                for line, tag in zip(str(Drawing.of(chinese)).splitlines(), "DNV", strict=True)
            }
        )
        == 1
    )


def test_the_deepest_tree_draws():
    count = 1500
    deep = Tree(
        ("w",) * count, ("T",) * count, tuple(neuraltb.Bracket(at, count, "X") for at in range(count))
    )
    assert deep._repr_svg_().count(">X<") == str(Drawing.of(deep)).count("X") == count


def test_treebanks_and_scores_are_short_tables():
    page = (neuraltb.Treebank([tree("(S (X <i>))")]) + SOURCE)._repr_html_()
    assert "101 sentences" in page and "&lt;i&gt;" in page and page.count("<tr>") == 6
    assert neuraltb.evaluate(DEV, DEV)._repr_html_().count("<td>100.00</td>") == 18


def test_nltk_trees_go_out_and_come_back():
    for each in [*DEV, tree("(S (NP (-NONE- *)) (VP (V go)))"), tree("(TOP (A a) (B b))")]:
        assert each.to_nltk() == nltk.Tree.fromstring(str(each))
        assert neuraltb.read([each.to_nltk()])[0] == each
    assert tree("(S (X -LRB-) (Y b))").to_nltk().leaves() == ["(", "b"]
