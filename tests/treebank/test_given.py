"""What a Python caller may give in place of a path."""

import gzip
import io

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.treebank import read_sentences
from tests.tiny import DEV, QUICK, SAMPLE, SOURCE, TARGET, TEST

CONLLU, FILES = SAMPLE / "source.conllu", [SAMPLE / "test.mrg", SAMPLE / "dev.mrg"]


def test_conllu_token_lists():
    conllu = pytest.importorskip("conllu")
    with CONLLU.open() as stream:
        treebank = neuraltb.read(conllu.parse_incr(stream))
    assert [(each, each.id, each.tokens) for each in treebank] == [(s, s.id, s.tokens) for s in SOURCE]
    first, second, *_ = conllu.parse(CONLLU.read_text())
    assert neuraltb.read(first) == neuraltb.read([first.to_tree()]) == SOURCE[:1]
    second[0]["head"] = 99
    with pytest.raises(InputError, match=r"^given tree 2: the head 99"):
        neuraltb.read([first, second])


def test_spacy_documents_and_spans():
    spacy = pytest.importorskip("spacy")
    nlp = spacy.blank("en")
    words, heads = ["Owls", "\n", "hunt", "mice", "Run"], [1, 2, 2, 2, 4]  # A word may hang on white space.
    columns = {
        "deps": ["nsubj", "dep", "ROOT", "obj", "ROOT"],
        "pos": ["NOUN", "SPACE", "VERB", "NOUN", "VERB"],
    }
    doc = spacy.tokens.Doc(nlp.vocab, words, heads=heads, lemmas=list(map(str.lower, words)), **columns)
    first, second = neuraltb.read(doc)
    assert first == neuraltb.DependencyTree(
        ("Owls", "hunt", "mice"), ("NOUN", "VERB", "NOUN"), (2, 0, 2), ("nsubj", "root", "obj")
    )
    assert first.tokens[0].lemma == "owls" and list(neuraltb.read(doc.sents)) == [first, second]
    assert neuraltb.read(doc[3:4])[0].heads == (0,)
    assert [each.words for each in read_sentences(nlp.pipe(["It  works.", ""]))] == [("It", "works", "."), ()]
    with pytest.raises(InputError, match="run a dependency parser"):
        neuraltb.read(nlp("It works."))


def test_stanza_documents():
    stanza = pytest.importorskip("stanza", reason="Stanza is too large for the dev extra: pip install stanza")
    document = stanza.utils.conll.CoNLL.conll2doc(str(CONLLU))
    assert neuraltb.read(document) == SOURCE and neuraltb.read(document.sentences[:2]) == SOURCE[:2]
    unparsed = stanza.Document([[{"id": 1, "text": "Owls"}, {"id": 2, "text": "hunt"}]])
    assert [each.words for each in read_sentences(unparsed)] == [("Owls", "hunt")]
    with pytest.raises(InputError, match="run a dependency parser"):
        neuraltb.read(unparsed)


def test_nltk_dependency_graphs():
    graph = pytest.importorskip("nltk").DependencyGraph("Owls NNS 2 SUB\nhunt VBP 0 ROOT\n")
    [tree] = neuraltb.read(graph)
    assert (tree.words, tree.tags, tree.heads) == (("Owls", "hunt"), ("NNS", "VBP"), (2, 0))
    assert tree.relations == ("SUB", "ROOT")


@pytest.mark.parametrize("listed", [list, iter, lambda paths: tuple(map(str, paths))])
def test_several_paths_are_read_in_their_order(listed):
    assert neuraltb.read(listed(FILES)) == TEST + DEV
    assert [each.words for each in read_sentences(listed(FILES))] == [each.words for each in TEST + DEV]


def test_several_paths_are_checked_like_one(tmp_path):
    with pytest.raises(InputError, match=r"mix brackets \(.*test.mrg\) with dependencies"):
        neuraltb.read([FILES[0], CONLLU])
    with pytest.raises(InputError, match=r"missing\.mrg: no such file"):
        neuraltb.read([FILES[0], "missing.mrg"])
    DEV.write(mine := tmp_path / "mine.mrg")
    with mine.open() as stream:
        for given in ([FILES[0], mine], stream):
            with pytest.raises(InputError, match="also an input"):
                neuraltb.export(given, mine, to="text")


def test_open_files(tmp_path):
    (path := tmp_path / "a.mrg").write_text("(S (X þú))\n(S (X", "utf-16")
    with path.open(encoding="utf-16") as stream, pytest.raises(InputError, match=r"a\.mrg:2: "):
        neuraltb.read(stream)
    with pytest.raises(InputError, match="closed file"):
        neuraltb.read(stream)
    assert neuraltb.read(io.StringIO("(S (X þú))"), encoding="koi8-r")[0].words == ("þú",)
    assert neuraltb.read(io.BytesIO(gzip.compress(CONLLU.read_bytes()))) == SOURCE
    assert [each.words for each in read_sentences(io.StringIO("A b\nC"))] == [("A", "b"), ("C",)]


def test_a_training_takes_them_too(tmp_path, capsys):
    conllu = pytest.importorskip("conllu")
    SOURCE[:2].write(tmp_path / "a.conllu"), SOURCE[2:5].write(tmp_path / "b.conllu")
    target, files = io.StringIO("\n".join(map(str, TARGET[:8]))), sorted(tmp_path.iterdir())
    trees = neuraltb.convert(conllu.parse(CONLLU.read_text())[:3], target=target, learn_from=files, **QUICK)
    assert [each.id for each in trees] == [each.id for each in SOURCE[:3]]
    assert "The 2 sources are read as one" in capsys.readouterr().err
