"""Each corpus's own steps, on model-written entries in its way of writing."""

from collections import defaultdict

import pytest

from neuraltb.cli.arguments import argument_parser
from neuraltb.datasets import cgel, craft, icelandic
from neuraltb.datasets.catalogue import DATASETS
from neuraltb.datasets.dataset import checksum
from neuraltb.datasets.entries import Split


def conllu(*words):
    rows = (word.split() for word in words)
    return "\n".join(
        f"{at}\t{form}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_"
        for at, (form, tag, head, relation) in enumerate(rows, 1)
    )


def test_cgel_loses_gaps_and_punctuation_and_keeps_only_true_pairs():
    tree = r"""# text = "Who can't?"
(Clause :Prenucleus (x / NP :Head (N_pro :p "\"" :t "who"))
    :Head (Clause :Subj (x / GAP) :Head (V_aux :t "can't" :subt "ca" :subt "n't" :note "a ) here")))"""
    ud = conllu('" PUNCT 3 punct', "Who PRON 3 nsubj", "ca AUX 0 root", "n't PART 3 advmod")
    published = defaultdict(bytes)
    for pattern in cgel.CGEL.repositories[0].patterns:
        pair = (tree, '(N :t "other")') if pattern.endswith(".cgel") else (ud, ud)
        published[pattern] = "\n\n".join(pair).encode()
    files = {name: content.decode() for name, content in cgel.arrange(published).items()}
    assert files["eval-gold.mrg"] == 2 * "( (Clause (NP (N_pro Who)) (Clause (V_aux ca) (V_aux n't))))\n"
    assert files["eval.conllu"] == 2 * (
        conllu("Who PRON 2 nsubj", "ca AUX 0 root", "n't PART 2 advmod") + "\n\n"
    )
    assert files["heads-eval.mrg"].splitlines()[:2] == [
        "( (Clause (NP (N_pro-HD who)) (Clause-HD (V_aux-HD ca) (V_aux-HD n't))))",
        "( (N other))",
    ]


def test_a_binary_tree_takes_right_dependents_first_and_lifts_a_crossing_arc():
    words = ("A DET 2 det", "man NOUN 3 nsubj", "came VERB 0 root", "in ADP 2 prep", "( PUNCT 4 punct")
    assert craft.binary_tree(conllu(*words)) == (
        "( (zj (dj (np (det A) (noun man)) (vp (verb came) (pp (adp in) (punct -LRB-))))))"
    )


def test_greynir_gets_coarse_tags_and_one_word_a_leaf():
    entry = r"( (META (COMMENT )) (S0 (person_nf Jón Jónsson (lemma Jón Jónsson)) (grm \( (lemma \())))"
    assert icelandic.plain_tree(entry) == "( (S0 (person Jón) (person Jónsson) (grm -LRB-)))"


@pytest.mark.parametrize(
    ("name", "parts", "sizes"),
    [
        ("icelandic", ("target", "target-dev", "eval-gold"), [1500, 250, 498]),
        ("icelandic-ud", ("target-paired.psd", "eval.psd"), [240, 120]),
        ("old-french", ("target.psd", "target-dev.psd", "eval-gold.psd"), [1500, 325, 975]),
    ],
)
def test_no_sentence_is_in_two_parts(name, parts, sizes):
    chosen = [Split(name).parts[part] for part in parts]
    assert list(map(len, chosen)) == sizes and len(set().union(*chosen)) == sum(sizes)


def test_a_split_counts_entries_from_one_and_keeps_its_own_order():
    split = Split("icelandic")
    split.parts["some"] = [("b", 2), ("a", 1), ("b", 1)]
    assert split.take("some", {"x/a.txt": b"A\n", "y/b.txt": b"\nB\n1\n \n\nB2"}, "*/{}.txt") == [
        "B2",
        "A",
        "B\n1",
    ]


@pytest.mark.parametrize("name", ["cgel", "craft", "icelandic", "old-french"])
def test_the_checksums_are_those_of_the_benchmarks_data(data, name):
    paths = [path for path in (data / name).rglob("*") if path.is_file() and path.name != "README.md"]
    files = {path.relative_to(data / name).as_posix(): path.read_bytes() for path in paths}
    assert checksum(files) == DATASETS[name].checksum


def test_the_suggested_commands_are_valid():
    for dataset in DATASETS.values():
        assert argument_parser().parse_args(dataset.example.split()).command
