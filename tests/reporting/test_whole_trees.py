"""Empty elements, and conversions that are tokenised unlike their source."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings

import neuraltb
from neuraltb import DependencyTree, Treebank
from neuraltb.reporting.cases import Case, Inspection
from neuraltb.treebank.confidence import with_confidence
from neuraltb.treebank.tree import Prediction
from tests.tiny import tree
from tests.treebank.strategies import trees

TEXT = "(S (WNP-1 (W que)) (NP (-NONE- *pro*)) (V dit) (NP (-NONE- *T*-1)) (PP (P d@) (NP (D @u) (N roi))))"
WHOLE = replace(
    tree(TEXT),
    prediction=Prediction(
        0.8, (1, 1, 1, 0.5), None, ((0.6, None), (0.9, 0.4)), ((0,), (1,), (2,), (2,), (3,))
    ),
)
SOURCE = DependencyTree(
    ("que", "dit", "du", "roi"), tuple("PVAN"), (2, 0, 4, 2), ("obj", "root", "case", "obl")
)


def test_a_drawing_has_each_empty_element_with_its_link_and_confidence():
    drawing = neuraltb.show(SOURCE, WHOLE)
    assert str(drawing).splitlines() == [
        "S┬WNP-1─── W  que <╌╌╌╌╌╌╌╌╮  P       obj <┐",
        " ├NP─── 60%?  *pro*        ┆               │",
        " ├──────── V  dit          ┆  V      root ─┴─┐",
        " ├NP──── 90%  *T*-1 40%? ╌╌╯                 │",
        " └PP┬───── P  d@              “du” A case <┐ │",
        "    └NP?┬─ D  @u                           │ │",
        "        └─ N  roi             N       obl ─┴<┘",
    ]
    svg = ElementTree.fromstring(drawing.svg())
    places = {each.text: int(each.get("x", 0)) for each in svg.findall(".//{*}text")}
    assert places["90%"] == places["*T*-1"] and places["“du” A"] == places["d@"]
    [link] = [each.get("d") for each in svg.findall("{*}path") if each.get("stroke-dasharray")]
    assert link.startswith(f"M{places['*T*-1']} ") and f"L{places['que']} " in link


def test_an_index_on_the_phrase_links_too_and_a_source_keeps_its_own_empty_elements():
    source = tree("(S (WNP-1 (W que)) (V dit) (NP-1 (-NONE- *)) (PP (P du) (N roi)))")
    shown = neuraltb.show(source, WHOLE)
    [link] = shown.source.links
    assert (shown.source.tags[link.empty], shown.words[link.empty], link.start, link.end) == ("*", "", 0, 1)
    assert "∅  *" in str(neuraltb.show(source))


@settings(max_examples=25)
@given(trees(), trees())
def test_any_two_tokenisations_can_be_drawn(source, converted):
    drawing = Case(1, source, converted, source, is_whole=True).drawing()
    assert len(drawing.lines()) == len(drawing.words) >= len(converted.words)
    ElementTree.fromstring(drawing.svg())


def test_a_split_word_is_no_conflict_and_errors_are_named(tmp_path):
    gold = tree("(S (WNP (W que)) (V dit) (NP (-NONE- *T*)) (PP (P de) (NP (D le) (N roi))) (X (-NONE- 0)))")
    [case] = Inspection.of(SOURCE, WHOLE, gold).cases
    assert case.conflicts == []
    assert [what for what, _ in case.mistakes] == ["extra *pro*", "wrong antecedent of *T*", "missed 0"]
    assert "60%!?" in str(case.drawing()) and "40%!?" in str(case.drawing())
    neuraltb.report(SOURCE, WHOLE, tmp_path / "report.html", gold=gold)
    assert "<td>antecedents</td>" in (tmp_path / "report.html").read_text()
    with pytest.raises(neuraltb.InputError, match="differs from the source"):
        neuraltb.show(tree("(S (N owls) (V hunt))"), WHOLE)


def test_the_confidence_file_keeps_them_for_review(tmp_path):
    converted, side = tmp_path / "converted.mrg", tmp_path / "confidence.jsonl"
    Treebank([WHOLE]).write(converted)
    Treebank([WHOLE]).write_confidence(side)
    assert json.loads(side.read_text())["empty"][1] == {
        "start": 2,
        "form": "*T*-1",
        "confidence": 0.9,
        "link": 0.4,
    }
    [back] = neuraltb.review(SOURCE, converted, tmp_path / "fix.mrg")
    assert back.prediction == WHOLE.prediction
    assert "doubtful (0.40): the antecedent of *T*-1 before: d@" in (tmp_path / "fix.mrg").read_text()
    assert list(neuraltb.read(tmp_path / "fix.mrg")) == [WHOLE]
    with pytest.raises(neuraltb.InputError, match=r"confidence\.jsonl:1: these are not the empty elements"):
        with_confidence([tree(TEXT.replace("*pro*", "*con*"))], side, None)
