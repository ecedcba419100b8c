"""Input that other tools misread: each is read rightly, or gets a message with the true cause."""

import pytest

import neuraltb
from neuraltb import InputError, read
from neuraltb.cli import main
from neuraltb.treebank import read_sentences
from tests.treebank.formats.test_table import SAMPLES


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("(S (NP the owl) (VP sleeps))", "(S (NP (_ the) (_ owl)) (VP (_ sleeps)))"),
        ("(S (NP *) (VP eats (NP mice)))", "(S (NP (-NONE- *)) (VP (_ eats) (NP (_ mice))))"),
        ("(S (NP*OA (NN mice)))", "(S (NP-OA (NN mice)))"),
        ("(S (-LRB- \\() (NN a))", "(S (-LRB- -LRB-) (NN a))"),
        ("(S (LS 1\\)) (NN a))", "(S (LS 1-RRB-) (NN a))"),
        ("(S (SYM \\) (NN a))", "(S (SYM -U+005C-) (NN a))"),
        ("(S (NN owl(s)) (PRP (s)he))", "(S (NN owl-LRB-s-RRB-) (PRP -LRB-s-RRB-he))"),
        ("<s> (S (NN a)) </s>", "(S (NN a))"),
        ("(S (NP (N Hà Nội)) (VP (V đẹp)))", "(S (NP (N Hà) (N Nội)) (VP (V đẹp)))"),
    ],
)
def test_what_is_read(lines, content, line):
    assert lines(content) == [line]


@pytest.mark.parametrize("leaf", ["(HYPH )", "(SP  )"])
def test_a_leaf_with_nothing_in_it_is_named_by_its_line(lines, capsys, leaf):
    assert lines(f"(S (N a))\n(NP (NN owl)\n  {leaf} (NN house))")[1] == "(NP (NN owl) (NN house))"
    assert f"input:3: {leaf.split()[0]} ) holds nothing" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "odd"),
    [
        ("ancora", "(S (n owls owl) (v hunted hunt) (n bats bat))"),
        ("layers", "(S (N {a=x}{b=y}) (V {a=z}{b=y}) (N {a=w}))"),
        ("discbracket", "(S (N 0=a) (V 1=b) (N 2=c))"),
        ("icepahc", "(S (N owls-owl) (V hunt-hunt) (N mice-mouse))"),
        ("sejong", "(S (N a/NNG) (V b/VV) (V c/EF))"),
        ("historical", "(S (NP *pro*) (V go) (N home))"),
    ],
)
def test_a_dialect_that_starts_too_late_to_be_detected_is_doubted(saved, capsys, name, odd):
    start = "(S " + " ".join(f"(T{number % 7} w{number})" for number in range(110)) + ")\n"
    path = saved(start + f"{odd}\n" * 90)
    read(path)
    assert f"Try --format {name}." in capsys.readouterr().err
    read(path, format="brackets")
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("(S " + " ".join(f"(N|{number} a)" for number in range(25)) + ")", "nearly all tags are unique"),
        ("(S (NP owls) (VP hunt))\n" * 5, "--format untagged"),
        ("(S (X <s>) (N owls) (X </s>))", "markers around sentences"),
        ("(S (N a))\n(S (N _) (V _) (N _))", "input:2: the words of 1 sentences are placeholders"),
        ("(S (N ⛔⛔) (P ⛔) (V ⛔⛔⛔))", "licence"),
    ],
)
def test_other_doubts(saved, capsys, content, said):
    read(saved(content))
    assert said in capsys.readouterr().err


def test_a_named_format_overrides_detection(saved, capsys):
    path = saved("(S (n gatos felino) (v van ir))")
    assert len(read(path)[0].words) == 4
    assert [token.lemma for token in read(path, format="ancora")[0].tokens] == ["felino", "ir"]
    assert main(["inspect", str(path), "--format", "ancora"]) == 0
    assert "ancora" in capsys.readouterr().out
    assert read_sentences(path, format="text")[0].words[0] == "(S"
    with pytest.raises(InputError, match=r"input:1: .*columns"):
        read(path, format="conllu")
    with pytest.raises(InputError, match="did you mean negra"):
        read(path, format="negar")


