"""Fuzz a reader with atheris, which is no part of the test suite.

    pip install atheris
    python fuzz/readers.py FORMAT|bytes -max_total_time=120 -timeout=5

`FORMAT` is any name in the table of formats. Any input must give sentences or an `InputError`, and what was
read must be read again after it was written: as it was, afresh, and as Penn brackets.
"""

import io
import re
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["neuraltb"]):
    from neuraltb.console import console
    from neuraltb.errors import InputError
    from neuraltb.treebank import Treebank, read, read_sentences, sentence_key, summarise

SAMPLES = {path.stem: path for path in Path(__file__).parents[1].glob("tests/treebank/formats/samples/*")}
ODD_PIECES = [
    "",
    "\n",
    " ",
    "\t",
    "(",
    ")",
    "-LRB-",
    "-U+0020-",
    "-NONE-",
    "\xa0",
    "0",
    "$",
    "-",
    "*",
    "#",
    "\\",
]
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "gb18030", "big5")
SEEDS = [
    *("(S (N café) (N 我们))\n".encode(encoding, "ignore") for encoding in ENCODINGS),
    b"\x1f\x8b\x08\0\0\0\0\0\0\3K\4\0C\xbe\xb7\xe8\1\0\0\0",
]


def edited(pieces: list[str], data: bytes) -> bytes:
    """Coverage cannot see into regular expressions, so the input says how to edit the format's sample."""
    text, choices = list(pieces), [*ODD_PIECES, *dict.fromkeys(pieces)]
    for place, choice, is_added in zip(data[::3], data[1::3], data[2::3], strict=False):
        at = place * len(text) // 256
        text[at : at + is_added % 2] = [choices[choice % len(choices)]]
    return "".join(text).encode()


def check(data: bytes, path: Path, format: str | None) -> None:
    console.file = io.StringIO()
    path.write_bytes(data)
    with suppress(InputError):
        read_sentences(path, raw=len(data) % 4 == 0)
    try:
        treebank = read(path, skip_bad=True, format=format)
    except InputError:
        return
    summarise(treebank)
    assert all(sentence.words and all(sentence.words) for sentence in treebank)
    own = treebank[0].margins.format
    afresh = Treebank(replace(sentence, margins=None) for sentence in treebank)
    is_whole = "Skipped" not in console.file.getvalue()
    for given, to, name in [(treebank, "same", own)] * is_whole + [
        (afresh, own, own),
        (treebank, *["brackets"] * 2),
    ]:
        given.write(path, to=to)
        again = read(path, format=name)
        assert [sentence_key(each.words) for each in again] == [sentence_key(each.words) for each in treebank]
        assert to != "same" or again == treebank


def main() -> None:
    format = None if sys.argv[1] == "bytes" else sys.argv[1]
    pieces = re.findall(r"\w+|\s+|.", SAMPLES[format].read_text(encoding="utf-8") * 2) if format else []
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate([] if format else SEEDS):
            (corpus / str(number)).write_bytes(seed)

        def run(data: bytes) -> None:
            check(edited(pieces, data) if format else data, Path(folder, "input"), format)

        atheris.Setup([sys.argv[0], str(corpus), f"-max_len={30 if format else 200}", *sys.argv[2:]], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
