"""Old French: the same texts in Penn-historical trees and in UD, annotated independently."""

from neuraltb.datasets.dataset import Dataset, Files, Repository
from neuraltb.datasets.entries import Split, as_blocks, on_one_line

TREES = "data/*_2021/parsed-files/*-{}-*.psd"
UD = "fro_profiterole-ud-{}.conllu"

_SPLIT = Split("old-french")
_TREE_PARTS = [part for part in _SPLIT.parts if part.endswith(".psd")]
_UD_PARTS = [part for part in _SPLIT.parts if part.endswith(".conllu")]


def arrange(trees: Files, ud: Files) -> Files:
    return {
        **{part: as_blocks(map(on_one_line, _SPLIT.take(part, trees, TREES))) for part in _TREE_PARTS},
        **{part: as_blocks(_SPLIT.take(part, ud, UD)) for part in _UD_PARTS},
        "LICENSE-trees.rst": trees["LICENSE.rst"],
        "LICENSE-ud.txt": ud["LICENSE.txt"],
        "README-ud.md": ud["README.md"],
    }


OLD_FRENCH = Dataset(
    name="old-french",
    summary="Old French: Penn-historical trees, and UD annotated independently",
    changes="It holds some of the sentences, with each tree on one line.",
    repositories=(
        Repository(
            url="https://github.com/beatrice57/mcvf-plus-ppchf",
            commit="aabaa53fc673d0bdcdf5565fc5d21d10dbaeaf0e",
            credit="The MCVF corpus, directed by France Martineau, and the Penn-BFM Parsed Corpus of "
            "Historical French, both curated by Beatrice Santorini",
            licence="CC BY-NC-SA 4.0",
            patterns=("LICENSE.rst", *_SPLIT.patterns(TREES, *_TREE_PARTS)),
            checksum="0e7ed878fdfbb95269abd3b93c994938",
        ),
        Repository(
            url="https://github.com/UniversalDependencies/UD_Old_French-PROFITEROLE",
            commit="ebf7e1b7dcc8bc4c43ff498d7ee1bbdbadaa66c9",
            credit="UD_Old_French-PROFITEROLE, by Sophie Prévost, Aurélie Collomb, Kim Gerdes, "
            "Isabelle Tellier, Marine Courtin, Alexei Lavrentiev, Céline Guillot-Barbance, "
            "Loïc Grobol and Mathilde Regnault",
            licence="CC BY-SA 4.0",
            patterns=("LICENSE.txt", "README.md", *_SPLIT.patterns(UD, *_UD_PARTS)),
            checksum="863f568c5c2aad57985fa8b559fbf97b",
        ),
    ),
    arrange=arrange,
    checksum="19e56c51e742543b68949a4621996b48",
    example="convert {}/eval.conllu --target {}/target.psd --dev {}/target-dev.psd --out converted.mrg",
)
