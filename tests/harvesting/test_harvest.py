import json
import socket

import pytest

import neuraltb
from neuraltb import InputError
from neuraltb.cli import main
from neuraltb.harvesting.facts import read_facts
from neuraltb.harvesting.pages import blocks, read_pages
from neuraltb.harvesting.relations import pattern_of
from tests.tiny import DEV, PAIRED, QUICK, TARGET

PAGE = """<!doctype html><title>Dogs</title><link rel=stylesheet href="http://127.0.0.1:9/a.css">
<style>p::after { content: "The dog found a ball in a style." }</style>
<script>say("<p>The dog found a ball in a script.</p>")</script><!-- The dog found a ball in a comment. -->
<h1>News</h1><p>The <b>d</b>og found
a ball.<p>The old dog found a red ball in the garden. A dog found the ball and another ball.
<ul><li>The DOG found a ball.<li>dog | found | ball | &gt;&gt;</ul>"""
FACT = {"keywords": ["dog", "found", "ball"], "relations": [["found", "dog"], ["found", "ball"]]}


@pytest.fixture(scope="module")
def heads():
    return neuraltb.heads(TARGET, paired=PAIRED)


@pytest.fixture
def pages(tmp_path):
    folder = tmp_path / "pages"
    folder.mkdir()
    (folder / "a.html").write_text(PAGE)
    (folder / "b.txt").write_text("My dog found her ball. The cat found a mouse.")
    (folder / "logo.png").write_bytes(b"\x89PNG\0\0\0")
    (folder / "site.js").write_text("// The dog found a ball in code.")
    return folder


def test_blocks_end_sentences_and_inline_tags_do_not():
    html = "<div>One <i>t</i>wo<p>Caf&eacute;<br>open<br> <br>Next</p>tail"
    html += "<table><td>a<td>b</table><my-box>c</my-box>"
    assert blocks(html + "<p hidden>x<b hidden>y</b></p><noscript>z</noscript>") == [
        "One two", "Café open", "Next", "tail", "a", "b", "c",
    ]  # fmt: skip
    notes = (
        '<p>Born in 1815.<sup><a href="#n">[1]</a></sup>[2] <i style="display:none">x</i>Then m<sup>2</sup>'
    )
    assert blocks(notes) == ["Born in 1815. Then m2"]
    assert blocks("<div>" * 3000 + "deep") == ["deep"]


def test_a_page_is_read_in_the_encoding_that_it_declares(tmp_path):
    (tmp_path / "a.htm").write_bytes('<meta charset="koi8-r"><p>Кот спит'.encode("koi8-r"))
    assert read_pages(tmp_path, "ru", None, False)[0][0].words == ("Кот", "спит")


def test_the_funnel_counts_each_loss_and_the_trees_meet_the_relations(model, heads, pages, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    trees, [funnel] = neuraltb.harvest([FACT], pages, model=model, heads=heads)
    counts = [funnel[step] for step in ("pages", "found", "noisy", "repeats", "keyword_twice", "sentences")]
    assert counts == [2, 6, 1, 1, 1, 3] and funnel["harvested"] == len(trees) == 3
    for tree in trees:
        governors = dict(zip(tree.words, heads.dependencies(tree).heads, strict=True))
        assert governors["dog"] == governors["ball"] == tree.words.index("found") + 1
    assert neuraltb.train(TARGET[:9], dev=DEV, extra={trees: 0.3}, **QUICK).record["training"]["trees"] == 12


def test_relations_change_trees_and_alternatives_save_sentences(model, heads, pages):
    one = {"keywords": ["dog", "ball"], "relations": [["ball", "garden"]]}
    other = one | {"relations": [["found", "garden"]]}
    either = one | {"alternatives": [[["ball", "her"]]]}
    trees, funnels = neuraltb.harvest([one, other, either], pages, model=model, heads=heads)
    assert [(each["discarded"], each["harvested"]) for each in funnels] == [(2, 1), (2, 1), (1, 2)]
    assert funnels[0]["changed"] + funnels[1]["changed"] >= 1 and len(trees) == 2


def test_relations_are_learned_from_the_shortest_confident_sentences(model, heads, pages):
    facts = [{"keywords": FACT["keywords"]}, {"keywords": ["cat", "mouse"]}]
    trees, [known, rare] = neuraltb.harvest(facts, pages, model=model, heads=heads)
    assert known["learned"] == ((("found", "ball"), ("found", "dog")),) and len(trees) == 3
    assert rare["learned"] == () and rare["discarded"] == 1


def test_a_pattern_passes_through_other_words():
    words, governors = ("ada", "was", "born", "in", "1815"), (3, 3, 0, 3, 4)
    [with_verb, without] = read_facts(
        [{"keywords": ["Ada", "born", "1815"]}, {"keywords": ["Ada", "1815"]}], "en", None
    )
    expected = (("born", "*", "1815"), ("born", "ada"))
    assert pattern_of(with_verb, words, governors) == pattern_of(without, words, governors) == expected


def test_an_abbreviation_matches_inside_a_sentence_and_at_its_end(model, heads, tmp_path):
    (tmp_path / "a.txt").write_text("Ada left Acme Inc. in May.\n\nAda joined Acme Inc.")
    _, [funnel] = neuraltb.harvest([{"keywords": ["Ada", "Acme Inc."]}], tmp_path, model=model, heads=heads)
    assert funnel["sentences"] == 2


def test_the_command(model_folder, heads, pages, tmp_path, capsys):
    heads.save(tmp_path / "heads")
    (tmp_path / "facts").write_text(json.dumps(FACT))
    arguments = ["harvest", tmp_path / "facts", pages, "--model", model_folder, "--heads", tmp_path / "heads"]
    assert main([*map(str, arguments), "--out", str(tmp_path / "out.mrg"), "--comments"]) == 0
    assert "3  trees harvested" in capsys.readouterr().out
    assert "a.html" in neuraltb.read(tmp_path / "out.mrg")[0].comments[0]
    (pages / "cut.html").write_bytes(b"\0\1\2")
    assert main([*map(str, arguments), "--out", str(tmp_path / "out.mrg")]) == 2
    assert "cut.html: this is a binary file" in capsys.readouterr().err
    assert main([*map(str, arguments), "--out", "-", "--skip-bad"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"keywords": ["a", "b"],}', "not one line of JSON"),
        ('{"keyword": ["a"]}', "unknown key"),
        ('{"keywords": "Ada"}', "list of words"),
        ('{"keywords": ["Ada", 1815]}', "list of words"),
        ('{"keywords": ["Ada"]}', "two keywords"),
        ('{"keywords": ["a", "b"], "relations": ["a", "b"]}', "list of chains"),
        ('{"keywords": ["a", "b"], "relations": [["a"]]}', "a head and a dependent"),
        ('{"keywords": ["a", "b"], "relations": [["a", "New York"]]}', "single words"),
    ],
)
def test_a_bad_fact_is_refused_with_its_line(tmp_path, line, message):
    (tmp_path / "facts").write_text(f"{json.dumps(FACT)}\n{line}\n")
    with pytest.raises(InputError, match=f"facts:2: .*{message}"):
        read_facts(tmp_path / "facts", "en", None)
