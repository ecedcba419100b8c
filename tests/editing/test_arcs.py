import random
from dataclasses import replace

import pytest

import neuraltb
from neuraltb import InputError
from tests.editing.tabs import Tab
from tests.tiny import PAIRED, TARGET


@pytest.fixture(scope="module")
def converted(arc_model):
    return neuraltb.convert(TARGET[:12], model=arc_model)


@pytest.fixture
def session(start, arc_model, converted):
    return start(TARGET[:12], converted, arc_model, PAIRED)


def test_arcs_relations_tags_and_lemmas_reach_the_converted_treebank(session, out, arc_model, converted):
    tab = Tab(session)
    tab.edit("attach", key=0, head=3)
    tab.edit("function", key=0, label="obj")
    tab.edit("relabel", key=0, label="VERB")
    tab.edit("describe", key=0, column="LEMMA", text="this")
    tab.ask("accept")
    fixed = neuraltb.convert(TARGET[:12], model=arc_model, corrected=out)[0]
    assert (fixed.heads[0], fixed.relations[0], fixed.tags[0], fixed.tokens[0].lemma) == (
        4,
        "obj",
        "VERB",
        "this",
    )
    assert [each.lemma for each in fixed.tokens[1:]] == [each.lemma for each in converted[0].tokens[1:]]
    assert "# text = " in out.read_text()


def test_a_new_root_mends_the_old_one_and_set_arcs_make_no_cycle(session):
    tab = Tab(session)
    root = tab.tree.heads.index(0)
    tab.edit("attach", key=0, head=None)
    assert tab.tree.heads.count(0) == 1 and tab.tree.relations[0] == "root" != tab.tree.relations[root]
    tab.edit("attach", key=1, head=0)
    for command, message in (({"key": 0, "head": 1}, "a cycle"), ({"key": 2, "head": None}, "as the root")):
        with pytest.raises(InputError, match=message):
            tab.edit("attach", **command)
    with pytest.raises(InputError, match=r"relation nsubjj. The nearest is nsubj"):
        tab.edit("function", key=2, label="nsubjj")


def test_only_the_root_has_its_relation(session):
    tab = Tab(session)
    tab.edit("function", key=0, label="root")
    assert tab.tree.heads[0] == 0 and tab.tree.relations.count("root") == 1
    tab.edit("function", key=0, label="obj")
    assert "is the root" in tab.ask("accept")["warnings"][0]


def test_features_follow_a_new_tag_unless_they_are_set(session):
    def tagger(view, tree):
        return [(("Kind", tag),) for tag in tree.tags]

    bench = session.bench
    bench.method = replace(bench.method, model=replace(bench.method.model, tagger=tagger))
    bench.inventory = replace(bench.inventory, features=["Case=Nom", "Number=Sing"])
    tab = Tab(session)
    tab.edit("relabel", key=0, label="VERB")
    assert [each.features for each in tab.tree.tokens[:2]] == [(("Kind", "VERB"),), ()]
    with pytest.raises(InputError, match="The nearest is Case=Nom"):
        tab.edit("describe", key=0, column="FEATS", text="Case=Nomm")
    tab.edit("describe", key=0, column="FEATS", text="Number=Sing Case=Nom")
    tab.edit("relabel", key=0, label="NOUN")
    assert tab.tree.rows()[0]["FEATS"] == "Case=Nom|Number=Sing"


def test_another_programs_lemmas_and_tokens_are_taken_in(session, out, converted):
    Tab(session).ask("accept")
    first, second, *rest = converted[0].words
    out.write_text(out.read_text().replace(f"1\t{first}\t_", f"1\t{first}\tnew"))
    assert Tab(session).tree.tokens[0].lemma == "new"
    words, heads = [first + second, *rest], [0] + [1] * len(rest)
    joined = neuraltb.DependencyTree(words, ["NOUN"] * len(words), heads, ["root"] + ["obj"] * len(rest))
    neuraltb.Treebank([joined]).write(out)
    tab = Tab(session)
    tab.ask("withdraw")
    assert tab.tree == joined
    tab.ask("accept")
    tab = Tab(session)
    tab.ask("reset")
    tab.ask("accept")
    assert list(neuraltb.read(out)) == [converted[0]]


def test_set_arcs_never_change(session):
    draw = random.Random(1)
    for number in range(8):
        tab, held = Tab(session, number), {}
        for _ in range(6):
            word, head = draw.sample(range(len(tab.view["words"])), 2)
            try:
                tab.edit("attach", key=word, head=head)
            except InputError:
                continue
            held[word] = head + 1
            assert {at: tab.tree.heads[at] for at in held} == held and tab.tree.heads.count(0) == 1
        assert held


def test_alternatives_like_cases_and_offers(start, arc_model, converted):
    trees = [
        converted[0],
        replace(converted[0], words=(*converted[0].words[:-1], "!"), lines=(), comments=()),
    ]
    source = [TARGET[0], replace(TARGET[0], words=trees[1].words)]
    tab = Tab(session := start(source, trees, arc_model, PAIRED))
    alternatives, cases = (tab.ask(name, 0, 0, 1, is_arc=True) for name in ("alternatives", "cases"))
    assert alternatives[0]["command"] is None and cases[0]["verdict"] == trees[0].relations[0]
    assert 0.5 < sum(each["chance"] for each in alternatives) <= 1.001
    tab.edit("attach", key=0, head=2, label="obj")
    [offer] = tab.ask("offers")["offers"]
    del offer["same_words"]
    assert ("tag", f"obj({trees[0].words[2]})", True) in session.preview(**offer)["after"]
    session.apply(**offer)
    assert Tab(session, 1).tree.heads[0] == 3
