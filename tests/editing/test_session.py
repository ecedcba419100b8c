import json
from dataclasses import replace

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.editing.accepted import sole_editor
from neuraltb.editing.session import Stale
from tests.editing.tabs import GARDEN, Tab, on
from tests.tiny import SOURCE, TARGET, tree


def listed(session, **request):
    return [row["number"] for row in session.rows(**request)["rows"]]


def test_the_least_confident_come_first_with_or_without_a_confidence_file(start, files, tmp_path):
    given = [json.loads(line)["confidence"] for line in (files / "confidence.jsonl").read_text().splitlines()]
    assert listed(start()) == sorted(range(30), key=given.__getitem__)
    (tmp_path / "alone.mrg").write_bytes((files / "converted.mrg").read_bytes())
    session = start(converted=tmp_path / "alone.mrg")
    while not session.queue.is_ranked:
        session.queue.rank_more(session.bench.confidences)
    assert session.queue.confidences == pytest.approx(given, abs=1e-3)


def test_search(start):
    session = on(start, GARDEN, "( (S (NP (NNS Dogs)) (VP (VBP bark))))", GARDEN).session
    queries = {
        "DOG": {0, 1},
        "a ball": {0},
        "label:LOC": {0},
        "label:NP-SBJ dog": {0},
        "tag:VBP": {1},
        "#3": {0},
    }
    assert {query: set(listed(session, query=query)) for query in queries} == queries
    assert listed(session, query="#4") == [] and session.sentence(0)["copies"] == 2


def test_accepted_trees_are_what_corrected_reads(start, files, model, out):
    session = start()
    first, second, third = listed(session)[:3]
    tab = Tab(session, second)
    tab.edit("add", start=1, end=3, label="PP")
    assert tab.ask("accept")["next"] == third and Tab(session, first).ask("accept")["next"] == third
    better = neuraltb.convert(files / "source.conllu", model=model, corrected=out)
    assert (1, 3, "PP") in better[second].brackets and len(neuraltb.read(out)) == 2
    assert set(listed(session, shown="accepted")) == {first, second} and start().overview()["first"] == third


def test_an_accepted_tree_changes_only_where_it_is_edited_and_can_be_withdrawn(start, out):
    on(start, GARDEN).ask("accept")
    tab = on(start, GARDEN)
    tab.edit("remove", key=tab.key("VP"))
    assert len(tab.brackets) == 5 and (tab.view["status"], tab.view["decodes"]) == ("edited", False)
    assert neuraltb.read(out)[0] == tree(GARDEN)
    tab.ask("withdraw")
    assert out.read_text() == "" and len(on(start, GARDEN).brackets) == 5


def test_edits_and_their_undo_outlast_the_editor_and_a_line_cut_short(start, out, capsys):
    tab = Tab(start(), 3)
    states = [tab.brackets]
    for first in (1, 4):
        tab.edit("add", start=first, end=first + 1, label="PP")
        states.append(tab.brackets)
    tab.ask("step", -1)
    with out.with_name(".fixed.progress").open("a") as journal:
        journal.write('\n{"sentence": 3, "wor')
    session = start()
    assert "cut short" in capsys.readouterr().err and session.overview()["first"] == 3
    tab = Tab(session, 3)
    assert [tab.brackets, *(tab.ask("step", by) and tab.brackets for by in (1, -1, -1))] == [
        states[at] for at in (1, 2, 1, 0)
    ]
    with pytest.raises(InputError, match="nothing to undo"):
        tab.ask("step", -1)


def test_a_tab_that_is_behind_overwrites_nothing(start, out):
    one = on(start, GARDEN)
    other = Tab(one.session)
    one.edit("remove", key=one.key("PP-LOC"))
    for request in (("accept",), ("edit", {"op": "remove", "key": 2}), ("reset",)):
        with pytest.raises(Stale, match="another tab"):
            other.ask(*request)
    assert not out.exists() and Tab(one.session).brackets == one.brackets


def test_a_second_editor_is_refused(start, out):
    start()
    with pytest.raises(InputError, match="another editor is working"), sole_editor(out):
        pass


def test_what_another_program_writes_is_kept(start, files, out):
    session, trees = start(), neuraltb.read(files / "converted.mrg")
    mine, theirs = Tab(session, 1), Tab(session, 0)
    changed = replace(trees[0], tags=("NN",) * len(trees[0].words))
    out.write_text(f"# Checked twice\n{changed}\n")
    with pytest.raises(Stale):
        theirs.ask("accept")
    mine.ask("accept")
    assert list(neuraltb.read(out)) == [changed, trees[1]] and "# Checked twice" in out.read_text()
    out.write_text(damaged := out.read_text()[:-3])
    with pytest.raises(InputError, match="fixed:"):
        Tab(session, 2).ask("accept")
    assert out.read_text() == damaged


SPLIT = (
    "( (S (NP-SBJ (NN hest$-hestur) (DT $inn-hinn)) (VP (VBD {}-hlaupa) (CODE {{COM:sic}}) "
    "(NP (NN heim-heim)))) (ID saga,{}))\n\n"
)


def test_comments_and_layout_outlast_a_save(start, files, out):
    trees = neuraltb.read(files / "converted.mrg")
    theirs = "; Checked by Ann\n" + str(trees[1]).replace(" (VP", "\n (VP") + "\n; The end\n"
    out.write_text(theirs)
    session = start()
    assert not Tab(session, 0).ask("accept")["notice"] and not Tab(session, 1).ask("accept")["notice"]
    text = out.read_text()
    assert "".join(text.split()).endswith("".join(theirs.split())) and text.count("\n") > 6


