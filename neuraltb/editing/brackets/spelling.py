"""A sheet holds only what can be edited. This gives a tree back the rest of what its file wrote."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from neuraltb.editing.brackets.sheet import Sheet
from neuraltb.editing.losses import terms
from neuraltb.treebank import Node, Tree
from neuraltb.treebank.annotation import Annotation
from neuraltb.treebank.formats.brackets.dialect import CONTINUED
from neuraltb.treebank.formats.brackets.dialects import DIALECTS
from neuraltb.treebank.node import PIECE, Entry
from neuraltb.treebank.writing import SAME, spelled

# Only these spell each leaf and label by itself, so that it can move to another place in the tree.
_ROUND_BRACKETS = {dialect.name for dialect in DIALECTS}


def as_written(tree: Tree, like: Tree) -> Tree:
    """`tree` is `like` after some edits. What they did not touch is spelled as it was."""
    if not _has_own_spelling(like):
        return tree
    if tree.annotation == _bare(like).annotation:
        return replace(tree, annotation=like.annotation)
    if like.margins is None or like.margins.format not in _ROUND_BRACKETS:
        return tree
    top, old = tree.top, like.top
    labels = {
        (node.start, node.end, _plain(node)): node.entry
        for node in old.walk()
        if node.is_phrase and node.children and node.children[0].entry.written != CONTINUED
    }
    leaves = {run[0].start: run for run in _leaves(old)}
    for node in list(top.walk()):
        if node.is_phrase:
            node.entry = labels.get((node.start, node.end, node.entry), node.entry)
        elif node.is_word and node.parent and (run := leaves.get(node.start)):
            wanted = [_plain(each) for each in run if each.is_word]
            at = node.parent.children.index(node)
            if [each.entry for each in node.parent.children[at : at + len(wanted)]] == wanted:
                node.parent.children[at : at + len(wanted)] = run
    return replace(tree, annotation=Annotation.of(top, by_start=True))


def dropped(tree: Tree, like: Tree) -> list[str]:
    """What `like` has that the page does not show, and that `tree` no longer has."""
    lost = _details(like) - _details(tree)
    if _has_own_spelling(like):
        before, bare, after = (terms("".join(spelled([each], SAME))) for each in (like, _bare(like), tree))
        lost |= before - bare - after
    return list(lost)


def _has_own_spelling(tree: Tree) -> bool:
    entries = tree.annotation.entries if tree.annotation else ()
    return any(each.written is not None or each.kind == PIECE for each in entries)


def _bare(tree: Tree) -> Tree:
    return Sheet.of(tree).tree(tree)


def _plain(node: Node) -> Entry:
    return node.entry._replace(written=None)


def _leaves(top: Node) -> Iterator[list[Node]]:
    """Each word with its later pieces, or the other words of its leaf, if they all are siblings."""
    runs: list[list[Node]] = []
    for node in top.walk():
        if node.entry.kind == PIECE or (node.is_word and node.entry.written == CONTINUED):
            if runs:
                runs[-1].append(node)
        elif node.is_word:
            runs.append([node])
    for run in runs:
        siblings = (run[0].parent or top).children
        if siblings[siblings.index(run[0]) :][: len(run)] == run:
            yield run


def _details(tree: Tree) -> Counter[str]:
    """Its words' lemmas and features, and its secondary edges."""
    entries = tree.annotation.entries if tree.annotation else ()
    names = {each.name for each in entries}
    found = Counter(
        f"secondary edge {function}" for each in entries for function, name in each.links if name in names
    )
    for token in tree.tokens:
        found.update([*filter(None, [token.lemma]), *map("=".join, token.features)])
    return found
