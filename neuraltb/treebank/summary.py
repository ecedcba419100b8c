"""What a treebank holds, in figures."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from neuraltb.treebank.ccg import is_derivation, steps_allowed
from neuraltb.treebank.collection import Treebank
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.labels import category, functions
from neuraltb.treebank.node import EMPTY
from neuraltb.treebank.projection import is_projective
from neuraltb.treebank.tree import Tree


def summarise(treebank: Treebank[Any]) -> dict[str, Any]:
    """Count a treebank's parts, ready for JSON. `labels` counts categories, or relations, commonest first."""
    lengths = [len(sentence.words) for sentence in treebank]
    trees = [sentence for sentence in treebank if isinstance(sentence, Tree)]
    dependencies = [sentence for sentence in treebank if isinstance(sentence, DependencyTree)]
    labels = [bracket.label for tree in trees for bracket in tree.brackets]
    relations = [relation for tree in dependencies for relation in tree.relations]
    formats = {sentence.margins.format for sentence in treebank if sentence.margins} - {treebank.format}
    summary = {
        "format": treebank.format,
        **({"dialect": ", ".join(sorted(formats))} if formats else {}),
        "files": len({sentence.location.file for sentence in treebank if sentence.location}),
        "sentences": len(treebank),
        "words": sum(lengths),
        "distinct_words": len({word for sentence in treebank for word in sentence.words}),
        "mean_length": round(sum(lengths) / max(len(lengths), 1), 1),
        "longest": max(lengths, default=0),
        "labels": _count([*map(category, labels), *relations]),
        "tags": _count(tag for sentence in treebank for tag in sentence.tags),
    }
    if trees:
        summary["function_tags"] = _count(name for label in labels for name in functions(label))
        entries = (entry for tree in trees if tree.annotation for entry in tree.annotation.entries)
        summary["traces"] = sum(entry.kind == EMPTY for entry in entries)
    if crossing := sum(bool(tree.gapped_phrases()) for tree in trees):
        summary["crossing_branches"] = crossing
    if 2 * sum(map(is_derivation, trees)) > len(trees):
        steps = [steps_allowed(tree) for tree in trees]
        summary["valid_derivations"] = sum(map(all, steps))
        summary |= {"steps": sum(map(len, steps)), "valid_steps": sum(map(sum, steps))}
    if dependencies:
        summary["non_projective"] = sum(not is_projective(tree.heads) for tree in dependencies)
        summary["several_roots"] = sum(tree.heads.count(0) > 1 for tree in dependencies)
    return summary


def _count(names: Iterable[str]) -> dict[str, int]:
    return dict(Counter(names).most_common())
