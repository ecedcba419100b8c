from dataclasses import replace
from pathlib import Path

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.editing.accepted import Accepted
from neuraltb.editing.arcs.sheet import ArcSheet
from neuraltb.editing.brackets.sheet import Sheet
from neuraltb.editing.commands import UnknownLabel
from neuraltb.editing.pairs import Pairs
from neuraltb.treebank import Tree
from neuraltb.treebank.reading import read_string
from neuraltb.whole.finisher import Finisher
from tests.editing.tabs import GARDEN, Tab, on
from tests.tiny import tree

SAMPLES = Path(__file__).parents[1] / "treebank/formats/samples"
BROKEN = "( (S (NP-SBJ-1 (DT The) (NN window)) (VP (VBD was) (VP (VBN broken) (NP (-NONE- *-1)))) (. .)))"


def by_hand(start, text):
    tab = on(start, text)
    tab.edit("decode", is_on=False)
    return tab


def test_a_sheet_keeps_all_of_a_tree_in_each_format():
    trees = [
        tree for file in sorted(SAMPLES.iterdir()) for tree in neuraltb.read(file) if isinstance(tree, Tree)
    ]
    assert any(each.gapped_phrases() for each in trees) and any(each.traced for each in trees)
    for each in trees:
        back = Sheet.load(Sheet.of(each).dump()).tree(each)
        assert (back, back.tokens, back.id) == (each, each.tokens, each.id)


@pytest.mark.parametrize("sample", sorted(SAMPLES.iterdir()), ids=lambda path: path.stem)
def test_accepted_trees_are_written_in_the_format_of_the_conversion(sample, out):
    trees = neuraltb.read(sample)
    pairs, sheet = Pairs(trees, trees), Sheet if isinstance(trees[0], Tree) else ArcSheet
    for number in reversed(pairs.copies):
        Accepted(out, pairs).save(number, sheet.of(trees[number]).tree(trees[number]))
    saved, wanted = neuraltb.read(out), [trees[number] for number in pairs.copies]
    assert (saved.format, list(saved)) == (trees.format, wanted)
    assert [(each.id, each.tokens[0].lemma) for each in saved] == [
        (each.id, each.tokens[0].lemma) for each in wanted
    ]


def test_each_edit_of_a_bracket(start):
    tab = by_hand(start, GARDEN)
    tab.edit("add", start=3, end=8, label="NP")
    tab.edit("relabel", key=tab.key("PP-LOC"), label="PP-TMP")
    tab.edit("relabel", key=tab.key("NN", 1), label="NNS")
    tab.edit("remove", key=tab.key("NP", 6))
    tab.edit("add", start=0, end=2, label="PP", above=tab.key("NP-SBJ"))
    tab.edit("move", key=tab.key("VP"), start=2, end=9)
    assert tab.tree == tree(
        "( (S (PP (NP-SBJ (DT The) (NNS dog))) (VP (VBD found) (NP (NP (DT a) (NN ball)) "
        "(PP-TMP (IN in) (DT the) (NN garden))) (. .))))"
    )


def test_the_phrases_above_a_bracket_stretch_with_it(start):
    tab = by_hand(start, GARDEN)
    tab.edit("move", key=tab.key("NP", 6), start=6, end=9)
    assert {(2, 9, "VP"), (5, 9, "PP-LOC"), (6, 9, "NP")} <= set(tab.brackets)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ({"op": "add", "start": 1, "end": 3, "label": "NP"}, "cross NP-SBJ .*The dog.*, which you have set"),
        ({"op": "add", "start": 3, "end": 3, "label": "NP"}, "at least one word"),
        ({"op": "add", "start": 3, "end": 10, "label": "NP"}, "this sentence has 9"),
        ({"op": "add", "start": 3, "end": 4, "label": "N P", "force": True}, "a space"),
        ({"op": "add", "start": 3, "end": 4, "label": "NP-SJB"}, "function tag SJB. The nearest is SBJ"),
        ({"op": "remove", "key": 3}, "A word cannot be removed"),
        ({"op": "remove", "key": 99}, "no longer in the tree"),
        ({"op": "insert", "parent": 1, "index": 0, "text": "(NP *"}, "not one empty element"),
        ({"op": "attach", "key": 3, "head": 1}, "does not apply"),
        ({"op": "add", "start": "3"}, "This is no edit"),
    ],
)
def test_an_impossible_edit_is_refused_and_changes_nothing(start, command, message):
    tab = on(start, GARDEN)
    tab.edit("confirm", key=tab.key("NP-SBJ"))
    with pytest.raises(InputError, match=message):
        tab.ask("edit", command)
    assert tab.session.sentence(0) == tab.view


def test_a_new_label_needs_insisting_and_then_stays(start):
    tab = on(start, GARDEN)
    with pytest.raises(UnknownLabel, match=r"never has the label NPP. The nearest is NP"):
        tab.edit("add", start=3, end=8, label="NPP")
    tab.edit("add", start=3, end=8, label="NPP", force=True)
    tab.edit("remove", key=tab.key("NP-SBJ"))
    assert (3, 8, "NPP") in tab.brackets