def test_split_words_outlast_an_edit_or_their_loss_is_named(start, tmp_path, out):
    (given := tmp_path / "given.psd").write_text(SPLIT.format("hljóp", 1) + SPLIT.format("hleypur", 2))
    tab = Tab(start(given, given))
    tab.edit("decode", is_on=False)
    tab.edit("remove", key=tab.key("NP"))
    tab.ask("accept")
    assert out.read_text() == SPLIT.format("hljóp", 1).replace("(NP (NN heim-heim))", "(NN heim-heim)")
    tab = Tab(tab.session)
    tab.edit("relabel", key=tab.key("NN", 0), label="NNS")
    [warning] = tab.ask("accept")["warnings"]
    assert "“$inn-hinn”" in warning and "$inn" in out.read_text()
    tab.ask("accept", force=True)
    assert "(NNS hestinn-hestur)" in out.read_text()


def test_a_file_that_loses_anything_else_is_kept_in_a_copy(start, out):
    out.write_text(theirs := f"# sent_id = first\n{GARDEN}\n# sent_id = again\n{GARDEN}\n")
    tab = on(start, GARDEN)
    assert "“first”" in tab.ask("accept")["notice"]
    assert [each.read_text() for each in out.parent.glob(".fixed.*.copy")] == [theirs]
    assert "“again”" in Tab(tab.session).ask("withdraw")["notice"]


def test_edits_do_not_replace_a_newer_tree_in_silence(start, out):
    tab = on(start, GARDEN)
    tab.edit("remove", key=tab.key("PP-LOC"))
    out.write_text(theirs := GARDEN.replace("PP-LOC", "PP"))
    tab = on(start, GARDEN)
    assert "Another program" in tab.ask("accept")["warnings"][0] and out.read_text() == theirs
    tab.ask("accept", force=True)
    assert "warnings" not in Tab(tab.session).ask("accept") and "PP" not in out.read_text()


def test_a_tree_that_could_not_be_written_is_not_called_accepted(start, out, monkeypatch):
    tab = on(start, GARDEN)
    tab.edit("remove", key=tab.key("PP-LOC"))

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        tab.ask("accept")
    assert tab.session.sentence(0) == tab.view and not out.exists()


def test_mismatched_files_are_refused(start, files, out, arc_model):
    with pytest.raises(InputError, match="sentence 1 differs"):
        start(source=SOURCE[1:31])
    with pytest.raises(InputError, match="the model writes dependencies, and these are brackets"):
        start(model=arc_model)
    foreign = [tree(GARDEN.replace("P", "X"))]
    with pytest.raises(InputError, match=r"labels, such as NX.* are not the model's"):
        start(foreign, foreign)
    TARGET[:1].write(out)
    with pytest.raises(InputError, match="fixed:1: no source sentence has these words"):
        start()
    out.unlink()
    Tab(start()).edit("add", start=1, end=2, label="PP")
    with pytest.raises(InputError, match="unfinished edits are for another source"):
        on(start, GARDEN)
    assert Tab(start()).view["status"] == "edited"


def test_a_bracket_has_alternatives_that_can_be_taken_and_like_cases(start):
    tab = on(start, GARDEN.replace("(NP (DT the)", "(VP (DT the)"))
    alternatives, cases = (tab.ask(name, tab.key("VP", 6), 6, 8) for name in ("alternatives", "cases"))
    best = alternatives[0]
    [present] = [each for each in alternatives if each["command"] is None]
    assert (best["label"], best["span"], present["label"]) == ("NP", (6, 8), "VP")
    assert best["chance"] > 0.5 > present["chance"]
    case = cases[0]
    assert (case["origin"], case["verdict"]) == ("target", "NP") and ("word", "the", True) in case["snippet"]
    tab.ask("edit", best["command"])
    assert (6, 8, "NP") in tab.brackets


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        ({"op": "add", "start": 3, "end": 8, "label": "NP"}, "NP"),
        ({"op": "move", "key": 7, "start": 3, "end": 8}, "NP"),
        ({"op": "relabel", "key": 10, "label": "PP-TMP"}, "PP-TMP"),
        ({"op": "insert", "parent": 5, "index": 1, "text": "(NP *)"}, "(NP *)"),
    ],
)
def test_a_correction_is_offered_where_the_pattern_is_the_same(start, command, shown):
    longer = GARDEN.replace("(NN dog)", "(JJ old) (NN dog)")
    unlike = "( (S (NP-SBJ (NNS Dogs)) (VP (VBD slept) (PP-LOC (IN on) (NP (NNS mats))))))"
    tab = on(start, GARDEN, longer, unlike, GARDEN.replace("dog", "cat"))
    Tab(tab.session, 3).ask("accept")
    tab.ask("edit", command)
    [offer] = tab.ask("offers")["offers"]
    assert offer.pop("same_words") and offer["number"] == 1
    marked = [text for _, text, stands_out in tab.session.preview(**offer)["after"] if stands_out]
    assert shown in marked and Tab(tab.session, 1).tree == tree(longer)
    tab.session.apply(**offer)
    own, other = ([n["span"][1] for n in t.view["nodes"] if n["set"]] for t in (tab, Tab(tab.session, 1)))
    assert other == [end + 1 for end in own] != []


def test_the_tree_that_is_shown_is_saved_even_if_the_conversion_is_newer(start, out):
    tab = on(start, GARDEN)
    tab.edit("remove", key=tab.key("PP-LOC"))
    tab = on(start, GARDEN.replace("PP-LOC", "PP"))
    tab.ask("step", -1)
    tab.ask("accept")
    assert (5, 8, "PP-LOC") in tab.brackets and list(neuraltb.read(out)[0].brackets) == tab.brackets
