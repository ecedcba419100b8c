import gzip
import io
import subprocess
import sys

import nltk
import pytest

from neuraltb.errors import InputError
from neuraltb.treebank import Treebank, read, read_sentences, read_trees

ROW = "1\tHi\t_\tINTJ\t_\t_\t0\troot\t_\t_\n"


def test_a_folder_as_people_have_it(saved, tmp_path, capsys):
    saved("(S (N one))", "a/1.mrg")
    saved(gzip.compress(b"(S (N two))"), "a/2.mrg.gz")
    saved("(S (N three))", "b.txt")
    for name in ".hidden", ".git/x", "__MACOSX/b.txt":
        saved("(S (N no))", name)
    strangers = {
        "README": "(S (N no))",
        "b.txt~": "(S (N no))",
        "c.mrg": "",
        "notes": "Hello",
        "x.png": b"\x89P\0\0\0",
    }
    for name, content in strangers.items():
        saved(content, name)
    (tmp_path / "a" / "up").symlink_to(tmp_path)
    assert [tree.words for tree in read(tmp_path)] == [("one",), ("two",), ("three",)]
    said = capsys.readouterr().err.splitlines()
    assert sorted(line.partition(": passed over")[0] for line in said) == [
        str(tmp_path / name) for name in strangers
    ]
    assert read_sentences(tmp_path) == list(read(tmp_path))


def test_many_files_with_one_notice_share_a_line(saved, tmp_path, capsys):
    files = [saved(("Title\n" * n + "(S (N café))\n" * 2).encode("latin-1"), f"{n}.mrg") for n in range(1, 6)]
    saved("", "empty.mrg")
    said = [
        f"{files[0]} and 4 more files: read as Windows-1252 (Latin-1); if that is wrong, give --encoding",
        f"{files[0]} and 4 more files: passed over the header above the first sentence",
        f"{tmp_path / 'empty.mrg'}: passed over, as it is empty",
    ]
    assert len(read(tmp_path)) == 10 and capsys.readouterr().err.splitlines() == said
    assert len(read(files)) == 10 and capsys.readouterr().err.splitlines() == said[:2]


@pytest.mark.parametrize(
    ("content", "name"), [(b"\0\0\0\0", "b.mrg"), ("Not found", "b.mrg"), ("Not found", "b.mrg.xz")]
)
def test_a_ruined_treebank_file_is_not_passed_over(saved, tmp_path, content, name):
    saved("(S (N one))", "a.mrg")
    saved(content, name)
    with pytest.raises(InputError, match=r"b\.mrg"):
        read(tmp_path)
    assert len(read(tmp_path, skip_bad=True)) == 1


def test_a_folder_of_both_kinds_is_refused(saved, tmp_path):
    saved("(S (N one))", "a")
    saved(ROW, "b")
    with pytest.raises(InputError, match="mixes brackets"):
        read(tmp_path)


def test_a_folder_of_text(saved, tmp_path):
    for name in "b.txt", "a.txt", "README.txt":
        saved(name, name)
    assert [text.words for text in read_sentences(tmp_path)] == [("a.txt",), ("b.txt",)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no sentences"),
        ("# only this\n", "no sentences"),
        ("Owls hunt .", "not a treebank"),
        (b"\0\0\1", "binary"),
    ],
)
def test_files_without_trees(refusal, content, cause):
    assert cause in refusal(content)[1]


def test_other_sources_without_trees(tmp_path):
    for source in tmp_path, tmp_path / "missing", "", "x" * 5000, [], Treebank(), None, ["(S (N a))"]:
        with pytest.raises(InputError):
            read(source)


def test_dependencies_are_refused_where_trees_are_needed(refusal):
    assert "these are dependencies" in refusal(ROW, read_trees)[1]


def test_text_is_refused_where_a_treebank_is_needed(saved):
    with pytest.raises(InputError, match="--format text would read only words"):
        read(saved(ROW), format="text")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress("(S (N þú))".encode("utf-16"))))
    )
    treebank = read("-")
    assert (treebank.name, treebank[0].words) == ("standard input", ("þú",))


def test_trees_in_memory(saved):
    line = "(TOP (S (NP (-NONE- *)) (X -LRB-)))"
    treebank = read(saved(line))
    assert read(treebank) is treebank
    assert (
        read(list(treebank))
        == read([nltk.Tree.fromstring(line)])
        == read(nltk.Tree.fromstring(line))
        == treebank
    )
    assert str(read([nltk.Tree("NP", [("a (b)", "N")])])[0]) == "(NP (N a-U+0020--LRB-b-RRB-))"


def test_nothing_heavy_is_imported():
    code = "import sys, neuraltb.treebank; print({'torch', 'nltk', 'numpy', 'icu4py'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
