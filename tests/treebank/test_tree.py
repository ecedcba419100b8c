import pytest

from neuraltb.errors import InputError
from neuraltb.treebank import (
    Bracket,
    DependencyTree,
    Tree,
    Treebank,
    category,
    plain,
    read,
    sentence_key,
    summarise,
    without_indices,
)

TREE = Tree(("Owls", "hunt"), ("NNS", "VBP"), (Bracket(0, 2, "S"), Bracket(1, 2, "VP"), Bracket(1, 2, "V")))
ARCS = DependencyTree(
    words=("Owls", "hunt"), tags=("NOUN", "VERB"), heads=(2, 0), relations=("nsubj", "root")
)
BLANK = Tree((), (), ())


def test_a_tree_is_one_line_and_knows_its_chains():
    assert str(TREE) == "( (S (NNS Owls) (VP (V (VBP hunt)))))"
    assert TREE.chains() == {(0, 2): ("S",), (1, 2): ("VP", "V")}
    assert repr(TREE) == "<Tree of 2 words: Owls hunt>"


def test_a_tree_with_no_node_over_it_gets_a_wrapper():
    assert str(Tree(("a", "b"), ("X", "Y"), (), root=None)) == "( (X a) (Y b))"
    assert str(Tree(("!",), (".",), (), root=None)) == "(. !)"


def test_escapes():
    tree = Tree(("(", "[", "a b", "``"), ("-LRB-", "$(", "N", "``"), (), escapes="")
    assert str(tree) == "( (-LRB- -LRB-) ($-U+0028- [) (N a-U+0020-b) (`` ``))"
    assert str(Tree(("[", "-RSB-"), ("X", "X"), (), escapes="[")) == "( (X -LSB-) (X -RSB-))"


@pytest.mark.parametrize(
    ("label", "bare", "unindexed"),
    [
        ("NP-SBJ-1", "NP", "NP-SBJ"),
        ("NP=2", "NP", "NP"),
        ("NP-1-HD", "NP", "NP-HD"),
        ("NP-OB1=3-4", "NP", "NP-OB1"),
        ("np-0-2", "np", "np"),
        ("-LRB-", "-LRB-", "-LRB-"),
        ("-NONE-", "-NONE-", "-NONE-"),
        ("-1", "-1", "-1"),
        ("=", "=", "="),
    ],
)
def test_parts_of_a_label(label, bare, unindexed):
    assert (category(label), without_indices(label)) == (bare, unindexed)


def test_spellings_of_one_word_match():
    assert sentence_key(["``", "f-LRB-x-RRB-", "1\\/2", "\\*", "`", "n't", "''"]) == sentence_key(
        ["“", "f(x)", "1/2", "*", "‘", "n’t", '"']
    )
    assert len({plain(word) for word in ["'", '"', "(", "[", "The", "the"]}) == 6


def test_a_treebank_is_a_sequence():
    treebank = Treebank([TREE]) + Treebank([BLANK, TREE])
    assert (len(treebank), treebank[0], treebank[1:]) == (3, TREE, Treebank([BLANK, TREE]))
    assert (treebank.format, Treebank([ARCS]).format) == ("brackets", "conllu")


def test_writing_each_format(capsys):
    Treebank([TREE, BLANK, ARCS]).write("-")
    assert capsys.readouterr().out == f"{TREE}\n\n( (root (nsubj (NOUN Owls)) (VERB hunt)))\n"
    Treebank([ARCS]).write("-")
    assert (
        capsys.readouterr().out
        == "1\tOwls\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\thunt\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n"
    )


@pytest.mark.parametrize(("to", "cause"), [("conllu", "--heads"), ("xml", "no format 'xml'")])
def test_a_refused_write_leaves_the_old_file(saved, to, cause):
    path = saved("old")
    with pytest.raises(InputError, match=cause):
        Treebank([ARCS, TREE]).write(path, to=to)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_ids_and_comments_are_carried(saved):
    path = saved("# text = Hi (there\n# sent_id = a 1\n1\tHi\t_\tINTJ\t_\t_\t0\troot\t_\t_\n")
    read(path).write(path, to="brackets", comments=True)
    assert path.read_text() == "# sent_id = a 1\n# text = Hi (there\n( (root (INTJ Hi)))\n"
    assert (read(path)[0].id, read(path)[0].comments) == ("a 1", ("text = Hi (there",))


def test_dependencies_made_by_hand_are_checked():
    with pytest.raises(InputError, match="2 words but 1 tags"):
        DependencyTree(words=("a", "b"), tags=("X",), heads=(0, 1), relations=("x", "y"))
    with pytest.raises(InputError, match="cycle"):
        DependencyTree(words=("a",), tags=("X",), heads=(1,), relations=("x",))


def test_summary(saved):
    summary = summarise(read(saved("(S (NP-SBJ-1 (N a)) (VP (V b) (NP (-NONE- *-1))))\n(NP (N a))")))
    assert summary == {
        **{"format": "brackets", "files": 1, "sentences": 2, "words": 3, "distinct_words": 2, "traces": 1},
        **{"mean_length": 1.5, "longest": 2, "labels": {"NP": 2, "S": 1, "VP": 1}, "tags": {"N": 2, "V": 1}},
        "function_tags": {"SBJ": 1},
    }
    crossing = DependencyTree(words=tuple("abc"), tags=tuple("XXX"), heads=(3, 0, 2), relations=tuple("xyx"))
    summary = summarise(Treebank([ARCS, crossing]))
    assert (summary["non_projective"], summary["several_roots"], summary["labels"]["x"]) == (1, 0, 2)
