from dataclasses import replace
from itertools import pairwise

import nltk
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neuraltb
from neuraltb import DependencyTree, InputError
from neuraltb.treebank import as_brackets, plain, sentence_key
from tests.tiny import DEV, PAIRED, QUICK, SOURCE, TARGET, TEST, tree

METHODS = [
    {"method": "direct"},
    {"method": "informed"},
    {"preset": "paper"},
    {"method": "select", "k": 5},
    {"method": "learned"},
    {},
]
AWKWARD = [
    "(",
    "g(y",
    ";-)",
    "New York",
    "a\u00a0b",
    "\u00ad",
    "\u200b",
    "🙂",
    "。",
    "_",
    "#",
    "*T*-1",
    "0",
    "x" * 3000,
]
UNSEEN_PAIRS = PAIRED[30:]
THEIR_TREES = [
    {sentence_key(each.words): each for each in TARGET}[sentence_key(s.words)] for s in UNSEEN_PAIRS
]


def chain(words):
    count = len(words)
    return DependencyTree(words, ["NEVER-SEEN"] * count, range(count), ["odd(label)/x"] * count)


def f1(gold, source, model, **how):
    return neuraltb.evaluate(gold, neuraltb.convert(source, model=model, **how)).f1


@pytest.mark.parametrize("how", METHODS, ids=str)
def test_every_word_comes_out_and_reads_back(model, how, tmp_path):
    source = [chain(AWKWARD), chain(["."]), *SOURCE[:5]]
    neuraltb.convert(source, model=model, **how).write(tmp_path / "out.mrg")
    assert [each.words for each in neuraltb.read(tmp_path / "out.mrg")] == [each.words for each in source]


@settings(max_examples=25)
@given(
    st.lists(st.lists(st.text(min_size=1), min_size=1, max_size=6), min_size=1, max_size=3),
    st.sampled_from(METHODS),
)
def test_conversion_keeps_any_words(model, sentences, how):
    trees = neuraltb.convert([chain(words) for words in sentences], model=model, **how)
    assert [list(each.words) for each in trees] == sentences
    assert [[*map(plain, tree(str(each)).words)] for each in trees] == [
        [*map(plain, words)] for words in sentences
    ]


@pytest.mark.parametrize("method", ["informed", "learned"])
def test_a_sentence_of_1000_words_nested_1000_deep(model, method):
    [converted] = neuraltb.convert([chain(["dog"] * 1000)], model=model, method=method)
    assert tree(str(converted)).words == ("dog",) * 1000


def test_a_bracket_source_informs_the_parser(model):
    source = [
        replace(each, brackets=tuple(b._replace(label=b.label.lower()) for b in each.brackets))
        for each in TEST
    ]
    direct = f1(TEST, source, model, method="direct")
    assert f1(TEST, source, model, method="informed") > direct + 5
    assert f1(TEST, source, model, preset="paper") > direct + 3


def test_the_learned_method_beats_informed_which_beats_direct():
    """The pairs' sentences are left out of the target, so the converter has only the round trip to go by."""
    target = [each for each in TARGET if each not in THEIR_TREES]
    model = neuraltb.train(
        target, dev=DEV, source=SOURCE, **QUICK | {"width": 64, "epochs": 12, "learning_rate": 0.006}
    )
    direct, informed, learned = (
        f1(THEIR_TREES, UNSEEN_PAIRS, model, method=m) for m in ("direct", "informed", "learned")
    )
    assert direct + 3 < informed < learned


def test_auto_takes_the_learned_method_for_the_scheme_it_knows(model, capsys):
    assert neuraltb.convert(UNSEEN_PAIRS, model=model) == neuraltb.convert(
        UNSEEN_PAIRS, model=model, method="learned"
    )
    assert "by the learned method: the model reads source trees" in capsys.readouterr().err


def renamed(sentence):
    return replace(sentence, relations=[f"x{relation}" for relation in sentence.relations])


def function_words_as_heads(sentence):
    heads, relations = list(sentence.heads), list(sentence.relations)
    for word, relation in enumerate(sentence.relations):
        if relation in ("case", "det", "aux", "cop", "mark"):
            head = heads[word] - 1
            heads[word], heads[head] = heads[head], word + 1
            relations[word], relations[head] = relations[head], relations[word]
    return replace(sentence, heads=heads, relations=relations)


@pytest.mark.parametrize("other_scheme", [renamed, function_words_as_heads])
def test_auto_falls_back_on_another_scheme(model, other_scheme, capsys):
    source = [other_scheme(each) for each in SOURCE]
    assert neuraltb.convert(source, model=model) == neuraltb.convert(source, model=model, method="informed")
    assert "informed method: the model learned another source scheme" in capsys.readouterr().err


def test_auto_falls_back_when_familiar_trees_mislead_the_converter(model, capsys):
    """Each tree is a real one of the known scheme, but belongs to another sentence."""
    by_length = sorted(map(as_brackets, SOURCE), key=lambda each: len(each.words))
    pairs = pairwise(by_length)
    neuraltb.convert(
        [replace(b, words=a.words) for a, b in pairs if len(a.words) == len(b.words)], model=model
    )
    assert "informed method: the model seems to misread" in capsys.readouterr().err


def test_a_plain_parser_converts_by_informed_decoding_and_refuses_learned(model, capsys):
    parser = replace(model, converter=None)
    neuraltb.convert(SOURCE[:3], model=parser)
    assert "informed method: the model was not trained to read" in capsys.readouterr().err
    with pytest.raises(InputError, match="--source or --paired"):
        neuraltb.convert(SOURCE[:3], model=parser, method="learned")


def test_a_setting_is_never_ignored(model):
    with pytest.raises(InputError, match="boost is a setting of the informed method"):
        neuraltb.convert(SOURCE, model=model, method="direct", boost=2)
    with pytest.raises(InputError, match="epochs is for training"):
        neuraltb.convert(SOURCE, model=model, epochs=2)


def test_the_least_confident_trees_are_worse(model):
    parsed = model.parse(TEST)
    doubtful = parsed.least_confident(10)
    gold = [TEST[list(parsed).index(each)] for each in doubtful]
    assert neuraltb.evaluate(gold, doubtful).f1 < neuraltb.evaluate(TEST, parsed).f1 - 3


def test_nltk_trees_go_wherever_a_path_does(capsys):
    target, source = (
        [nltk.Tree.fromstring(str(each)) for each in trees] for trees in (TARGET[:20], TEST[:3])
    )
    assert [each.words for each in neuraltb.convert(source, target=target, **QUICK)] == [
        t.words for t in TEST[:3]
    ]
    assert "too few source trees" in capsys.readouterr().err


def test_auto_does_not_trust_a_converter_that_saw_a_handful_of_trees(capsys):
    neuraltb.convert(SOURCE[:5], model=neuraltb.train(TARGET[:20], source=SOURCE[:5], rounds=1, **QUICK))
    assert "informed method: the model saw only 5 source trees" in capsys.readouterr().err
