from dataclasses import replace

import neuraltb
from neuraltb import DependencyTree
from neuraltb.conversion.details import MorphologyGuesser, detailed_example, detailed_examples, neighbours
from neuraltb.model.example import Example, Morphology
from neuraltb.model.scheme import Scheme
from neuraltb.recipes.pairs import as_pairs
from tests.tiny import SOURCE, tree

ROWS = """1 Who who PRON WP Case=Acc 4 obj 4:obj _
2 Ann Ann PROPN NNP _ 3 nsubj 3:nsubj|4:nsubj:xsubj _
3 tries try VERB VBZ Tense=Pres|VerbForm=Fin 0 root 0:root _
4 seeing see VERB VBG VerbForm=Ger 3 xcomp 3:xcomp _
"""


def read(tmp_path):
    (tmp_path / "one.conllu").write_text(ROWS.replace(" ", "\t"))
    return detailed_example(neuraltb.read(tmp_path / "one.conllu")[0])


def test_all_that_dependencies_say_reaches_the_converter(tmp_path):
    example = read(tmp_path)
    assert [each.label for each in example.source.brackets] == [
        "root",
        "obj-lifted",
        "nsubj-also:nsubj",
        "xcomp",
    ]
    assert example.source.tags[2] == "VBZ"
    assert example.details.morphology[2] == Morphology("VERB", "try", ("Tense=Pres", "VerbForm=Fin"))


def test_traces_mark_the_phrases_that_hold_and_bind_them():
    traced = tree("(SBAR (WHNP-1 (WP who)) (S (NP-SBJ (-NONE- *T*-1)) (VP (VBD left))))")
    labels = [each.label for each in detailed_example(traced).source.brackets]
    assert labels == ["SBAR", "WHNP-indexed", "S-has:NP:SBJ", "VP"]


def test_a_made_up_word_gets_the_morphology_of_its_like(tmp_path):
    guess = MorphologyGuesser([read(tmp_path)])
    seen, unseen, odd = guess(tree("(S (VBZ Tries) (VBZ flies) (X what))"))
    assert seen.lemma == "try" and unseen == seen._replace(lemma="") and odd == Morphology()


def test_a_part_of_a_treebank_has_the_contexts_that_it_has_in_the_whole():
    whole = [each.details for each in detailed_examples(SOURCE[:6])]
    assert [each.details for each in detailed_examples(SOURCE[2:4], *neighbours(SOURCE[:6], 2, 4))] == whole[
        2:4
    ]
    assert f"next opens {SOURCE[1].words[0].lower()}" in whole[0].context


def test_a_pair_is_over_the_sources_words_and_has_only_known_chains():
    gold = tree("(S (PP (P de) (NP (D le))) (NP (D le) (NOM (N roi))))")
    twin = DependencyTree(["dele", "roi", "."], ["X"] * 3, [2, 0, 2], ["case", "root", "punct"])
    gold = replace(gold, words=("de", "le", ",", "roi"))
    [pair] = as_pairs([Example(gold.words, None, gold, guide=twin)], Scheme.of([gold]))
    assert pair.words == pair.gold.words == twin.words
    assert set(pair.gold.chains().items()) == {((0, 3), ("S",)), ((0, 1), ("PP",)), ((1, 2), ("NP",))}
