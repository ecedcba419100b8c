"""Some of a conversion's trees, laid out for a person to correct in a text editor."""

import random
import re
from collections.abc import Iterator, Sequence

from neuraltb.drawing import Drawing, visible
from neuraltb.evaluation.subset import AT_RANDOM
from neuraltb.reporting.cases import BaseCase, Inspection
from neuraltb.treebank import Sentence, Tree, sentence_key
from neuraltb.treebank.formats import comments
from neuraltb.treebank.writing import spelled

_TASK = "Correct the {} and tags of these trees, and leave the words as they are."
_THEN = (
    "Delete any tree that you have not checked. Then give this file to train, convert or run as --corrected."
)
_THEN_SCORE = (
    "Check every tree. Then `evaluate --subset` scores the conversion by this file, and --corrected takes it."
)
_LEAF_OR_BRACKET = re.compile(r"\([^\s()]+ [^\s()]+\)|\([^\s()]*|\)")


def chosen_for_review(inspection: Inspection, count: int) -> list[BaseCase]:
    """A sentence that recurs is chosen once, since its correction serves for all."""
    distinct: dict[object, BaseCase] = {}
    for case in inspection.least_trusted_first():
        if len(distinct) < count:
            distinct.setdefault(sentence_key(case.tree.words), case)
    return list(distinct.values())


def drawn_at_random(inspection: Inspection, count: int, seed: int) -> list[BaseCase]:
    """In the order drawn, so that the first few are a random sample too, and a larger `count` extends it."""
    cases = list(inspection.cases)
    random.Random(seed).shuffle(cases)
    return cases[:count]


def review_text(cases: Sequence[BaseCase], is_random: bool = False) -> str:
    has_brackets = isinstance(cases[0].tree, Tree)
    task = _TASK.format("brackets, labels" if has_brackets else "heads, relations")
    header = "\n".join(comments.spell(None, [task, _THEN_SCORE if is_random else _THEN]))
    entries = (_entry(case.tree, [*map(visible, _notes(case, is_random))]) for case in cases)
    # CoNLL-U allows no comment that stands apart from a sentence.
    return (
        header + ("\n\n" if has_brackets else "\n") + "\n\n".join(entries) + "\n" + "\n" * (not has_brackets)
    )


def _entry(tree: Sentence, notes: Sequence[str]) -> str:
    text = indented(tree) if isinstance(tree, Tree) else written(tree)
    return "\n".join([*comments.spell(None, notes), text])


def _notes(case: BaseCase, is_random: bool) -> Iterator[str]:
    tree, source = case.tree, case.source
    belief = "" if tree.confidence is None else f", confidence {tree.confidence:.2f}"
    yield f"sentence {case.number} ({source.id or source.location}){belief}" + f", {AT_RANDOM}" * is_random
    if isinstance(tree, Tree):
        yield " ".join(tree.words)
    drawn = indented(source) if isinstance(source, Tree) else str(Drawing.of(source))
    yield from (f"source: {line}" for line in drawn.split("\n"))
    for doubt in case.described_doubts():
        yield f"doubtful ({doubt.confidence:.2f}): {doubt.what}"
        yield from (f"  or ({chance:.2f}): {what}" for what, chance in doubt.alternatives)


def written(tree: Sentence) -> str:
    """A line of brackets, or CoNLL-U."""
    return str(tree) if isinstance(tree, Tree) else "".join(spelled([tree], "conllu")).strip("\n")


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
