"""The finisher on small model-written treebanks, each with the conventions of a published one."""

import json
import random
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import neuraltb
from neuraltb import InputError, Tree
from neuraltb.cli import main
from neuraltb.model.storage.finishers import read_finisher, write_finisher
from neuraltb.treebank import Text, category
from neuraltb.treebank.reading import read_string
from neuraltb.treebank.tree import Prediction
from neuraltb.treebank.writing import Layout, streamed
from neuraltb.whole import kernels
from neuraltb.whole.finisher import Finisher
from tests.tiny import CPU, QUICK, SAMPLE, flags

NOUNS, VERBS = ["owls", "bats", "mice", "cats", "moths", "frogs"], ["saw", "ate", "heard", "chased"]
PENN = [
    "( (S (NP-SBJ-1 (N {a})) (VP (V were) (VP (VBN {v}) (NP (-NONE- *-1))))))",
    "( (S (NP-SBJ (N {a})) (VP (V {v}) (NP (N {b})) (PP-TMP (P at) (NP (N night))))))",
    "( (S (NP-SBJ (N {a})) (VP (V {v}) (NP (N {b})) (PP-LOC (P in) (NP (N barns))))))",
    "( (NP (NP (N {a})) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (N {b})) (VP (V {v}) (NP (-NONE- *T*-1)))))))",
    "( (S (S (NP-SBJ=1 (N {a})) (VP (V {v}))) (CC and) (S (NP-SBJ=1 (N {b})) (ADV too))))",
]
ON_LABELS = [re.sub(r"\(NP \(-NONE- (\S+)-1", r"(NP-1 (-NONE- \1", line) for line in PENN]
HISTORICAL = [
    "( (IP-MAT (NP-SBJ *pro*) (V {v}) (PP (P d@) (NP (D @es) (N {a})))) (ID x,1))",
    "( (IP-MAT (NP-SBJ (PRO je@)) (CL-NP (CL @l)) (V {v}) (PP (P par=mi) (NP (N {a})))) (ID x,2))",
    "( (IP-MAT (VX-1 {v}) (NP-SBJ (N {a})) (MD veut) (IP-INF (VX *ICH*-1) (NP-ACC (N {b})))) (ID x,3))",
]
CROSSING = [
    "(ROOT (S (VP (NP (N 0={a})) (VPP 4={v})) (AUX 1=have) (PRO 3=we)) (PUNCT 2=,))",
    "(ROOT (S (PRO 0=we) (AUX 1=have) (VP (NP (N 3={a})) (VPP 4={v}))) (PUNCT 2=,))",
]


def treebank(patterns, format="brackets", count=120):
    draw = random.Random(count)
    words = (
        {"a": draw.choice(NOUNS), "b": draw.choice(NOUNS), "v": draw.choice(VERBS)} for _ in range(count)
    )
    lines = (patterns[number % len(patterns)].format(**each) for number, each in enumerate(words))
    return read_string("\n".join(lines), "test", format)


def trained(target, twins=None, source=()):
    return Finisher.trained(target, twins or [None] * len(target), source, seed=1)


def finished(finisher, tree, given=None):
    [whole] = finisher.finished([(tree, given or Text(tree.words))])
    return whole


def as_parsed(tree):
    brackets = [each._replace(label=category(each.label)) for each in tree.brackets]
    prediction = Prediction(0.9, (0.8,) * len(brackets))
    return Tree(
        tree.words, [tag.split("-")[0] for tag in tree.tags], brackets, tree.root, prediction=prediction
    )


