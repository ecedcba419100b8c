"""What holds for every format in the table. Each has a model-written sample of the words `Owls hunt .`"""

import json
import random
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import canonicalize

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import neuraltb
from neuraltb import DependencyTree, InputError, Tree, Treebank, read
from neuraltb.treebank.assessment import Assessment, Calibration
from neuraltb.treebank.confidence import confidence_line, with_assessment
from neuraltb.treebank.contents import Content, contents_of
from neuraltb.treebank.formats.table import FORMATS
from neuraltb.treebank.limits import MAX_DEPTH, MAX_WORDS
from neuraltb.treebank.serial import from_plain, to_plain
from tests.treebank import strategies

SAMPLES = {path.stem: path for path in (Path(__file__).parent / "samples").iterdir()}
TREE_FORMATS = [name for name, format in FORMATS.items() if not format.has_dependencies]
each_format = pytest.mark.parametrize("name", FORMATS)
each_tree_format = pytest.mark.parametrize("name", TREE_FORMATS)


def essence(text):
    """A file without its white space. Of XML, the elements and their attributes."""
    if text.startswith("<?xml"):
        text = canonicalize(text.partition("?>")[2].strip(), strip_text=True)
    return "".join(text.split())


def written_and_read(sentences, name, folder, **options):
    Treebank(sentences).write(folder / "out", to=name, **options)
    return read(folder / "out", format=name)


@each_format
def test_a_sample_is_detected_and_written_back(name, saved, tmp_path, capsys):
    path = saved(SAMPLES[name].read_text())
    [sentence] = read(path)
    assert (sentence.margins.format, sentence.words) == (name, ("Owls", "hunt", "."))
    neuraltb.export(path, tmp_path / "out", to="same")
    assert essence((tmp_path / "out").read_text()) == essence(path.read_text())
    assert not re.search("misread|dropped", capsys.readouterr().err)


@each_format
def test_the_one_serialisation_loses_nothing(name):
    [sentence] = read(SAMPLES[name])
    again = from_plain(json.loads(json.dumps(to_plain(sentence))))
    assert to_plain(again) == to_plain(sentence)


@pytest.mark.parametrize("name", ["brackets", "conllu"])
def test_the_serialisation_and_the_confidence_file_keep_what_a_model_said(name):
    [sentence] = read(SAMPLES[name])
    sentence = with_assessment(replace(sentence, unmet="why"), Assessment("learned", Calibration(2, 1, 3)))
    if name == "conllu":
        sentence = replace(sentence, alternatives=((0, 3, "dep", 0.2),))
    again = from_plain(json.loads(json.dumps(to_plain(sentence))))
    assert to_plain(again) == to_plain(sentence)
    line = json.loads(confidence_line(1, again))
    assert (line["unmet"], line["calibration"]["high"]) == ("why", 3)


@each_format
def test_a_changed_word_is_written_as_it_now_is(name, tmp_path):
    [sentence] = read(SAMPLES[name])
    [again] = written_and_read([replace(sentence, words=("Bats", "hunt", "."))], name, tmp_path)
    assert again.words == ("Bats", "hunt", ".")
    assert again.tokens[1].lemma == sentence.tokens[1].lemma


@each_format
def test_a_part_of_a_file_and_a_new_id_are_written_whole(name, tmp_path):
    [sentence] = read(SAMPLES[name])
    three = written_and_read([sentence, replace(sentence, id="new"), sentence], name, tmp_path, comments=True)
    has_ids = Content.IDS in FORMATS[name].keeps | FORMATS[name].keeps_in_comments
    assert (three[1].id == "new") == has_ids
    assert [each.words for each in written_and_read(three[1:2], name, tmp_path)] == [sentence.words]


@each_format
def test_what_a_format_is_said_to_keep_is_what_it_keeps(name, tmp_path):
    format = FORMATS[name]
    keeps = format.keeps | format.keeps_in_comments
    for other, path in SAMPLES.items():
        if other != name and FORMATS[other].has_dependencies == format.has_dependencies:
            [sentence] = read(path)
            [again] = written_and_read([sentence], name, tmp_path, comments=True)
            had, has = contents_of(sentence), contents_of(again)
            if name == "auto":  # It gives phrases heads of its own.
                has &= ~Content.PHRASE_FEATURES
            if format.keeps_indexed_traces:  # So it keeps only some of them.
                has &= ~Content.EMPTY_ELEMENTS
            if sentence.id is not None and again.id != sentence.id:
                has &= ~Content.IDS
            assert (other, again.words, had & has) == (other, sentence.words, had & keeps)


