"""CGELBank: web English, annotated once in CGEL's trees and once in Universal Dependencies."""

import json
from collections.abc import Iterator
from itertools import count

from neuraltb.datasets.dataset import Dataset, Files, Repository
from neuraltb.datasets.entries import Nested, as_blocks, as_lines, entries, leaf, nested, phrase, word_rows

LICENCE = "LICENSE-CC-BY"
_TRAINING = ("ewt", "twitter", "trial/ewt-trial", "trial/twitter-etc-trial")
_TEST = ("ewt-test_pilot5", "ewt-test_iaa50")
_PEERS = (":Coordinate", ":Flat")  # Each conjunct, and each part of a name, counts as a head.


def arrange(published: Files) -> Files:
    files = {"LICENSE.txt": published[LICENCE]}
    for names, trees_file, pairs_file, heads_file in (
        (_TRAINING, "target.mrg", "target-paired.conllu", "heads-train.mrg"),
        (_TEST, "eval-gold.mrg", "eval.conllu", "heads-eval.mrg"),
    ):
        trees = [_tree(entry) for name in names for entry in entries(published[f"datasets/{name}.cgel"])]
        twins = [
            _without_punctuation(e) for name in names for e in entries(published[f"datasets/{name}.conllu"])
        ]
        pairs = [
            (tree, rows)
            for tree, rows in zip(trees, twins, strict=True)
            if [word.lower() for word in _words(tree)] == [row[1].lower() for row in rows]
        ]
        # CGEL's first words are in lower case, so the paired trees take UD's spelling.
        files[trees_file] = as_lines(_spelled(tree, [row[1] for row in rows]) for tree, rows in pairs)
        files[pairs_file] = as_blocks("\n".join(map("\t".join, rows)) for _, rows in pairs)
        files[heads_file] = as_lines(_spelled(tree, _words(tree), mark_heads=True) for tree in trees)
    return files


def _tree(entry: str) -> Nested:
    return nested("\n".join(line for line in entry.split("\n") if not line.startswith("#")), quotes=True)


def _parts(node: Nested) -> tuple[str, list[str], list[tuple[str, Nested]]]:
    """A node's category, its own words, and its children with their functions. `(x / NP ...)` is an NP."""
    category, *rest = node[2:] if node[1:2] == ["/"] else node
    fields = list(zip(rest[::2], rest[1::2], strict=True))
    pieces = [value for key, value in fields if key == ":subt"] or [
        value for key, value in fields if key == ":t"
    ]
    children = [(key, value) for key, value in fields if isinstance(value, list)]
    return category, [json.loads(piece) for piece in pieces], children


def _words(node: Nested) -> list[str]:
    _, words, children = _parts(node)
    return words + [word for _, child in children for word in _words(child)]


def _spelled(tree: Nested, words: list[str], mark_heads: bool = False) -> str:
    """Brackets over these words, without gaps and functions."""
    remaining = iter(words)

    def brackets(node: Nested, function: str) -> Iterator[str]:
        category, own_words, children = _parts(node)
        label = category + ("-HD" if mark_heads and (function.endswith("Head") or function in _PEERS) else "")
        for _ in own_words:
            yield leaf(label, next(remaining))
        if inside := [each for function, child in children for each in brackets(child, function)]:
            yield phrase(label, inside)

    return phrase("", brackets(tree, ""))


def _without_punctuation(entry: str) -> list[list[str]]:
    """CGEL's trees have none. Enhanced dependencies and spacing would now be wrong, so they go too."""
    rows = [row for row in word_rows(entry) if row[3] != "PUNCT"]
    numbers = {"0": "0"} | dict(zip((row[0] for row in rows), map(str, count(1)), strict=False))
    return [[numbers[row[0]], *row[1:6], numbers[row[6]], row[7], "_", "_"] for row in rows]


CGEL = Dataset(
    name="cgel",
    summary="Web English: CGEL trees, and UD annotated independently",
    changes="Gaps, functions and punctuation are left out, and so are pairs whose words differ. "
    "`heads-*.mrg` end the label of each head and each conjunct in -HD.",
    repositories=(
        Repository(
            url="https://github.com/nert-nlp/cgel",
            commit="d0a2c2d8c522b23d5aa879fc9cb94948f4285b2c",
            credit="CGELBank, by Brett Reynolds, Aryaman Arora and Nathan Schneider",
            licence="CC BY 4.0",
            patterns=(
                LICENCE,
                *(f"datasets/{name}.{suffix}" for name in _TRAINING + _TEST for suffix in ("cgel", "conllu")),
            ),
            checksum="66f71012451712a890807c7f5e561b1e",
        ),
    ),
    arrange=arrange,
    checksum="9f029783a9a073f8acb9d3c52a74a1e9",
    example="convert {}/eval.conllu --target {}/target.mrg --paired {}/target-paired.conllu "
    "--out converted.mrg",
)
