from dataclasses import replace

import pytest

from neuraltb.treebank import Text, Treebank, read, read_sentences
from neuraltb.treebank.dependency import CONLLU_COLUMNS
from neuraltb.treebank.universal import text_of


def rows(*lines):
    return "".join(line if line.startswith("#") else line.replace(" ", "\t") + "\n" for line in lines) + "\n"


GOOD = rows("1 Owls owl NOUN NNS _ 2 nsubj _ _", "2 hunt hunt VERB VBP _ 0 root _ _")
RICH = rows(
    "# newdoc\n#text = cannot # _\n# sent_id = s1\n",
    "1-2 cannot _ _ _ _ _ _ _ _ x",
    "1 can can AUX MD Mood=Ind 0 root 0:root _ x",
    "2 not not PART RB _ 1 advmod 1:advmod SpaceAfter=No x",
    "2.1 go go VERB VB _ _ _ 1:xcomp _ x",
    "3-3 # _ _ _ _ _ _ _ _ x",
    "3 # # SYM _ _ 0 root _ _ x",
    "4 _ _ SYM NFP _ 1 dep _ _ x",
)


def test_all_of_conllu_is_read_and_written_back(saved):
    path = saved(RICH + GOOD)
    tree = read(path)[0]
    assert (tree.words, tree.heads) == (("can", "not", "#", "_"), (0, 1, 0, 1))
    assert (tree.id, tree.comments) == ("s1", ("newdoc", "text = cannot # _"))
    read(path).write(path)
    assert path.read_text() == RICH + GOOD


def test_a_changed_tree_is_written_as_it_now_is(saved):
    path = saved(GOOD)
    Treebank([replace(read(path)[0], heads=(0, 1), id="x")]).write(path)
    assert path.read_text() == "# sent_id = x\n" + GOOD.replace("2\tnsubj", "0\tnsubj").replace(
        "0\troot", "1\troot"
    )


@pytest.mark.parametrize(
    "content",
    [
        GOOD + GOOD.rstrip(),
        f"\n\n{GOOD} \t\n\n{GOOD}\n\n# the end\n",
        f"# A licence\n\n{GOOD}{GOOD}",
        f"The Owl Treebank\n1. Use it well.\n\n{GOOD}{GOOD}",
        (GOOD * 2).replace("\t", "   "),
        (GOOD * 2).replace("_\n", "_\t\n"),
    ],
)
def test_layouts(saved, content):
    assert list(read(saved(content))) == [read(saved(GOOD))[0]] * 2


def test_conll_x(saved):
    path = saved(rows("1 Owls _ N NNS _ 2 SBJ 2 SBJ", "2 hunt _ V VBP _ 0 ROOT 0 ROOT"))
    assert (read(path).format, read(path)[0].tags, read(path)[0].fine_tags) == (
        "conllx",
        ("N", "V"),
        ("NNS", "VBP"),
    )
    read(path).write(path)
    assert path.read_text().startswith("1\tOwls\t_\tN\tNNS\t_\t2\tSBJ\t_\tPHead=2|PDeprel=SBJ\n")


def test_declared_columns(saved):
    path = saved(rows("# global.columns = ID FORM HEAD DEPREL MY:NE\n", "1 Ada 0 root PER"))
    read(path).write(path)
    assert path.read_text() == rows("1 Ada _ _ _ _ 0 root _ MY:NE=PER")


@pytest.mark.parametrize("to", ["conllu", "same"])
def test_a_declared_eleventh_column_is_never_written_without_its_name(saved, to):
    declaration = f"# global.columns = {' '.join(CONLLU_COLUMNS)} PARSEME:MWE\n"
    path = saved(declaration + GOOD.replace("_\n", "_\t*\n") * 2)
    read(path)[1:].write(path, to=to)
    assert read(path)[0].tokens[0].misc == (("PARSEME:MWE", "*"),)


@pytest.mark.parametrize("span", ["1-9", "1-0", "2-1"])
def test_a_multiword_token_that_does_not_fit_is_no_part_of_the_text(saved, span):
    [tree] = read(saved(rows(f"{span} x _ _ _ _ _ _ _ _").removesuffix("\n") + GOOD))
    assert text_of(tree.rows()) == "Owls hunt"


def test_a_word_with_a_space(saved):
    assert read(saved(GOOD.replace("Owls", "Barn owls")))[0].words == ("Barn owls", "hunt")


@pytest.mark.parametrize(
    ("row", "line", "cause"),
    [
        ("2 b _ X _ _ 1 dep _ _", 4, "cycle"),
        ("2 b _ X _ _ 2 dep _ _", 5, "cycle"),
        ("2 b _ X _ _ 3 dep _ _", 5, "out of range"),
        ("2 b _ X _ _ -1 dep _ _", 5, "not the number of a word"),
        ("2 b _ X _ _ _ dep _ _", 5, "not the number of a word"),
        ("2 b _ X _ _ 0 root _", 5, "expected 10 columns"),
        ("2 b _ X _ _ 0 root _ _ _", 5, "found 11"),
        ("3 b _ X _ _ 0 root _ _", 5, "where 2 is due"),
        ("2.0 b _ X _ _ 0 root _ _", 5, "where 2 is due"),
        ("1 b _ X _ _ 0 root _ _", 5, "blank line missing"),
        ("2  _ X _ _ 0 root _ _", 5, "the word is empty"),
    ],
)
def test_damage_is_refused_at_its_row_or_skipped(saved, refusal, capsys, row, line, cause):
    content = GOOD + rows("1 a _ X _ _ 2 dep _ _", row) + GOOD
    for reader in read, read_sentences:
        found, message = refusal(content, reader)
        assert found == line and cause in message
    assert len(read(saved(content), skip_bad=True)) == 2
    assert f"input:{line}: " in capsys.readouterr().err


def test_too_few_columns_throughout(refusal):
    assert refusal("1\tOwls\tNOUN\n2\thunt\tVERB\n") == (
        1,
        "expected 10 columns with tabs between them, found 3",
    )


def test_words_without_heads_can_only_be_parsed(saved, refusal):
    content = rows("1 Hi _ _ _ _ _ _ _ _")
    assert "no heads" in refusal(content)[1]
    assert read_sentences(saved(content)) == [Text(("Hi",))]


def test_a_published_file_is_written_back_as_it_was(data, tmp_path):
    path = data / "formats" / "ewt.conllu"
    read(path).write(tmp_path / "out")
    assert (tmp_path / "out").read_bytes().strip() == path.read_bytes().strip()
