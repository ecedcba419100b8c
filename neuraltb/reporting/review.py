"""The least trusted trees, laid out for a person to correct in a text editor."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from neuraltb.drawing import visible
from neuraltb.reporting.cases import Case, Inspection
from neuraltb.treebank import Tree, sentence_key
from neuraltb.treebank.formats import comments

_HEADER = """\
# Correct the brackets, labels and tags of these trees, and leave the words as they are.
# Delete any tree that you have not checked. Then give this file to train, convert or run as --corrected.
"""
_LEAF_OR_BRACKET = re.compile(r"\([^\s()]+ [^\s()]+\)|\([^\s()]*|\)")


def chosen_for_review(inspection: Inspection, count: int) -> list[Case]:
    """A sentence that recurs is chosen once, since its correction serves for all."""
    distinct: dict[object, Case] = {}
    for case in inspection.least_trusted_first():
        if len(distinct) < count:
            distinct.setdefault(sentence_key(case.tree.words), case)
    return list(distinct.values())


def review_text(cases: Sequence[Case]) -> str:
    return "\n".join(
        [
            _HEADER,
            *("\n".join([*comments.spell(None, _notes(case)), indented(case.tree), ""]) for case in cases),
        ]
    )


def _notes(case: Case) -> Iterator[str]:
    tree = case.tree
    belief = "" if tree.confidence is None else f", confidence {tree.confidence:.2f}"
    yield visible(f"sentence {case.number} ({case.source.id or case.source.location}){belief}")
    yield visible(" ".join(tree.words))
    for number in case.doubts:
        start, end, label = tree.brackets[number]
        words = textwrap.shorten(" ".join(tree.words[start:end]), 70, placeholder=" ...")
        yield visible(f"doubtful ({tree.bracket_confidences[number]:.2f}): {label} over: {words}")
    for what, node, chance in case.empty_doubts:
        place = f"before: {tree.words[node.start]}" if node.start < len(tree.words) else "at the end"
        yield visible(f"doubtful ({chance:.2f}): {what} {place}")


def indented(tree: Tree) -> str:
    """Each phrase begins a line, and words that stand side by side share one."""
    pieces, depth, after_phrase = [], 0, False
    for piece in _LEAF_OR_BRACKET.findall(str(tree)):
        is_leaf = len(piece) > 1 and piece.endswith(")")
        if piece == ")":
            pieces.append(piece)
        else:
            pieces.append((" " if is_leaf and not after_phrase else "\n" + "  " * depth) + piece)
        depth += 0 if is_leaf else -1 if piece == ")" else 1
        after_phrase = piece == ")"
    return "".join(pieces).strip()
