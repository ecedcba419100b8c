"""Icelandic in three schemes: Greynir's trees, IcePaHC's trees, and UD derived from each."""

import re
from collections.abc import Iterator

from neuraltb.datasets.dataset import Dataset, Files, Repository
from neuraltb.datasets.entries import Nested, Split, as_blocks, as_lines, leaf, nested, on_one_line, phrase

GREYNIR = "*set/psd/greynir_corpus_00{}.gld"
GREYNIR_UD = "is_gc-ud-{}.conllu"
CORRECTED = "Manual_correction/additions2019/*-{}.conllu"
BY_RULES = "CoNLLU/additions2019/*-{}.conllu"
ICEPAHC = "corpora/additions2019/psd/*-{}.psd"

_SPLIT, _UD_SPLIT = Split("icelandic"), Split("icelandic-ud")
_GREYNIR_PARTS = ("target", "target-dev", "eval-gold")
_UD_PARTS = {
    "target.conllu": CORRECTED,
    "target-paired.psd": ICEPAHC,
    "eval.psd": ICEPAHC,
    "eval-gold.conllu": CORRECTED,
    "eval-rules.conllu": BY_RULES,
}


def arrange(greynir: Files, ud: Files, icepahc: Files) -> Files:
    return {
        **{
            f"{part}.mrg": as_lines(map(plain_tree, _SPLIT.take(part, greynir, GREYNIR)))
            for part in _GREYNIR_PARTS
        },
        "eval.conllu": as_blocks(_SPLIT.take("eval", ud, GREYNIR_UD)),
        **{
            f"source-icepahc/{path.rpartition('/')[2]}": content
            for path, content in icepahc.items()
            if path.endswith(".psd")
        },
        "LICENSE-greynir.txt": greynir["LICENSE.txt"],
        "LICENSE-ud.txt": ud["LICENSE.txt"],
        "LICENSE-icepahc.txt": icepahc["cc-by-4.0.txt"],
    }


def arrange_ud(published: Files) -> Files:
    files = {"LICENSE-converter.txt": published["LICENSE"]}
    for part, template in _UD_PARTS.items():
        sentences = _UD_SPLIT.take(part, published, template)
        files[part] = as_blocks(map(on_one_line, sentences) if template == ICEPAHC else sentences)
    return files


def plain_tree(entry: str) -> str:
    """A Greynir tree with no metadata or lemmas, with tags cut to the word class, and one word a leaf."""

    def brackets(node: Nested) -> Iterator[str]:
        label, *children = node
        if words := [child for child in children if isinstance(child, str)]:
            yield from (leaf(label.partition("_")[0], re.sub(r"\\(.)", r"\1", word)) for word in words)
        elif inside := [each for child in children for each in brackets(child)]:
            yield phrase(label, inside)

    _metadata, tree = nested(entry)
    return phrase("", brackets(tree))


ICELANDIC = Dataset(
    name="icelandic",
    summary="Icelandic: Greynir's trees, UD derived from them, and IcePaHC's independent trees",
    changes="It holds a part of each. Greynir's trees have coarse tags, one word a leaf, "
    "and no lemmas or metadata.",
    repositories=(
        Repository(
            url="https://github.com/mideind/GreynirCorpus",
            commit="deb60c4b2775a4e0c709a6890c28678b913f44aa",
            credit="GreynirCorpus, by Miðeind",
            licence="CC BY 4.0",
            patterns=("LICENSE.txt", *_SPLIT.patterns(GREYNIR, *_GREYNIR_PARTS)),
            checksum="7435f7755e592d5855d45cdad9e4731f",
        ),
        Repository(
            url="https://github.com/UniversalDependencies/UD_Icelandic-GC",
            commit="8588856b1eeeb756055fb9061ad1fbf614a7d9d2",
            credit="UD_Icelandic-GC, by Vilhjálmur Þorsteinsson, Hulda Óladóttir, Þórunn Arnardóttir, "
            "Sveinbjörn Þórðarson, Haukur Barri Símonarson and Katla Ásgeirsdóttir",
            licence="CC BY-SA 4.0",
            patterns=("LICENSE.txt", *_SPLIT.patterns(GREYNIR_UD, "eval")),
            checksum="3b961472eabdb415253b30e68127153a",
        ),
        Repository(
            url="https://github.com/antonkarl/icecorpus",
            commit="e1a9470bd6ec0491bbe19c37cc9f33a81cd4d3c6",
            credit="IcePaHC, by Joel C. Wallenberg, Anton Karl Ingason, Einar Freyr Sigurðsson and "
            "Eiríkur Rögnvaldsson",
            licence="CC BY 4.0",
            patterns=("cc-by-4.0.txt", "additions2019/*.psd"),
            checksum="874fcc115d261af6bbdc4490e5393e76",
        ),
    ),
    arrange=arrange,
    checksum="8553efcdfeb75f3d8128fadbfa849184",
    example="convert {}/eval.conllu --target {}/target.mrg --dev {}/target-dev.mrg --out converted.mrg",
)
ICELANDIC_UD = Dataset(
    name="icelandic-ud",
    summary="Icelandic: IcePaHC's trees, a rule-based converter's UD, and that UD as corrected by hand",
    changes="It holds some of the sentences, with each tree on one line.",
    repositories=(
        Repository(
            url="https://github.com/thorunna/UDConverter",
            commit="1d2d51d08f4c6987f14894fc8345c0ba52d930b7",
            credit="UDConverter and its UD, by Rúnarsson, Arnardóttir, Hafsteinsson, Barkarson, Jónsdóttir, "
            "Steingrímsson and Sigurðsson; IcePaHC, by Wallenberg, Ingason, Sigurðsson and Rögnvaldsson",
            licence="CC BY-SA 4.0 (UD), CC BY 4.0 (trees), Apache-2.0 (converter)",
            patterns=(
                "LICENSE",
                *(
                    each
                    for part, template in _UD_PARTS.items()
                    for each in _UD_SPLIT.patterns(template, part)
                ),
            ),
            checksum="dd136c493079ce722d3b0ba41fae84b0",
        ),
    ),
    arrange=arrange_ud,
    checksum="c2b18e91f2b5e57b6aab8d03cd6066fe",
    example="convert {}/eval.psd --target {}/target.conllu --paired {}/target-paired.psd "
    "--out converted.conllu",
)