@pytest.mark.parametrize(
    ("patterns", "format"),
    [(PENN, "brackets"), (ON_LABELS, "brackets"), (HISTORICAL, "ppche"), (CROSSING, "discbracket")],
)
def test_the_conventions_of_the_target_are_learned_and_saved(patterns, format, tmp_path):
    write_finisher(tmp_path / "finisher", trained(treebank(patterns, format)))
    finisher = read_finisher(tmp_path / "finisher")
    for tree in treebank(patterns, format, count=10):
        whole = finished(finisher, as_parsed(tree))
        assert (str(whole), whole.gapped_phrases()) == (str(tree), tree.gapped_phrases())
        assert len(whole.bracket_confidences) == len(whole.brackets)
        assert len(whole.empty_confidences) == str(tree).count("-NONE-")
        assert all(0.5 < chance <= 1 for chance, _ in whole.empty_confidences)


@pytest.mark.parametrize("patterns", [PENN, ON_LABELS])
def test_every_index_has_its_partner_in_any_tree(patterns):
    finisher, draw, indices = trained(treebank(patterns)), random.Random(1), 0
    for tree in treebank(patterns, count=200):
        brackets = [
            b._replace(label=draw.choice(["S", "VP", "NP", b.label, b.label]))
            for b in as_parsed(tree).brackets
        ]
        whole = finished(finisher, Tree(tree.words, tree.tags, [b for b in brackets if draw.random() < 0.9]))
        counts = Counter(re.findall(r"[-=](\d+)", str(whole)))
        assert whole.words == tree.words and 1 not in counts.values()
        indices += len(counts)
    assert indices > 20


def test_the_source_tells_what_the_tree_does_not():
    target = treebank(["(S (NP (-NONE- *pro*)) (V {v}))", "(S (V {v}))"])
    twins = [neuraltb.DependencyTree(t.words, ["V"], [0], ["root" if t.traced else "order"]) for t in target]
    finisher = trained(target, twins)
    assert [finished(finisher, as_parsed(target[0]), twin).traced is None for twin in twins[:2]] == [
        False,
        True,
    ]


def test_marked_splits_and_joins_are_learned_with_no_pairs():
    finisher = trained(treebank(HISTORICAL, "ppche"))
    given = "( (IP-MAT (V saw) (PP (P Des) (NP (N owls)))))\n"
    given += "( (IP-MAT (NP-SBJ (PRO jel)) (V ate) (PP (P par) (P mi) (NP (N bats)))))"
    first, second = (finished(finisher, tree) for tree in read_string(given, "test"))
    assert "(PP (P D@) (NP (D @es) (N owls)))" in str(first)
    assert "(NP-SBJ (PRO je@)) (CL-NP (CL @l)) (V ate) (PP (P par=mi) (NP" in str(second)
    assert second.alignment == ((0,), (0,), (1,), (2, 3), (4,))


def flat(*sentences):
    return [
        Tree(text.split(), ["X"] * len(text.split()), [(0, len(text.split()), "S")]) for text in sentences
    ] * 4


@pytest.mark.parametrize(
    ("target", "source", "given", "wanted"),
    [
        ("a barn - owl", "the night-bird", "a well-fed-cat - no", "a well - fed - cat - no"),
        ("the night-bird", "a barn - owl", "a well - fed cat -", "a well-fed cat -"),
        ("it is n't here", "it isn't there", "They don't", "They do n't"),
        ("l'eau coule", "l' air passe", "L' ami dort", "L'ami dort"),
        ("say `` no ''", 'say " yes "', 'a " b " c', "a `` b '' c"),
        ("a barn - owl a night-bird", "a barn - owl a night-bird", "a well-fed - cat", "a well-fed - cat"),
    ],
)
def test_habits_are_learned_from_the_two_texts(target, source, given, wanted):
    finisher = trained(flat(target), source=flat(source))
    assert " ".join(finished(finisher, flat(given)[0]).words) == wanted


def test_contractions_are_learned_from_pairs_and_no_letter_is_invented():
    finisher = trained(flat("le nid de le hibou", "grey owls"), flat("le nid du hibou", "gray owls"))
    assert finished(finisher, flat("Du gray hibou")[0]).words == ("De", "le", "gray", "hibou")


