from dataclasses import replace

import pytest

from neuraltb.conversion import selectors
from neuraltb.conversion.select import check_selection, k_best_candidates, selecting_decoder
from neuraltb.conversion.selectors import LabelMatrix, constituents
from neuraltb.conversion.sources import source_example
from neuraltb.errors import InputError
from neuraltb.evaluation import evaluate
from neuraltb.model.example import Example
from neuraltb.model.heads import learn_heads
from neuraltb.model.runtime.hardware import choose_hardware
from neuraltb.model.scheme import Scheme
from neuraltb.settings import ConversionSettings, HardwareSettings, ModelSettings, TrainingSettings
from neuraltb.training.fit import Job, fit
from neuraltb.treebank import Tree, category, read
from tests.tiny import SAMPLE

SELECTORS = ["brackets", "uaf", "laf", "dependency-f", "interpolated"]
GOLD = read(SAMPLE / "test.mrg")


def convert_by_selection(parser, sources, *settings):
    decoder = selecting_decoder(parser, sources, *settings)
    return parser.decode(list(map(source_example, sources)), decoder, "Converting")


@pytest.fixture(scope="module")
def parser():
    """Trained too little to parse well, which leaves selection something to do."""
    target = read(SAMPLE / "target.mrg")
    examples = [Example(tree.words, None, tree) for tree in target]
    model, training = ModelSettings(encoder="none", width=48, layers=1), TrainingSettings(epochs=12)
    job = Job("parser", examples, examples[:5], Scheme.of(target), model, training)
    return fit(job, choose_hardware(HardwareSettings(device="cpu", precision="fp32")))


@pytest.fixture(scope="module")
def heads():
    return learn_heads(read(SAMPLE / "target.mrg"), read(SAMPLE / "paired.conllu"))


@pytest.fixture(scope="module")
def sources(heads):
    return [heads.dependencies(tree) for tree in GOLD]


def candidates_of(parser, sentences, k):
    examples = [Example(sentence.words) for sentence in sentences]
    batches = parser.scan(examples, lambda forest: list(k_best_candidates(forest, k)), "")
    found = {each.words: each for batch in batches for each in batch}
    return [found[sentence.words] for sentence in sentences]


@pytest.mark.parametrize("selector", SELECTORS)
def test_the_first_best_scoring_candidate_is_chosen(parser, heads, sources, selector):
    lists, matrix = candidates_of(parser, sources, 20), LabelMatrix()
    for candidates, source in zip(lists, sources, strict=True):
        matrix.count(candidates.parses, constituents(source))
    converted = convert_by_selection(parser, sources, ConversionSettings(selector=selector, k=20), heads)
    ranks = []
    for candidates, source, tree in zip(lists, sources, converted, strict=True):
        trees, reference = candidates.trees(), constituents(source)
        attachment = [selectors.dependency_f(heads.dependencies(each).heads, source.heads) for each in trees]
        scores = {
            "brackets": [selectors.identical_brackets(constituents(each), reference) for each in trees],
            "uaf": [selectors.uaf(constituents(each), reference) for each in trees],
            "laf": [selectors.laf(constituents(each), reference, matrix) for each in trees],
            "dependency-f": attachment,
            "interpolated": selectors.interpolated(attachment, [d.score for d in candidates.derivations]),
        }[selector]
        ranks.append(scores.index(max(scores)))
        best = trees[ranks[-1]]
        assert (tree.words, tree.tags, constituents(tree)) == (source.words, best.tags, constituents(best))
    assert max(ranks) > 0


def test_selection_beats_parsing(parser, sources):
    direct = evaluate(GOLD, parser.parse(GOLD)).f1
    assert evaluate(GOLD, convert_by_selection(parser, sources, ConversionSettings())).f1 > direct


def test_one_candidate_is_the_likeliest_tree(parser):
    examples = [Example(tree.words) for tree in GOLD]
    likeliest = parser.decode(examples, lambda forest: forest.trees(forest.viterbi_decode()), "")
    assert convert_by_selection(parser, GOLD, ConversionSettings(k=1)) == likeliest


def test_equal_words_keep_their_own_sources_and_a_blank_keeps_its_place(parser):
    [candidates] = candidates_of(parser, GOLD[:1], 50)
    first, *others = candidates.trees()
    other = next(each for each in others if each.chains().keys() != first.chains().keys())
    given = [other, Tree((), (), ()), first]
    converted = convert_by_selection(parser, given, ConversionSettings(selector="uaf"))
    assert [tree.chains().keys() for tree in converted] == [tree.chains().keys() for tree in given]


def test_function_tags_can_be_left_off(parser):
    tagged = convert_by_selection(parser, GOLD, ConversionSettings(k=5))
    bare = convert_by_selection(parser, GOLD, ConversionSettings(k=5, function_tags=False))
    assert bare != tagged
    assert bare == [
        replace(tree, brackets=tuple(each._replace(label=category(each.label)) for each in tree.brackets))
        for tree in tagged
    ]


@pytest.mark.parametrize("selector", ["dependency-f", "interpolated"])
def test_a_selector_that_lacks_what_it_needs_is_refused(parser, heads, sources, selector):
    settings = ConversionSettings(selector=selector)
    with pytest.raises(InputError, match="give --heads"):
        convert_by_selection(parser, sources, settings, None)
    with pytest.raises(InputError, match=r"test\.mrg:1: .*needs dependencies as the source.*--heads"):
        check_selection(GOLD, settings, heads)
