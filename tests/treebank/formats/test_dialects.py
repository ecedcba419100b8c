import re

import pytest

from neuraltb.treebank import read

ICEPAHC = """\
( (CODE <P_1>) (ID SAGA,.0))
( (IP-MAT (CODE {COM:odd})
          (NP-SBJ (N-N Hestur$-hestur) (D-N $inn-hinn))
          (VBDI át-éta)
          (NP-OB1 (NUM-A 0-núll) (N-A A<dash/>epli-a<dash/>epli)
                  (CP-REL (WNP-1 0) (C sem-sem) (IP-SUB (NP-SBJ *T*-1) (VBDI féll-falla))))
          (PP )
          (. .-.))
  (ID SAGA,.1))
"""
GREYNIR = """\
( (META (ID-CORPUS 12ab.3) (ID-LOCAL saga.psd,.1) (COMMENT ))
  (S0 (NP (person_nf Jón Jónsson (lemma Jón Jónsson))
          (grm \\()
          (no_nf A-maður (lemma A-maður) (exp_seg A-maður))
          (grm \\)))))
"""


def test_icepahc(saved, capsys):
    (tree,) = read(saved(ICEPAHC))
    assert tree.words == ("Hesturinn", "át", "0", "A-epli", "sem", "féll", ".")
    assert (tree.id, tree.tags[0]) == ("SAGA,.1", "N-N")
    assert [bracket.label for bracket in tree.brackets] == ["IP-MAT", "NP-SBJ", "NP-OB1", "CP-REL", "IP-SUB"]
    assert "(NP-SBJ (-NONE- *T*-1))" in str(tree)
    assert read(saved(str(tree)))[0] == tree
    assert capsys.readouterr().err.count("Penn historical corpus") == 1


def test_words_split_in_three_or_with_an_empty_ending(saved):
    line = "( (N kl.$-klukka) (D $-hinn) (NUM 9$-9) (, $:$) (NUM $30-30) (N $-$) (N e-mails-e-mail) (. .-.))"
    assert read(saved(line))[0].words == ("kl.", "9:30", "$", "e-mails", ".")


def test_a_historical_corpus_without_lemmas_keeps_its_hyphens(saved):
    line = "( (IP-MAT (NP-SBJ *con*) (VBD $saw) (NUM 0) (ADJ well-known) (C 0) (CODE <P_2>)) (ID TALE,1.2))"
    assert read(saved(line))[0].words == ("saw", "0", "well-known")


@pytest.mark.parametrize(
    "line",
    [
        "( (ADJP (JJ well-known)))",
        "( (NP (JJ so-so) (NN bye-bye)))",
        "( (NP (JJ well-known) (JJ long-term) (JJ high-risk) (NN follow-up)))",
        "( (S (NN *T*-1) (SYM *) (NN 0) (NN US$) (NN $x) (CODE print) (ID 7)))",
        "(S (NN *T*-1) (CODE <p>))",
        "(S (JJ so-so) (NN bye-bye) (NN *T*-1))",
        "( (S (META (NN uh)) (NP (lemma word))))",
    ],
)
def test_no_rule_touches_ordinary_trees(lines, capsys, line):
    assert lines(line) == [line]
    assert not capsys.readouterr().err


def test_a_short_file_goes_with_its_folder_but_another_dialect_does_not(saved):
    saved(ICEPAHC * 5, "a")
    saved("( (FRAG (INTJ Já-já)))", "b")
    folder = saved("( (NP (DT a) (JJ well-known) (NN *)))", "c").parent
    assert [tree.words for tree in read(folder)[-2:]] == [("Já",), ("a", "well-known", "*")]


def test_greynir(saved):
    treebank = read(saved(GREYNIR))
    assert str(treebank[0]) == (
        "( (S0 (NP (person_nf Jón) (person_nf Jónsson) (grm -LRB-) (no_nf A-maður) (grm -RRB-))))"
    )
    assert (treebank.format, treebank[0].id, treebank[0].comments) == (
        "greynir",
        "saga.psd,.1",
        ("ID-CORPUS = 12ab.3",),
    )


def test_tsinghua(saved):
    treebank = read(
        saved("1 [dj-1 猫/n [vp-0 吃/v 鱼/n ] ] 。/。\n\n2 [np-0-2 1/2/m ///\n  [np [/[ 狗/n ]/]]]\n")
    )
    assert [str(tree) for tree in treebank] == [
        "( (dj-1 (n 猫) (vp-0 (v 吃) (n 鱼))) (。 。))",
        "(np-0-2 (m 1/2) (/ /) (np ([ [) (n 狗) (] ])))",
    ]
    assert (treebank.format, treebank[1].id, treebank[1].location.line) == ("tsinghua", "2", 3)


def test_tsinghua_among_markup(lines):
    content = "<DOC>\n# a/b ]\n<S>[np 猫/n ]</S>\n;/w [np 狗/n ]\n</DOC>\n"
    assert lines(content) == ["(np (n 猫))", "( (w ;) (np (n 狗)))"]


@pytest.mark.parametrize(
    ("damaged", "cause"),
    [("[np 猫/n", "never closed"), ("[np 猫/n ] ]", "too many"), ("[np 猫 ]", "no /tag"), ("[np ]", "empty")],
)
def test_damaged_tsinghua(refusal, lines, damaged, cause):
    content = f"[np 狗/n ]\n{damaged}\n[np 鱼/n ]\n"
    line, message = refusal(content)
    assert line == 2 and cause in message
    assert lines(content, skip_bad=True) == ["(np (n 狗))", "(np (n 鱼))"]


def test_the_published_corpora(data):
    icepahc = read(data / "icelandic" / "source-icepahc")
    words = [word for tree in icepahc for word in tree.words]
    assert len(icepahc) == 4671
    assert not [word for word in words if re.search(r"^\$|\$$|[<>{}*]", word)]
    assert sum("-" in word for word in words) < len(words) / 100
    greynir = read(data / "formats" / "greynir.gld")
    assert len(greynir) == 30
    assert not {"lemma", "exp_seg", "URL"} & {tag for tree in greynir for tag in tree.tags}