def test_multiword_tokens_and_lemmas_come_from_the_source():
    rows = (
        "1-2 du _ _ _ _ _ _ _ _\n1 de de P _ _ 3 c _ _\n2 le le D _ _ 3 d _ _\n3 nids nid N _ _ 0 root _ _\n"
    )
    [source] = read_string(rows.replace(" ", "\t"), "a b.conllu", "conllu")
    finisher = trained(treebank(["( (PP (P du-du) (N {a}-x))\n (ID x,1))"], "icepahc"), source=[source])
    whole = finished(finisher, Tree(source.words, "PDN", [(0, 3, "PP")], location=source.location), source)
    text = "".join(streamed([whole], Layout("icepahc", finisher.habits.is_multiline), comments=False))
    assert text == "( (PP (P du)\n      (N nids-nid))\n  (ID a_b,1))\n\n"


def test_alpino_gets_its_relations_and_indices_back():
    target = neuraltb.read(SAMPLE.parents[1] / "tests/treebank/formats/samples/alpino.xml")
    whole = finished(trained([target[0]] * 30), as_parsed(target[0]))
    [again] = read_string("".join(streamed([whole], Layout("alpino"), comments=False)), "test", "alpino")
    assert again == target[0]
    assert [word.functions for word in again.top.words()] == [("hd",), ("hd",), ()]


@pytest.mark.parametrize("places", [0, 3])
def test_the_gradient_is_that_of_the_loss(places):
    scores = np.random.default_rng(1).normal(size=(max(places, 1), 4)).astype(np.float32)
    answers = np.array([(0, 1), (2, 1), (1, 3)] if places else [(0, 2)], np.int32)
    outputs, classes = np.eye(4, 5, dtype=np.float32), np.arange(4, dtype=np.int32)

    def loss(scores):
        weights = np.exp(scores.astype(float))
        if not places:
            return np.log(weights.sum() / weights[0, 2])
        return (
            np.log(1 + weights.sum(0)).sum() - np.log(weights[0, 1] + weights[2, 1]) - np.log(weights[1, 3])
        )

    gradient = kernels.normalised(scores, outputs, classes, places > 0)
    kernels.score_gradient(gradient, answers)
    for at in np.ndindex(scores.shape):
        nudge = np.zeros_like(scores)
        nudge[at] = 0.01
        assert gradient[at] == pytest.approx((loss(scores + nudge) - loss(scores - nudge)) / 0.02, abs=1e-3)


def test_whole_trees_from_the_command_and_from_python(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    target = treebank(HISTORICAL[:1], "ppche", count=40)
    neuraltb.Treebank(target).write("target.psd", to="same")
    assert (
        main(["train", "target.psd", "--out", "model", *flags(QUICK | {"epochs": 12, "learning_rate": 0.02})])
        == 0
    )
    (tmp_path / "text.txt").write_text("saw d@ @es owls\nsaw des owls\n")
    assert (
        main(["parse", "text.txt", "--model", "model", "--whole", "--out", "out/", "--confidence", "c"]) == 0
    )
    first, second = (tmp_path / "out" / "text.psd").read_text().split("\n\n")[:2]
    assert first == "( (IP-MAT (NP-SBJ *pro*) (V saw) (PP (P d@) (NP (D @es) (N owls)))) (ID text,1))"
    assert "@es" in second and json.loads((tmp_path / "c").read_text().split("\n")[0])["confidence"]

    source = [replace(as_parsed(target[0]), id="mine")]
    neuraltb.convert(source, model="model", method="direct", whole=True, **CPU).write("whole.psd")
    assert (neuraltb.read("whole.psd")[0], neuraltb.read("whole.psd")[0].id) == (target[0], "mine")
    assert neuraltb.convert(source, model="model", method="direct", **CPU)[0].traced is None


def test_an_old_model_says_what_it_cannot_do():
    old = SAMPLE.parents[1] / "tests/fixtures/format-1"
    for job in (neuraltb.parse, neuraltb.convert):
        with pytest.raises(InputError, match="train it again"):
            job(old / "source.conllu", model=old / "model", whole=True, **CPU)
