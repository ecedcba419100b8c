from dataclasses import replace

import neuraltb
from neuraltb import DependencyTree
from neuraltb.reporting import statistics
from neuraltb.reporting.cases import Inspection
from tests.tiny import tree

GOLD = DependencyTree(
    ("Owls", "hunt", "at", "night"), ("N", "V", "P", "N"), (2, 0, 4, 2), ("nsubj", "root", "case", "obl")
)
CONVERTED = replace(
    GOLD, heads=(2, 0, 2, 2), relations=("nsubj", "root", "case", "obj"), arc_confidences=(1, 1, 0.4, 0.9)
)
BRACKETS = tree("(S (NP (N Owls)) (V hunt) (PP (P at) (NP (N night))))")


def test_mistakes_and_what_the_sources_labels_became():
    [case] = cases = Inspection.of([BRACKETS], [CONVERTED], [GOLD]).cases
    assert [what for what, _ in case.mistakes] == ["wrong head of case", "obj in place of obl"]
    assert statistics.label_fates(cases) == {"NP": {"nsubj": 1, "obj": 1}, "S": {"root": 1}, "PP": {"": 1}}
    assert statistics.label_fates(Inspection.of([GOLD], [CONVERTED]).cases)["obl"] == {"obj": 1}


def test_arcs_are_drawn_against_arcs():
    drawing = neuraltb.show([GOLD], [CONVERTED], gold=[GOLD])
    assert str(drawing).splitlines() == [
        "  ┌>  nsubj N  Owls   N nsubj <┐",
        "┌─┴─   root V  hunt   V  root ─┴─┐",
        "├>── case!? P  at     P  case <┐ │",
        "└>──   obj! N  night  N   obl ─┴<┘",
    ]
    assert "case !?" in drawing.svg() and ">obl<" in drawing.svg()


def test_with_no_source_a_tree_is_drawn_beside_the_gold_one():
    assert str(neuraltb.show([CONVERTED], gold=[GOLD])).splitlines()[2:] == [
        "├>── case!? P  at     P case! <┐ │",
        "└>──   obj! N  night  N  obl! ─┴<┘",
    ]


def test_the_report_lists_confusions(tmp_path):
    neuraltb.report([BRACKETS], [CONVERTED], tmp_path / "report.html", gold=[GOLD])
    page = " ".join((tmp_path / "report.html").read_text().split())
    assert "UAS 75.0 and LAS 50.0" in page and 'data-value="obj in place of obl">obl</a>' in page


def test_a_review_file_is_conllu_that_shows_the_source(tmp_path):
    neuraltb.review([BRACKETS] * 2, [replace(GOLD, arc_confidences=(1,) * 4), CONVERTED], tmp_path / "fix")
    text = (tmp_path / "fix").read_text()
    assert list(neuraltb.read(tmp_path / "fix")) == [CONVERTED]
    assert "# source:   (PP (P at)" in text and "# doubtful (0.40): 3 at as case of 2 hunt" in text
