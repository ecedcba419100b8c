"""What a treebank holds, in figures."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from neuraltb.treebank.ccg import is_derivation, steps_allowed
from neuraltb.treebank.collection import Treebank
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.labels import category
from neuraltb.treebank.projection import projections
from neuraltb.treebank.tree import Tree


def summarise(treebank: Treebank[Any]) -> dict[str, Any]:
    """Count a treebank's parts, ready for JSON. `labels` counts categories, or relations, commonest first."""
    lengths = [len(sentence.words) for sentence in treebank]
    trees = [sentence for sentence in treebank if isinstance(sentence, Tree)]
    dependencies = [sentence for sentence in treebank if isinstance(sentence, DependencyTree)]
    labels = [bracket.label for tree in trees for bracket in tree.brackets]
    relations = [relation for tree in dependencies for relation in tree.relations]
    summary = {
        "format": treebank.format,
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
        parts = (part for label in labels for part in label[len(category(label)) :].split("=")[0].split("-"))
        summary["function_tags"] = _count(part for part in parts if part and not part.isdigit())
        summary["traces"] = sum(len(tree.traced.words) - len(tree.words) for tree in trees if tree.traced)
    if 2 * sum(map(is_derivation, trees)) > len(trees):
        steps = [steps_allowed(tree) for tree in trees]
        summary["valid_derivations"] = sum(map(all, steps))
        summary |= {"steps": sum(map(len, steps)), "valid_steps": sum(map(sum, steps))}
    if dependencies:
        summary["non_projective"] = sum(not _is_projective(tree) for tree in dependencies)
        summary["several_roots"] = sum(tree.heads.count(0) > 1 for tree in dependencies)
    return summary


def _count(names: Iterable[str]) -> dict[str, int]:
    return dict(Counter(names).most_common())


def _is_projective(tree: DependencyTree) -> bool:
    spans = [(0, len(tree.heads)), *projections(tree.heads)]
    return all(spans[head][0] <= word < spans[head][1] for word, head in enumerate(tree.heads))
