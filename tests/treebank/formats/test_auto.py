import json
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import neuraltb
from neuraltb import InputError
from neuraltb.treebank import Bracket, category
from neuraltb.treebank.ccg import allows, head_child
from neuraltb.treebank.formats import auto
from neuraltb.treebank.reading import read_string
from neuraltb.treebank.writing import spelled as as_text
from tests.ccg import derivation
from tests.tiny import CPU, DEV, QUICK, TARGET

CCGBANK = (
    "ID=demo_0001.1 PARSER=GOLD NUMPARSE=1\n"
    r"(<T S[dcl] 0 2> (<T S[dcl] 1 2> (<T NP 0 1> (<L N NNS NNS Owls N>) ) (<T S[dcl]\NP 0 2> "
    r"(<L (S[dcl]\NP)/NP VBP VBP hunt (S[dcl]\NP_7)/NP_8>) (<T NP 0 1> (<L N NNS NN mice N>) ) ) ) "
    "(<L . . . . .>) ) \n"
)
TOOLS = {
    "a probability": "ID=7, Prob=-0.4\n(<T S 1 2> (<L NP POS POS {} NP>) (<L S\\NP XX XX works S\\NP>) )\n",
    "no spaces": "ID=7\n(<T S 1 2>(<L NP _ _ {} NP>)(<L S\\NP _ _ works S\\NP>))\n",
    "many lines": "# a parser\nID=7\n(<T S 1 2>\n  (<L NP X X {} NP>)\n  (<L S\\NP X X works S\\NP>)\n)\n",
    "extended": "ID=7\n(<T S ba 1 2> (<L NP {} lemma X O O NP>) (<L S\\NP works work V O O S\\NP>) )\n",
}


def read(tmp_path, text, **options):
    (tmp_path / "in").write_text(text)
    return neuraltb.read(tmp_path / "in", **options)


def test_lexical_categories_are_the_tags(tmp_path):
    treebank = read(tmp_path, CCGBANK)
    [tree] = treebank
    assert (treebank.format, tree.id, tree.words) == ("auto", "demo_0001.1", ("Owls", "hunt", "mice", "."))
    assert tree.tags == ("N", r"(S[dcl]\NP)/NP", "N", ".")
    assert tree.brackets[2:4] == (Bracket(0, 1, "NP"), Bracket(1, 3, r"S[dcl]\NP"))
    assert neuraltb.inspect(treebank)["valid_derivations"] == 1


@pytest.mark.parametrize(
    "word", ["It", "(", ")", "<", ">", ">)", "(<L", ":-)", "a>b", "ID=3", "#", "a\u00a0b"]
)
@pytest.mark.parametrize("tool", TOOLS)
def test_what_other_tools_write_is_written_back_as_it_was(tmp_path, tool, word):
    text = TOOLS[tool].format(word) + CCGBANK
    treebank = read(tmp_path, text)
    assert (treebank[0].words, treebank[0].id) == ((word, "works"), "7")
    neuraltb.export(tmp_path / "in", tmp_path / "out", to="auto")
    assert (tmp_path / "out").read_text() == text


@given(st.integers(), st.lists(st.text(min_size=1), min_size=1, max_size=3))
def test_a_tree_without_heads_or_tags_is_read_back(seed, words):
    tree = derivation(random.Random(seed))
    spelled = tuple((words * len(tree.words))[: len(tree.words)])
    [again] = read_string(
        "".join(as_text([neuraltb.Tree(spelled, tree.tags, tree.brackets)], "auto")), "test", "auto"
    )
    assert (again.words, again.tags, again.brackets) == (spelled, tree.tags, tree.brackets)


@given(st.integers(0, len(CCGBANK)), st.integers(0, 9), st.text("()<>TL 012\nID=", max_size=4))
def test_any_damage_gives_trees_or_our_own_error(place, cut, added):
    text = CCGBANK[:place] + added + CCGBANK[place + cut :] + "\n" + CCGBANK
    items = [found.item for found in auto.read(text, "test")]
    assert all(isinstance(item, neuraltb.Tree | InputError) for item in items)
    assert items[-1].words == ("Owls", "hunt", "mice", ".")


@pytest.mark.parametrize(
    ("damaged", "message"),
    [
        ("ID=2\n(<T S 0 1> (<L N X X a N>)\n", "in:4: unbalanced brackets.*never closed"),
        ("ID=2\n(<T S 0 1> (<L N X X a N>) ) )\n", "in:4: unbalanced brackets.*too many"),
        ("ID=2\n(<T S 0 2> (<L N X X a N>) )\n", "in:4: S says that it has 2 children, and has 1"),
        ("ID=2\n(<T S 2 1> (<L N X X a N>) )\n", "in:4: S has the head 2"),
        ("ID=2\n(<T S 0 1> (<L N a>) )\n", "in:4: this is not a node"),
        ("ID=2\n\n", "in:3: sentence 2 has no derivation"),
        ("ID=2\n" + "(<T S 0 1> " * 6000 + "\n", "in:4: the tree is nested deeper"),
    ],
    ids=range(7),
)
def test_damage_is_refused_or_skipped(tmp_path, damaged, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, CCGBANK + damaged + CCGBANK)
    assert len(read(tmp_path, CCGBANK + damaged + CCGBANK, skip_bad=True)) == 2


def test_a_damaged_first_derivation_is_not_taken_for_a_header(tmp_path):
    with pytest.raises(InputError, match="in:2: this is not a node"):
        read(tmp_path, CCGBANK.replace("(<T", "x<T", 1) + CCGBANK)


