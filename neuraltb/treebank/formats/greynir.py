"""GreynirCorpus: Penn brackets with a `META` node for each tree, and lemmas inside the leaves."""

import re
from collections.abc import Iterator

from neuraltb.errors import InputError
from neuraltb.treebank.formats import penn
from neuraltb.treebank.formats.nodes import Node
from neuraltb.treebank.tree import Tree

RULE = "read as GreynirCorpus: META nodes and lemmas are not words, and each word under a tag gets that tag"

_NOTES_ON_A_WORD = {"lemma", "exp_seg", "exp_abbrev"}
# A node beside a bare word is not Penn brackets at all, so one is evidence enough.
_SIGN = re.compile(r"\(META\s++\(ID-(?:CORPUS|LOCAL)\s|[^\s()]\s++[^\s()]++\s++\(lemma\s")


def recognise(text: str) -> bool:
    return ("(META" in text or "(lemma" in text) and bool(_SIGN.search(text))


def read(text: str, file: str) -> Iterator[Tree | InputError]:
    return penn.read(text.replace("\\(", "-LRB-").replace("\\)", "-RRB-"), file, _as_penn)


def _as_penn(top: Node) -> list[str]:
    fields = [field for child in top.children if child.label == "META" for field in child.children]
    top.children = [child for child in top.children if child.label != "META"]
    for node in top.walk():
        if node.words:
            node.children = [child for child in node.children if child.label not in _NOTES_ON_A_WORD]
    return [
        f"{'sent_id' if field.label == 'ID-LOCAL' else field.label} = {' '.join(field.words)}"
        for field in fields
        if field.words
    ]
