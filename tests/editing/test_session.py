import neuraltb
from neuraltb.treebank import Bracket


def test_an_accepted_tree_is_in_the_file(start, tmp_path):
    session = start()
    view = session.edit(0, 0, {"op": "add", "start": 1, "end": 3, "label": "PP"})
    assert session.accept(0, view["revision"])["counts"]["accepted"] == 1
    [tree] = neuraltb.read(tmp_path / "fixed.mrg")
    assert Bracket(1, 3, "PP") in tree.brackets
    assert start().sentence(0)["status"] == "accepted"