def test_empty_elements_and_their_indices(start, out):
    tab = by_hand(start, BROKEN)
    tab.edit("relabel", key=tab.key("NP-SBJ-1"), label="NP")
    assert "(NP-1 (DT The)" in str(tab.tree)
    tab.edit("remove", key=tab.key("*-1"))
    assert "-1" not in str(tab.tree) and "NONE" not in str(tab.tree)
    tab.edit("insert", parent=tab.key("S"), index=1, text="(NP (-NONE- *))")
    tab.edit("place", key=tab.key("*"), parent=tab.key("VP", 3), index=1)
    tab.edit("link", key=tab.key("*"), to=tab.key("NP", 0))
    assert tab.tree == tree(BROKEN.replace("-SBJ", ""))
    tab.edit("relabel", key=tab.key("*-1"), label="*-2")
    tab.edit("relabel", key=tab.key("NP", 0), label="NP-3")
    assert "has the index 3" in tab.ask("accept")["warnings"][0] and not out.exists()


def test_a_set_empty_element_keeps_its_phrase_and_its_antecedent(start):
    tab = on(start, BROKEN)
    tab.edit("confirm", key=tab.key("*-1"))
    tab.edit("remove", key=tab.key("VP", 2))
    assert "(NP-SBJ-1 (DT The) (NN window))" in str(tab.tree)
    assert "(VP (VBN broken) (NP (-NONE- *-1)))" in str(tab.tree)


def test_a_removed_empty_element_does_not_come_back(start):
    tab = on(start, BROKEN)
    tab.edit("remove", key=tab.key("*-1"))
    tab.edit("relabel", key=tab.key("NN"), label="NNS")
    assert tab.tree.traced is None


def test_whole_trees_are_saved_in_their_dialect_with_their_own_words(start, out, model):
    whole = "( (S (NP-SBJ *pro*) (VP (VBD went) (PP (IN in@) (NP (NN @side)))) (CODE <P_1>)) (ID text,7))"
    source = [tree("(S (VBD went) (RB inside))")]
    tab = Tab(start(source, read_string(whole, "whole.psd", "ppche")))
    assert tab.view["source"]["beside"] == [0, 1] and tab.view["words"] == ("went", "in@", "@side")
    tab.edit("decode", is_on=False)
    tab.edit("words", start=1, end=3, text="upstairs")
    with pytest.raises(InputError, match="no longer spell this sentence"):
        tab.ask("accept")
    tab.edit("words", start=1, end=2, text="inside")
    tab.ask("accept")
    assert out.read_text().strip() == whole.replace("(IN in@) (NP (NN @side))", "(IN inside)")
    [used] = neuraltb.convert(source, model=model, corrected=out, whole=True)
    assert used == tab.tree and Tab(start(source, read_string(whole, "w", "ppche"))).tree == used


def test_crossing_branches_are_kept_and_can_be_made(start, out):
    text = "(ROOT (S (VP (NP (NN 0=Cake)) (VBN 3=made)) (VBD 1=was) (NP (PRP 2=she))))"
    trees = read_string(text, "test", "discbracket")
    tab = Tab(start(trees, trees))
    tab.edit("decode", is_on=False)
    tab.edit("link", key=tab.key("VBD"), to=tab.key("VP"), as_branch=True)
    tab.ask("accept")
    assert neuraltb.read(out)[0].gapped_phrases() == [("VP", (0, 1, 3))]


def test_a_contraction_can_be_taken_apart(start, model, out):
    text = "( (S (NP-SBJ (PRP Il)) (VP (VBD mange) (NP (DT du) (NN pain) (NN frais)) (NP (-NONE- *)))))"
    tab = by_hand(start, text)
    tab.edit("words", start=2, end=3, text="de le")
    assert [node["chance"] for node in tab.view["nodes"] if node["text"] == "DT"] == [None, None]
    tab.ask("accept")
    [used] = neuraltb.convert([tree(text)], model=model, corrected=out, whole=True)
    assert used.words == on(start, text).view["words"] == ("Il", "mange", "de", "le", "pain", "frais")


def test_function_tags_empty_elements_and_indices_follow_an_edit(start, model):
    active = "( (S (NP-SBJ (DT The) (NN window)) (VP (VBD was) (ADJP-PRD (JJ broken))) (. .)))"
    target = [tree(BROKEN), tree(active)] * 40
    finished = replace(model, finisher=Finisher.trained(target, [None] * len(target), [], 1))
    tab = on(start, active, BROKEN.replace("window", "door"), model=finished)
    tab.edit("relabel", key=tab.key("JJ"), label="VBN")
    [over] = [node for node in tab.view["nodes"] if node["kind"] == "phrase" and node["span"] == (3, 4)]
    tab.edit("relabel", key=over["key"], label="VP")
    assert tab.tree == tree(BROKEN)
    tab.edit("relabel", key=tab.key("VBN"), label="JJ")
    tab.edit("relabel", key=over["key"], label="ADJP-PRD")
    assert tab.tree == tree(active)
