"""The Penn historical corpora, such as PPCME2 and IcePaHC.

They have `ID` and `CODE` nodes, and traces without a tag. Some write each leaf as `word-lemma`, and mark with
`$` where a word was split in two.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from neuraltb.errors import InputError
from neuraltb.treebank.formats import penn
from neuraltb.treebank.formats.nodes import Node
from neuraltb.treebank.labels import TRACE_TAG, category
from neuraltb.treebank.tree import Tree

RULE = "read as a Penn historical corpus: ID and CODE nodes and untagged traces are not words"
RULE_WITH_LEMMAS = f"{RULE}, lemmas are dropped, and words split at $ are joined"

_SAMPLE_CHARACTERS = 200_000
_LEAF = re.compile(r"\(([^\s()]++)\s++([^\s()]++)\s*+\)")
_CLOSING_ID = re.compile(r"\)\s*+\(ID\s++[^\s()]++\s*+\)\s*+\)(?!\s*+\))")
_WRAPPER = re.compile(r"^\(\s*+\(", re.MULTILINE)
_NAMED_TRACE = re.compile(r"\*(?:[A-Za-z]+\*(?:-\w+)*|-[0-9]+)")
_MARKUP = re.compile(r"<.+>|\{.+\}")
_NOT_WORDS = {"*", "0"}
_ENTITY = re.compile(r"<(\w+)/?>")
_CHARACTERS = {
    "dash": "-",
    "slash": "/",
    "at": "@",
    "hash": "#",
    "numbersign": "#",
    "percent": "%",
    "ellipsis": "…",
    "threedots": "...",
    "openparen": "(",
    "closeparen": ")",
}


def evidence(text: str) -> Counter[str]:
    """Count the signs of this dialect in a file, and the signs against it. Counts add up over a folder."""
    sample = text[:_SAMPLE_CHARACTERS]
    signs = Counter(trees=len(_WRAPPER.findall(sample)), ids=len(_CLOSING_ID.findall(sample)))
    for tag, leaf in _LEAF.findall(sample):
        if tag == TRACE_TAG:
            signs["tagged traces"] += 1
        elif category(tag) == "CODE":
            signs["codes"] += bool(_MARKUP.fullmatch(leaf))
        elif _NAMED_TRACE.fullmatch(leaf):
            signs["untagged traces"] += leaf.startswith(("*T*", "*ICH*", "*con*", "*exp*", "*pro*", "*arb*"))
        elif tag != "ID" and leaf not in _NOT_WORDS:
            word, _, lemma = leaf.partition("-")
            signs["words"] += 1
            if word and lemma:
                signs["lemmas"] += 1
                signs["like their word"] += word.lstrip("$")[:1].lower() == lemma[0].lower()
                signs["punctuation lemmas"] += word == lemma and not any(map(str.isalnum, word))
    return signs


def has_lemmas(file: Counter[str], folder: Counter[str]) -> bool:
    """Tell whether leaves are `word-lemma`. A file too short to show it goes with its folder."""
    could = file["lemmas"] == file["words"] or (
        file["like their word"] and file["lemmas"] >= file["words"] / 2
    )
    return _shows_lemmas(file) or (bool(could) and _shows_lemmas(folder))


def recognise(file: Counter[str], folder: Counter[str]) -> bool:
    has_a_sign = file["ids"] or file["codes"] or file["untagged traces"]
    return has_lemmas(file, folder) or _shows_nodes(file) or (bool(has_a_sign) and _shows_nodes(folder))


def read(text: str, file: str, lemmas: bool) -> Iterator[Tree | InputError]:
    return penn.read(text, file, partial(_as_penn, lemmas=lemmas))


def _shows_nodes(signs: Counter[str]) -> bool:
    """Tell whether ids end most trees, or codes and traces are too many to be words that look like them."""
    odd = signs["untagged traces"] + signs["codes"]
    common = signs["ids"] > signs["trees"] / 2 or (odd >= 2 and odd > signs["words"] / 200 and signs["codes"])
    return bool(common and signs["trees"]) and not signs["tagged traces"]


def _shows_lemmas(signs: Counter[str]) -> bool:
    if signs["lemmas"] < max(2, 0.7 * signs["words"]) or signs["tagged traces"]:
        return False
    has_nodes = signs["trees"] and (signs["untagged traces"] or signs["ids"])
    sure = has_nodes or signs["punctuation lemmas"] or signs["lemmas"] >= 4
    return bool(sure) and signs["like their word"] >= signs["lemmas"] / 2


def _as_penn(top: Node, lemmas: bool) -> list[str] | None:
    ids = [f"sent_id = {' '.join(child.words)}" for child in top.children if child.label == "ID"]
    top.children = [child for child in top.children if child.label != "ID"]
    had_code = _is_code(top)
    leaves = []
    for node in [] if had_code else top.walk():
        kept = [child for child in node.children if not _is_code(child)]
        had_code |= len(kept) < len(node.children)
        node.children = kept
        if node.words and node.label != TRACE_TAG:
            if _is_trace(node):
                node.children, node.words = [Node(TRACE_TAG, node.words)], []
            else:
                leaves.append(node)
    if had_code and not leaves:  # A page number or a note between the sentences.
        return None
    for leaf in leaves:
        leaf.words = [_without_lemma(word) if lemmas else word for word in leaf.words]
    if lemmas:
        _join_split_words(leaves)
    else:  # Here a leading `$` marks an emended word.
        for leaf in leaves:
            leaf.words = [re.sub(r"^\$(?=[^\W\d]|\+)", "", word) for word in leaf.words]
    return ids


def _is_code(node: Node) -> bool:
    return category(node.label) == "CODE" or (bool(node.words) and node.words[0].startswith("{COM:"))


def _is_trace(leaf: Node) -> bool:
    if len(leaf.words) != 1 or leaf.children:
        return False
    if leaf.words[0] in _NOT_WORDS:  # But zero is a number, and a star may be a symbol or punctuation.
        return leaf.label[:1].isalpha() and not leaf.label.startswith(
            ("NUM", "CD", "SYM", "PUNC", "LS", "FW")
        )
    return bool(_NAMED_TRACE.fullmatch(leaf.words[0]))


def _without_lemma(leaf: str) -> str:
    if leaf.startswith("{") and leaf.endswith("}") and "-" in leaf.strip("{}")[1:-1]:
        leaf = leaf.strip("{}")  # A word that the annotator supplied.
    # A word with hyphens of its own has as many in its lemma: `e-mails-e-mail`.
    hyphens = [
        place for place, character in enumerate(leaf) if character == "-" and 0 < place < len(leaf) - 1
    ]
    word = leaf[: hyphens[len(hyphens) // 2]] if hyphens else leaf
    return _ENTITY.sub(lambda entity: _CHARACTERS.get(entity[1], entity[0]), word)


def _join_split_words(leaves: list[Node]) -> None:
    """Make `hest$ $inn` one word again, in the place and with the tag of its first part."""
    unfinished = None
    for leaf in leaves:
        word = leaf.words[0]
        if len(leaf.words) > 1 or not (unfinished or word.strip("$")):
            unfinished = None
            continue
        if unfinished and word.startswith("$"):
            unfinished.words[0] += word.strip("$")
            leaf.words = []
        else:
            leaf.words, unfinished = [word.strip("$") or word], leaf
        if word == "$" or not word.endswith("$"):
            unfinished = None
