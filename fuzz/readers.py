"""Fuzz the readers with atheris, which is no part of the test suite.

    pip install atheris
    python fuzz/readers.py brackets|conll|auto|bytes -max_total_time=120 -timeout=5

Any input must give sentences or an `InputError`, and what was read must be read again as it was written.
"""

import io
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["neuraltb"]):
    from neuraltb.console import console
    from neuraltb.errors import InputError
    from neuraltb.treebank import DependencyTree, as_brackets, read, read_sentences, sentence_key, summarise
    from neuraltb.treebank.formats import greynir, historical

ROW = "{}\tword\t_\tX\t_\t_\t{}\tdep\t_\t_\n"
# Coverage cannot see into regular expressions, so the input picks among letters and pieces of the format.
PIECES = {
    "brackets": [
        *[
            "(",
            ")",
            ")",
            ")",
            " ",
            "\n",
            "\n  ",
            "( (S ",
            "(NP ",
            "(TOP ",
            "(N a)",
            "(N ",
            "(. .-.)",
            "(N a$-a)",
        ],
        *[
            "(D $b-b)",
            "(-NONE- *)",
            "-NONE-",
            "(C 0)",
            "(NP *T*-1)",
            "(CODE <p>)",
            "(ID a,1)",
            "(lemma a)",
            "\\(",
        ],
        *[
            "(META (ID-LOCAL a))",
            "-LRB-",
            "-U+0020-",
            "-U+002D-",
            "<S ID=1>",
            "</S>",
            "# c\n",
            "/*",
            "*/",
            "$",
            "-",
        ],
        *["[np-1 ", "a/n ", "] ", "1 ", "<dash/>", "{", "}", "\xa0"],
    ],
    "conll": [
        *[ROW.format(word, head) for word in (1, 2, 3) for head in (0, 1, 2, 3)],
        *[ROW.format(1, 0), ROW.format("1-2", "_"), ROW.format("1.1", "_"), ROW.format(1, "_"), "\n", "\n"],
        *["\t", "\t_", "\t0", "1\t", "2\t", "\t_\tX\t_\t_\t0\troot\t", "_\t_\n", " ", "# sent_id = a\n", "#"],
        *["# global.columns = ID FORM HEAD\n", "1\ta\t0\n"],
    ],
    "auto": [
        *[
            "ID=1 PARSER=GOLD\n",
            "(<T S 0 1> ",
            "(<T S\\NP 1 2> ",
            "(<T S fa 0 2>",
            ") ",
            ")",
            "\n",
            " ",
            "# c\n",
        ],
        *[
            "(<L N X X a N>) ",
            "(<L (S\\NP)/N X X ( S>) ",
            "(<L N a a X O O N>)",
            "(<L ",
            "N ",
            ">)",
            "/",
            "[x]",
        ],
    ],
    "bytes": [],
}
SEEDS = [
    "(S (N café) (N 我们))\n".encode(encoding, "ignore")
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "gb18030", "big5")
] + [ROW.format(1, 0).encode(), b"\x1f\x8b\x08\0\0\0\0\0\0\3K\4\0C\xbe\xb7\xe8\1\0\0\0"]


def check(data: bytes, path: Path) -> None:
    console.file = io.StringIO()
    path.write_bytes(data)
    with suppress(InputError):
        read_sentences(path, raw=len(data) % 4 == 0)
    try:
        treebank = read(path, skip_bad=True)
    except InputError:
        return
    summarise(treebank)
    assert all(sentence.words and all(sentence.words) for sentence in treebank)
    if isinstance(treebank[0], DependencyTree):
        treebank.write(path)
        assert [(tree.words, tree.heads) for tree in read(path)] == [
            (tree.words, tree.heads) for tree in treebank
        ]
    if treebank.format == "auto":
        treebank.write(path)
        assert read(path) == treebank
    treebank.write(path, to="brackets", comments=True)
    written = path.read_text(encoding="utf-8")
    signs = historical.evidence(written)
    if greynir.recognise(written) or historical.recognise(signs, signs):
        return  # Trees made of nothing but a dialect's signs cannot be told from that dialect.
    for before, after in zip(map(as_brackets, treebank), read(path), strict=True):
        assert sentence_key(before.words) == sentence_key(after.words)
        assert (before.tags, before.brackets) == (after.tags, as_brackets(after).brackets)


def main() -> None:
    pieces = PIECES[sys.argv[1]]
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(SEEDS):
            (corpus / str(number)).write_bytes(seed)

        def run(data: bytes) -> None:
            if pieces:
                data = "".join(
                    pieces[byte % len(pieces)] if byte >= 64 else chr(byte * 2 + 1) for byte in data
                ).encode()
            check(data, Path(folder, "input"))

        atheris.Setup([sys.argv[0], str(corpus), "-max_len=200", *sys.argv[2:]], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
