"""CRAFT: biomedical articles, in Penn-style trees and in the dependencies derived from them."""

from dataclasses import replace

from neuraltb.datasets.dataset import Dataset, Files, Repository
from neuraltb.datasets.entries import as_lines, entries, leaf, phrase, word_rows

TREES = "structural-annotation/treebank/penn/{}.tree"
DEPENDENCIES = "structural-annotation/dependency/conllu/{}.conllu"
TEXT = "articles/txt/{}.txt"
LICENCE = "LICENSE.txt"

# The PubMed ids of CRAFT's own training split, in order, and of its development split.
_TRAINING = """
    11532192 11597317 11897010 12079497 12546709 12585968 12925238 14609438 14611657 14723793
    14737183 15005800 15040800 15061865 15207008 15314655 15314659 15320950 15328533 15345036
    15492776 15550985 15588329 15630473 15676071 15760270 15819996 15836427 15876356 15917436
    15921521 15938754 16098226 16103912 16109169 16110338 16121255 16121256 16216087 16221973
    16255782 16279840 16362077 16433929 16462940 16504143 16504174 16507151 16539743 16579849
    16628246 16670015 16700629 16870721 17002498 17020410 17022820 17069463 17078885 17083276
"""
_DEVELOPMENT = "17194222 17244351 17425782 17447844 17590087 17608565 17696610"

_FOLDERS = {
    folder: [template.format(article) for article in articles]
    for folder, template, articles in (
        ("target", TREES, _TRAINING.split()[:7]),
        ("target-dev", TREES, _TRAINING.split()[7:9]),
        ("target-paired", DEPENDENCIES, _TRAINING.split()[:9]),
        ("source", DEPENDENCIES, _TRAINING.split()[9:25]),
        ("source-gold", TREES, _TRAINING.split()[9:25]),
        ("raw", TEXT, _TRAINING.split()[25:]),
        ("eval", DEPENDENCIES, _DEVELOPMENT.split()),
        ("eval-gold", TREES, _DEVELOPMENT.split()),
    )
}
_PHRASES = {
    **dict.fromkeys(("NOUN", "PROPN", "PRON"), "np"),
    **{"VERB": "vp", "ADP": "pp", "NUM": "mp", "ADJ": "ap", "ADV": "dp"},
}


def arrange(published: Files) -> Files:
    return {LICENCE: published[LICENCE]} | {
        f"{folder}/{path.rpartition('/')[2]}": published[path]
        for folder, paths in _FOLDERS.items()
        for path in paths
    }


def arrange_binary(published: Files) -> Files:
    return {LICENCE: published[LICENCE]} | {
        f"{folder}.mrg": as_lines(
            binary_tree(sentence) for path in _FOLDERS[folder] for sentence in entries(published[path])
        )
        for folder in ("source", "eval")
    }


def binary_tree(sentence: str) -> str:
    """A CoNLL-U sentence in a made-up scheme: each head takes its right dependents, then its left ones."""
    rows = word_rows(sentence)
    heads = _projective({int(row[0]): int(row[6]) for row in rows})

    def subtree(head: int) -> str:
        _, form, _, tag, *_ = rows[head - 1]
        tree, label = leaf(tag.lower(), form), _PHRASES.get(tag, "xp")
        dependents = [word for word in heads if heads[word] == head]
        for word in (word for word in dependents if word > head):
            tree = phrase(label, [tree, subtree(word)])
        for word in (word for word in reversed(dependents) if word < head):
            label = "dj" if "subj" in rows[word - 1][7] else label
            tree = phrase(label, [subtree(word), tree])
        return tree

    return phrase("", [phrase("zj", [subtree(word) for word in heads if heads[word] == 0])])


def _projective(heads: dict[int, int]) -> dict[int, int]:
    """Lift each arc that spans a word which is not below its head, until there is none."""

    def is_below(word: int, head: int) -> bool:
        while word not in (0, head):
            word = heads[word]
        return word == head

    def crosses(word: int) -> bool:
        head = heads[word]
        return not all(is_below(between, head) for between in range(min(word, head) + 1, max(word, head)))

    while word := next(filter(crosses, heads), None):
        heads[word] = heads[heads[word]]
    return heads


_REPOSITORY = Repository(
    url="https://github.com/UCDenver-ccp/CRAFT",
    commit="2abe82b8bb8089448b84937d5f61d8c218011322",
    credit="The Colorado Richly Annotated Full-Text Corpus, by the University of Colorado",
    licence="CC BY 3.0",
    patterns=(LICENCE, *(path for paths in _FOLDERS.values() for path in paths)),
    checksum="07c7993685e8f7c2733cfa496f8b1037",
)
CRAFT = Dataset(
    name="craft",
    summary="Biomedical English: Penn-style trees, and dependencies derived from them",
    changes="The files are unchanged, and sorted into folders by article.",
    repositories=(_REPOSITORY,),
    arrange=arrange,
    checksum="a26a9acd6b2240c60d5984993dc8e652",
    example="convert {}/eval --target {}/target --dev {}/target-dev --source {}/source --out converted.mrg",
)
CRAFT_BINARY = Dataset(
    name="craft-binary",
    summary="CRAFT's sentences in a synthetic second scheme of brackets",
    changes="Its binary trees were made by program from CRAFT's dependencies.",
    repositories=(
        replace(
            _REPOSITORY,
            patterns=(LICENCE, *_FOLDERS["source"], *_FOLDERS["eval"]),
            checksum="f0e82a95837157a660cb7964f3750473",
        ),
    ),
    arrange=arrange_binary,
    checksum="9b1e5a9f81431de7d2dd06187a51ebfd",
    example="show {}/eval.mrg",
)
