import pytest

from neuraltb.treebank import MAX_WORDS, Bracket, read, read_sentences
from neuraltb.treebank.limits import MAX_DEPTH

A, B = "( (S (NP (N Owls)) (VP (V hunt))))", "( (S (NP (N Mice)) (VP (V hide))))"


@pytest.mark.parametrize(
    "content",
    [
        f"{A}\n{B}",
        f"{A} {B}",
        f"{A}\n{B}\n".replace(" (", "\xa0("),
        f"\n\n  {A}  \n\n\n\t{B}\n\n",
        f"{A}\n{B}\n".replace(" (", "\n    ("),
        f"{A}\n{B}\n".replace(" (", "\n("),
        f"{A}\n{B}\n".replace("(", "( ").replace(")", " )"),
        f"{A}\n{B}\n".replace(" (", "("),
        f"*x* (c) Us *x*\n*x*x*\n\n{A}\n;; one (more\n% and)\n// so\n/* on\n(X (Y z))\n*/\n{B}\n# end",
        f"The Owl Treebank\n(c) 2020 The Owls (all of them)\n(CC BY 4.0)\nSee 1) and 2).\n\n{A}\n{B}\n",
        f"(C) 2020 The Owls\n{A}\n{B}\n",
        f"<DOC>\n<DOCID> n-1 (2) </DOCID>\n<P>\n<S ID=1>\n{A}\n</S>\n<S ID=2>{B}</S>\n</P>\n</DOC>\n",
    ],
)
def test_layouts_headers_and_comments(saved, lines, content):
    assert lines(content) == [A, B]
    assert [str(tree) for tree in read_sentences(saved(content))] == [A, B]


def test_sgml_gives_ids_and_trees_know_their_line(saved):
    trees = read(saved(f'<S ID=7>\n{A}\n</S>\n<S ID="8">\n{B}\n</S>'))
    assert [(tree.id, tree.location.line) for tree in trees] == [("7", 2), ("8", 5)]


@pytest.mark.parametrize(
    ("line", "root", "labels"),
    [
        ("(S (N a))", None, ["S"]),
        ("(TOP (S (N a)))", "TOP", ["S"]),
        ("(vroot (S (N a)) (. .))", "vroot", ["S"]),
        ("( (S (N a)) (S (N b)))", "", ["S", "S"]),
        ("( (ROOT (N a)))", "", ["ROOT"]),
        ("(. .)", None, []),
    ],
)
def test_roots(saved, line, root, labels):
    (tree,) = read(saved(line))
    assert (tree.root, [bracket.label for bracket in tree.brackets], str(tree)) == (root, labels, line)


def test_traces_are_not_words_but_are_written_back(saved):
    line = "( (S (NP-SBJ-1 (NP (-NONE- *PRO*))) (VP (V go) (NP (-NONE- *T*-1)) (SYM *) (CD 0))))"
    (tree,) = read(saved(line))
    assert (tree.words, tree.brackets) == (("go", "*", "0"), (Bracket(0, 3, "S"), Bracket(0, 3, "VP")))
    assert str(tree) == line


def test_escapes_are_undone_and_remembered(saved):
    line = "(S (-LRB- -LSB-) (N f-LRB-x-RRB-) (X {) (N 1\\/2) (N 10\xa0000) (PU \u3000))"
    (tree,) = read(saved(line))
    assert tree.words == ("[", "f(x)", "{", "1\\/2", "10\xa0000", "\u3000")
    assert (tree.tags[0], tree.escapes) == ("-LRB-", "()[")


def test_brackets_left_unescaped_and_several_words_under_a_tag(lines):
    assert lines("(S (P () (NNP New York) (P )) (NP ))") == ["(S (P -LRB-) (NNP New) (NNP York) (P -RRB-))"]


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [
        (A[:-1], "never closed"),
        (A[:20], "never closed"),
        ("(S (NP (N Owls))\n  (VP (V hunt))", "never closed"),
        (A + ")", "too many"),
        ("(S (NP (N Owls)))\n  (VP (V hunt))\n)", "too many"),
        ("()", "empty"),
        ("(())", "empty"),
        ("( (S (-NONE- *)))", "empty"),
        ("(S (N f (X x)))", "'f' has no tag"),
        ("Owls hunt", "text outside any tree"),
    ],
)
def test_damage_is_refused_at_its_tree_or_skipped(refusal, lines, capsys, damaged, cause):
    content = f"{A}\n\n{damaged}\n{B}\n{A}\n"
    for reader in read, read_sentences:
        line, message = refusal(content, reader)
        assert line == 3 and cause in message
    assert lines(content, skip_bad=True) == [A, B, A]
    assert capsys.readouterr().err.count("input:3: ") == 1


def test_one_bracket_too_few_is_not_made_good_by_one_too_many(refusal):
    assert refusal(f"{A[:-1]}\n{B})\n")[0] == 1


def test_a_first_tree_that_lost_its_start_is_not_a_header(refusal):
    assert refusal(f"{A[3:]}\n{B}\n")[0] == 1


@pytest.mark.parametrize("opening", ["/*", "<!--"])
def test_an_endless_comment_does_not_swallow_trees(refusal, opening):
    assert refusal(f"{A}\n{opening} oops\n{B}\n") == (2, "the comment that opens here is never closed")


def test_an_unclosed_tree_is_not_mistaken_for_a_large_one(refusal):
    assert "never closed" in refusal("(S (N a)\n" + "(S (N a) (N b) (N c))\n" * 15_000)[1]


def test_limits(lines, refusal):
    deepest = "(S " * MAX_DEPTH + "(N a)" + ")" * MAX_DEPTH
    longest = "(S (N a) " * (MAX_WORDS - 1) + "(N a)" + ")" * (MAX_WORDS - 1)
    assert lines(f"{deepest}\n{longest}") == [deepest, longest]
    assert "nested deeper" in refusal(f"(S {deepest})")[1]
    assert "nested deeper" in refusal("(" * 1_000_000)[1]
    assert "1,501 words" in refusal(f"(S (N a) {longest})")[1]
    assert "past the limit" in refusal("(S " + "(N a) " * 500_000 + ")")[1]
