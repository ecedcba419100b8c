import pytest
from hypothesis import given

from neuraltb.errors import InputError
from neuraltb.model.heads import HeadTable, load_heads
from neuraltb.model.heads.table import Rule
from tests.model.heads.trees import any_tree, tree


def table(tmp_path, text):
    (tmp_path / "heads.txt").write_text(text)
    return load_heads(tmp_path / "heads.txt")


@pytest.mark.parametrize(
    ("rules", "head"),
    [
        ("X left B A", 2),
        ("X right A B", 3),
        ("X left-any B A", 1),
        ("X right-any A B", 4),
        ("X left Z\nX right A", 3),
        ("X left Z\nX right Z", 5),
        ("X left #", 5),
        ("# a comment\n\n* right A\nY left", 3),
        ("* right\nX left Z", 1),
        ("Y right", 1),
    ],
)
def test_rules_pick_the_head(tmp_path, rules, head):
    found = table(tmp_path, rules).dependencies(tree("(X-SBJ-1 A/a (B-TMP C/b) A-HD/c B/d #/e)"))
    assert found.heads == tuple(0 if word == head else head for word in range(1, 6))


def test_heads_percolate(tmp_path):
    found = table(tmp_path, "S left VP\nVP left V\nNP right N").dependencies(
        tree("(S (NP D/the N/dog) (VP V/saw (NP D/a N/cat)) P/.)")
    )
    assert found.heads == (2, 3, 0, 5, 3, 3)
    assert found.relations == ("dep", "dep", "root", "dep", "dep", "dep")
    assert (found.tags, found.fine_tags) == (("_",) * 6, tuple("DNVDNP"))


@given(any_tree)
def test_any_tree_gets_one_root(given_tree):
    found = HeadTable({"NP": [Rule("right", ("NN",))]}).dependencies(given_tree)
    assert (found.words, found.heads.count(0)) == (given_tree.words, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S left VP\n\nNP up N", r"heads.txt:3: a head rule is .* not 'NP up N'"),
        ("S", "heads.txt:1: a head rule is"),
        ("# nothing\n", "heads.txt: the head table has no rules"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text)


def test_a_missing_path_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such head finder or head table"):
        load_heads(tmp_path / "absent")