@each_tree_format
@settings(max_examples=30)
@given(trees=st.lists(strategies.whole_trees(), min_size=1, max_size=2))
def test_any_tree_is_read_back(name, tmp_path, trees):
    keeps = FORMATS[name].keeps
    for tree, again in zip(trees, written_and_read(trees, name, tmp_path), strict=True):
        assert again.words == tree.words
        if Content.TAGS in keeps:
            assert again.tags == tree.tags
        # CCG has no wrapper, so there a node is added over phrases that stand side by side.
        assert again.brackets == tree.brackets or (name == "auto" and again.brackets[1:] == tree.brackets)
        if Content.EMPTY_ELEMENTS | Content.TAGS in keeps and not tree.gapped_phrases():
            assert replace(again, root=tree.root) == tree
        if Content.CROSSING_BRANCHES in keeps:
            assert again.gapped_phrases() == tree.gapped_phrases()
        if Content.LEMMAS in keeps:
            assert [token.lemma for token in again.tokens] == [token.lemma for token in tree.tokens]
    text = (tmp_path / "out").read_text(encoding="utf-8")
    read(tmp_path / "out", format=name).write(tmp_path / "same", to="same")
    assert essence((tmp_path / "same").read_text(encoding="utf-8")) == essence(text)


@pytest.mark.parametrize("name", sorted(FORMATS.keys() - set(TREE_FORMATS)))
@settings(max_examples=30)
@given(trees=st.lists(strategies.dependency_trees(), min_size=1, max_size=2))
def test_any_dependencies_are_read_back(name, tmp_path, trees):
    assume(name != "malt" or not any(word[0] == "\ufeff" for tree in trees for word in tree.words))
    assert list(written_and_read(trees, name, tmp_path)) == trees


@each_format
def test_any_damage_gives_sentences_or_our_own_error_with_its_line(name, saved, tmp_path):
    text, draw = SAMPLES[name].read_text(), random.Random(name)
    for _ in range(40):
        at, other = draw.randrange(len(text)), draw.randrange(len(text))
        path = saved(
            text[:at] + text[other : other + draw.choice([0, 1, 9])] + text[at + draw.choice([0, 1, 9]) :]
        )
        for format in (name, None):
            try:
                treebank = read(path, format=format)
            except InputError as error:
                assert error.location.line or "no sentences" in error.cause
                continue
            assert all(sentence.words and all(sentence.words) for sentence in treebank)
            treebank.write(tmp_path / "out", to="same")


@each_format
def test_the_limits_are_the_same(name, tmp_path):
    def flat(length):
        words, tags = ("owl",) * length, ("N",) * length
        if FORMATS[name].has_dependencies:
            return DependencyTree(words, tags, (0,) + (1,) * (length - 1), ("dep",) * length)
        return Tree(words, tags, [(0, length, "S")])

    assert len(written_and_read([flat(MAX_WORDS)], name, tmp_path)[0].words) == MAX_WORDS
    with pytest.raises(InputError, match=r"out:\d+: .*1,501 words"):
        written_and_read([flat(MAX_WORDS + 1)], name, tmp_path)
    if name in TREE_FORMATS:
        deep = [Tree(["a"], ["N"], [(0, 1, "S")] * depth, None) for depth in (MAX_DEPTH - 2, MAX_DEPTH + 2)]
        assert written_and_read(deep[:1], name, tmp_path)[0].brackets == deep[0].brackets
        with pytest.raises(InputError, match=r"out:\d+: .*nested deeper"):
            written_and_read(deep[1:], name, tmp_path)


def test_the_manual_has_the_table():
    docs = Path(__file__).parents[3] / "docs"
    table = subprocess.check_output([sys.executable, docs / "make_formats.py"], encoding="utf-8")
    assert table in (docs / "formats.md").read_text(encoding="utf-8")


def test_the_samples_of_published_treebanks(data):
    for name, words in json.loads((data / "dialects" / "expected.json").read_text()).items():
        assert [list(sentence.words) for sentence in read(data / "dialects" / name)] == words


@pytest.mark.parametrize("folder", ["dialects", "formats", "old-french"])
def test_published_files_are_written_back(data, tmp_path, folder):
    neuraltb.export(data / folder, f"{tmp_path}/", to="same")
    written = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(written) >= 7
    for path in written:
        assert essence(path.read_text()) == essence((data / folder / path.relative_to(tmp_path)).read_text())
