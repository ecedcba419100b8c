"""The side file that says how far to trust each tree."""

import json

from neuraltb.treebank.tree import Tree


def confidence_line(number: int, tree: Tree) -> str:
    """One line of JSON for the tree at place `number`, counted from 1."""
    brackets = zip(tree.brackets, tree.bracket_confidences, strict=False)
    return json.dumps(
        {
            "sentence": number,
            "id": tree.id,
            "source": tree.location and str(tree.location),
            "confidence": None if tree.confidence is None else round(tree.confidence, 4),
            "brackets": [bracket._asdict() | {"confidence": round(value, 4)} for bracket, value in brackets],
        }
        | ({"unmet": tree.unmet} if tree.unmet else {})
    )
