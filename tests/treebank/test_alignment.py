from itertools import accumulate, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import neuraltb
from neuraltb import DependencyTree
from neuraltb.treebank.alignment import Alignment
from neuraltb.treebank.pairing import align_pairs
from tests.tiny import tree


def shown(first, second):
    first, second = first.split(), second.split()
    return [
        f"{' '.join(first[at] for at in a)}|{' '.join(second[at] for at in b)}"
        for a, b in Alignment.of(first, second).groups
    ]


@pytest.mark.parametrize(
    ("first", "second", "groups"),
    [
        ("il mange du pain", "il mange de le pain", ["il|il", "mange|mange", "du|de le", "pain|pain"]),
        ("va au lit", "va à le lit", ["va|va", "au|à le", "lit|lit"]),
        ("Aux armes", "À les armes", ["Aux|À les", "armes|armes"]),
        ("sanc del buc", "sanc de@ @l buc", ["sanc|sanc", "del|de@ @l", "buc|buc"]),
        ("l' homme", "l ' homme", ["l'|l '", "homme|homme"]),
        ("a well-known fact", "a well - known fact", ["a|a", "well-known|well - known", "fact|fact"]),
        ("`` Été '' -LRB-", "« ete » (", ["``|«", "Été|ete", "''|»", "-LRB-|("]),
        ("oui , non", "oui non .", ["oui|oui", ",|", "non|non", "|."]),
        ("北京 大学 生", "北京大学 生", ["北京 大学|北京大学", "生|生"]),
        ("", "a", ["|a"]),
    ],
)
def test_groups(first, second, groups):
    assert shown(first, second) == groups


words = st.lists(st.text("abé.,' ", max_size=3), max_size=8)


@given(words, words)
def test_each_word_is_in_one_group_and_in_order(first, second):
    groups = Alignment.of(first, second).groups
    assert [at for group in groups for at in group.first] == list(range(len(first)))
    assert [at for group in groups for at in group.second] == list(range(len(second)))
    assert all(group.first or group.second for group in groups)


@given(st.text("ab.", min_size=1, max_size=12), st.sets(st.integers(1, 11)), st.sets(st.integers(1, 11)))
def test_two_splits_of_one_text_are_cut_wherever_both_are(text, ours, theirs):
    cuts = [sorted({0, len(text), *(cut for cut in each if cut < len(text))}) for each in (ours, theirs)]
    first, second = ([text[a:b] for a, b in pairwise(each)] for each in cuts)
    sizes = (sum(len(first[at]) for at in group.first) for group in Alignment.of(first, second).groups)
    assert [0, *accumulate(sizes)] == sorted(set(cuts[0]) & set(cuts[1]))


def test_a_tree_is_carried_onto_the_other_words():
    gold = tree("(S (NP (N sang-froid) (PP (P de) (NP (D le) (N roi)))) (, ,) (VP (V vit)))")
    moved = Alignment.of(gold.words, ["sang", "-", "froid", "du", "roi", "vit", "!"]).carried(gold, ".")
    assert str(moved) == "(S (NP (N sang) (N -) (N froid) (PP (P du) (NP (N roi)))) (VP (V vit)) (. !))"


def flat(text):
    count = len(text.split())
    return DependencyTree(text.split(), ["X"] * count, range(count), ["dep"] * count)


def test_pairs_are_found_across_tokenisations_and_the_rest_are_named(capsys):
    trees = [flat(each) for each in ("du pain", "il va au marché", "l' eau coule", "il voit le chat noir")]
    texts = ("l'eau coule .", "il voit un chien", "il va à le marché", "de le pain", "L' eau coule", "zzz")
    paired = [flat(each) for each in texts]
    assert align_pairs(trees, paired) == [paired[3], paired[2], paired[0], None]
    said = capsys.readouterr().err
    assert "Matched 3 of 4 target trees" in said and "3 paired sentences matched no tree" in said
    assert "no tree has its letters (zzz)" in said and "has a pair already (L' eau coule)" in said


def test_a_long_run_of_unused_pairs_is_named_by_its_ends(tmp_path, capsys):
    words = ["zzz"] * 40 + ["pain", "zzz", "pain"] + ["zzz"] * 2
    (tmp_path / "p.mrg").write_text("".join(f"(S (N {each}))\n" for each in words))
    align_pairs([flat("pain")] * 2, neuraltb.read(tmp_path / "p.mrg"))
    assert f"and 33 more: {tmp_path}/p.mrg:11 to 40, 42, 44 to 45\n" in capsys.readouterr().err


def test_nearly_all_pairs_of_old_french_are_used(data):
    trees, paired = (neuraltb.read(data / "old-french" / n) for n in ("target.psd", "target-paired.conllu"))
    assert len({id(each) for each in align_pairs(trees, paired) if each}) >= 0.98 * len(paired)
