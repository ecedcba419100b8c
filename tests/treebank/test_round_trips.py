import contextlib
from dataclasses import replace

import nltk
from hypothesis import given
from hypothesis import strategies as st

from neuraltb.errors import InputError
from neuraltb.treebank import Tree, Treebank, read, read_sentences
from tests.treebank import strategies


@given(st.lists(strategies.trees(), min_size=1, max_size=3))
def test_brackets_are_read_back_by_us_and_by_nltk(tmp_path, trees):
    Treebank(trees).write(tmp_path / "out")
    written = (tmp_path / "out").read_text(encoding="utf-8").splitlines()
    for tree, line, again in zip(trees, written, read(tmp_path / "out"), strict=True):
        assert again == (tree if tree.root is not None else replace(tree, root=again.root))
        assert str(again) == line
        assert read([nltk.Tree.fromstring(line)])[0] == again


@given(st.lists(strategies.dependency_trees(), min_size=1, max_size=3))
def test_dependencies_are_read_back_and_keep_their_words_as_brackets(tmp_path, trees):
    Treebank(trees).write(tmp_path / "out")
    assert list(read(tmp_path / "out")) == trees
    Treebank(trees).write(tmp_path / "out", to="brackets")
    assert [tree.words for tree in read(tmp_path / "out")] == [tree.words for tree in trees]


@given(strategies.sentences, st.lists(strategies.sentences | st.just(()), max_size=3))
def test_text_is_read_back_line_for_line(tmp_path, first, others):
    Treebank(Tree(words, ("X",) * len(words), ()) for words in [first, *others]).write(
        tmp_path / "out", to="text"
    )
    could_be_trees = any(set(word) & set("([") for words in [first, *others] for word in words)
    format = "text" if could_be_trees else None
    assert [text.words for text in read_sentences(tmp_path / "out", format=format)] == [first, *others]


PIECES = [
    *"()[]\n\t #_",
    "(S ",
    "(NN a)",
    "( (",
    "1\t",
    "\t_",
    "\t0",
    "[np ",
    "a/n ",
    "<S ID=1>",
    "/*",
    "(ID a,1)",
]


@given(st.binary(max_size=60) | st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.booleans())
def test_any_bytes_give_sentences_or_our_own_error(saved, content, skip_bad):
    with contextlib.suppress(InputError):
        assert all(sentence.words for sentence in read(saved(content), skip_bad=skip_bad))
    with contextlib.suppress(InputError):
        assert any(sentence.words for sentence in read_sentences(saved(content), skip_bad=skip_bad))