def test_among_several_treebanks_a_format_holds_where_it_fits_or_is_named(saved):
    gold, predicted = (
        saved("(S (NP (n gatos felino)) (v van ir))", "gold"),
        saved("(S (n gatos) (v van))", "out"),
    )
    source = saved("1\tgatos\t_\tN\t_\t_\t2\tx\t_\t_\n2\tvan\t_\tV\t_\t_\t0\tx\t_\t_\n", "source")
    assert neuraltb.evaluate(gold, predicted, format="gold=ancora").recall == 50
    assert "gatos" in str(neuraltb.show(source, gold, format="ancora"))


@pytest.mark.parametrize("name", ["tiger", "alpino"])
def test_xml_entities_are_never_expanded(saved, refusal, name):
    declaration, _, rest = SAMPLES[name].read_text().partition("\n")
    secret = saved("secret", "secret.txt")
    for entity in ('"many"', f'SYSTEM "file://{secret}"'):
        content = f"{declaration}\n<!DOCTYPE x [<!ENTITY e {entity}>]>\n" + rest.replace('"Owls"', '"&e;"')
        assert refusal(content) == (
            2,
            "the file declares an entity, and for safety none is expanded: write its text in its place",
        )
        with pytest.raises(InputError, match="every sentence was skipped"):
            read(saved(content), skip_bad=True)
    assert read(saved(f'{declaration}\n<!DOCTYPE x SYSTEM "file://{secret}">\n{rest}'))[0].words[0] == "Owls"


def test_xml_is_read_in_its_own_encoding_and_written_in_utf_8(saved, tmp_path):
    text = SAMPLES["alpino"].read_text().replace("UTF-8", "ISO-8859-2").replace("Owls", "Sůvy")
    neuraltb.export(saved(text.encode("iso-8859-2")), tmp_path / "out", to="same")
    assert 'encoding="UTF-8"' in (tmp_path / "out").read_text()
    assert read(tmp_path / "out")[0].words[0] == "Sůvy"


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("negra", "HD\t501", "HD\t777", 8, "the parent 777 is no phrase"),
        ("negra", "--\t0\n", "--\t500\n", 6, "cycle"),
        ("negra", "#EOS 7", "", 6, "no #EOS"),
        ("negra", "#500", "#501", 11, "two phrases"),
        ("tiger", 'idref="s7_2"', 'idref="s9"', 5, "no node of this sentence"),
        ("tiger", 'idref="s7_2"', 'idref="s7_1"', 5, "has a parent already"),
        ("tiger", 'word="hunt"', "word=hunt", 8, "not well-formed"),
        ("tiger", "</corpus>", "", 16, "cut short"),
        ("alpino", 'begin="1"', "", 2, "no begin"),
        ("sinica", "hunt)", "hunt", 1, "never closed"),
        ("sinica", "Head:VA4:", "", 1, "not function:tag:word"),
        ("ontonotes", "(VP*)", "(VP", 3, "sixth column"),
        ("ontonotes", "*))", "*)", 2, "never closed"),
        ("discbracket", "1=hunt", "0=hunt", 1, "same number"),
        ("malt", "2\tSBJ", "N/A\tSBJ", 1, "not the number of a word"),
        ("conll2009", "\t0\t0\t", "\t7\t0\t", 2, "out of range"),
    ],
)
def test_damage_is_named(saved, name, old, new, line, cause):
    with pytest.raises(InputError, match=f"input:{line}: .*{cause}"):
        read(saved(SAMPLES[name].read_text().replace(old, new)))


def test_a_leaf_that_is_nearly_of_a_dialect_does_not_hang_detection(saved):
    assert len(read(saved(f"(S (N a) (N b) (N {'a/N' * 200}x))"))[0].words) == 3


def test_a_word_of_negra_may_have_a_space(saved):
    assert read(saved(SAMPLES["negra"].read_text().replace("Owls", "Barn owls")))[0].words[0] == "Barn owls"


def test_malt_is_not_taken_for_conll_below_a_header(saved):
    assert len(read(saved("Owls\tN\t0\n\n" * 3 + "550\tCD\t0\n\n7\tCD\t0\n"))) == 5
