"""The side file that says how far to trust each tree."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace

from neuraltb.errors import InputError, Location
from neuraltb.files import display_name
from neuraltb.files.records import read_records
from neuraltb.treebank.tree import Prediction, Tree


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


def with_confidence(trees: Sequence[Tree], path: str | os.PathLike[str], encoding: str | None) -> list[Tree]:
    """Give the trees the confidence in a side file, which must have been written with them."""
    entries = []
    for record, where in read_records(path, encoding):
        try:
            if record["confidence"] is not None:  # That of a blank line
                spans = [(each["start"], each["end"]) for each in record["brackets"]]
                beliefs = [float(each["confidence"]) for each in (record, *record["brackets"])]
                if not all(0 <= belief <= 1 for belief in beliefs):
                    raise ValueError
                entries.append((spans, beliefs, where))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError("this is not a line that --confidence wrote", where) from None
    if len(entries) != len(trees):
        cause = f"it has the confidence of {len(entries):,} trees, and {len(trees):,} are given"
        raise InputError(cause, Location(display_name(path)))
    found = []
    for tree, (spans, beliefs, where) in zip(trees, entries, strict=True):
        if spans != [bracket[:2] for bracket in tree.brackets]:
            raise InputError(f"these are not the brackets of the tree at {tree.location}", where)
        found.append(replace(tree, prediction=Prediction(beliefs[0], tuple(beliefs[1:]))))
    return found