def test_features_are_not_taken_for_function_tags():
    assert category(r"S[mod=nm]\NP[case=ga]") == r"S[mod=nm]\NP[case=ga]"


@pytest.mark.parametrize(
    ("step", "is_allowed"),
    [
        (r"NP = NP[nb]/N N", True),
        (r"S[dcl] = NP S[dcl]\NP", True),
        (r"S[dcl]\NP = S[dcl]\NP (S\NP)\(S\NP)", True),
        (r"S[b]\NP = S[dcl]\NP (S\NP)\(S\NP)", False),
        (r"S[dcl]/NP = S/(S\NP) (S[dcl]\NP)/NP", True),
        (r"(S[dcl]\NP)/NP = (S[dcl]\NP)/NP (S\NP)\(S\NP)", True),
        (r"((S\NP)/PP)/NP = (S\NP)/(S[b]\NP) ((S[b]\NP)/PP)/NP", True),
        (r"(S\NP)/NP = (S\NP)/NP ((S\NP)\(S\NP))/NP", True),
        (r"S[dcl]\NP = (S[dcl]\NP)/(S[b]\NP) S[ng]\NP", False),
        (r"S = S\NP NP", False),
        (r"NP[conj] = conj NP", True),
        (r"NP\NP = conj NP", True),
        (r"NP = NP NP[conj]", True),
        (r"NP = NP NP", False),
        (r"NP = NP PP[conj]", False),
        (r"S = S .", True),
        (r"NP = S .", False),
        (r"NP = N", True),
        (r"S/(S\NP) = NP", True),
        (r"S/(S\NP) = PP", False),
        (r"NP\NP = S[pss]\NP", True),
        (r"S = N", False),
        (r"S = NP S\NP .", False),
        (r"S = NP (S\NP", False),
        (r"S = NP S\\NP", False),
    ],
)
def test_the_combinators(step, is_allowed):
    parent, _, *children = step.split()
    assert allows(parent, children) == is_allowed


def test_heads_are_those_of_ccgbank():
    steps = [r"NP S\NP", r"(S\NP)/NP NP", "N/N N", "NP[nb]/N N", r"NP NP\NP", "S .", "conj NP", "NP NP[conj]"]
    assert [head_child(step.split()) for step in steps] == [1, 0, 1, 1, 0, 0, 1, 0]


def test_ccg_as_the_target_gives_valid_derivations_with_lexical_categories(tmp_path, capsys):
    draw = random.Random(1)
    neuraltb.Treebank(derivation(draw) for _ in range(120)).write(tmp_path / "ccg", to="auto")
    ccg = neuraltb.read(tmp_path / "ccg")
    assert neuraltb.inspect(ccg)["valid_derivations"] == 120
    model = neuraltb.train(ccg[:100], **QUICK | {"width": 32, "epochs": 12, "learning_rate": 0.01})
    model.parse(ccg[100:]).write(tmp_path / "parsed", to="auto")
    assert neuraltb.evaluate(ccg[100:], tmp_path / "parsed").tagging > 90
    assert neuraltb.inspect(tmp_path / "parsed")["valid_derivations"] == len(ccg[100:])
    for settings in ({"method": "informed"}, {"penalty": 3}, {"method": "select"}):
        assert neuraltb.inspect(neuraltb.convert(DEV, model=model, **settings))["valid_derivations"] == len(
            DEV
        )
    assert model.parse([["she"]])[0].unmet is None
    splitting = replace(model.finisher.tokeniser, split_off=["-"])
    splitter = replace(model, finisher=replace(model.finisher, tokeniser=splitting))
    [split] = neuraltb.parse([["the", "old-barn", "owl", "sleeps", "."]], model=splitter, whole=True)
    assert split.alignment == ((0,), (1,), (1,), (1,), (2,), (3,), (4,))
    assert neuraltb.inspect([split])["valid_derivations"] == 1 and split.unmet is None

    def reloaded(change):
        model.save(tmp_path / "model")
        manifest = json.loads((tmp_path / "model/neuraltb.json").read_text())
        change(manifest["scheme"])
        (tmp_path / "model/neuraltb.json").write_text(json.dumps(manifest))
        return neuraltb.load(tmp_path / "model", **CPU)

    assert reloaded(lambda scheme: None).parse(DEV) == model.parse(DEV)
    older = reloaded(lambda scheme: scheme.pop("ccg_steps")).parse(DEV)
    assert neuraltb.inspect(older)["valid_derivations"] < len(DEV) and not any(tree.unmet for tree in older)
    inert = reloaded(lambda scheme: scheme.update(tags=[f"T{at}" for at in range(len(scheme["tags"]))]))
    [tree] = inert.parse(DEV[:1])
    assert tree.is_binary and tree.unmet.startswith("no derivation was found")
    assert f"{DEV[0].location}: {tree.unmet}" in " ".join(capsys.readouterr().err.split())


def test_ccg_as_the_source(tmp_path):
    draw = random.Random(1)
    neuraltb.Treebank(derivation(draw) for _ in range(20)).write(tmp_path / "ccg", to="auto")
    trees = neuraltb.convert(tmp_path / "ccg", target=TARGET[:20], method="learned", rounds=1, **QUICK)
    assert [tree.words for tree in trees] == [tree.words for tree in neuraltb.read(tmp_path / "ccg")]
    assert trees.format == "brackets" and "/" not in "".join(map(str, trees))
