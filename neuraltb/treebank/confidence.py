"""The side file that says how far to trust each tree."""

import json
import operator
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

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
        | ({"empty": _empty_records(tree)} if tree.empty_confidences else {})
        | ({"alignment": tree.alignment} if tree.alignment else {})
        | ({"unmet": tree.unmet} if tree.unmet else {})
    )


def _empty_records(tree: Tree) -> list[dict[str, Any]]:
    return [
        {"start": start, "form": form, "confidence": round(own, 4), "link": link and round(link, 4)}
        for (start, form), (own, link) in zip(_empty_elements(tree), tree.empty_confidences, strict=False)
    ]


def _empty_elements(tree: Tree) -> list[tuple[int, str]]:
    return [(node.start, node.form) for node in tree.top.walk() if node.is_empty]


def with_confidence(trees: Sequence[Tree], path: str | os.PathLike[str], encoding: str | None) -> list[Tree]:
    """Give the trees the confidence in a side file, which must have been written with them."""
    entries = []
    for record, where in read_records(path, encoding):
        try:
            if record["confidence"] is not None:  # That of a blank line
                spans = [(each["start"], each["end"]) for each in record["brackets"]]
                empties = [(each["start"], each["form"]) for each in record.get("empty", ())]
                entries.append((spans, empties, _prediction(record), where))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError("this is not a line that --confidence wrote", where) from None
    if len(entries) != len(trees):
        cause = f"it has the confidence of {len(entries):,} trees, and {len(trees):,} are given"
        raise InputError(cause, Location(display_name(path)))
    found = []
    for tree, (spans, empties, prediction, where) in zip(trees, entries, strict=True):
        if spans != [bracket[:2] for bracket in tree.brackets]:
            raise InputError(f"these are not the brackets of the tree at {tree.location}", where)
        if empties and empties != _empty_elements(tree):
            raise InputError(f"these are not the empty elements of the tree at {tree.location}", where)
        if prediction.alignment and len(prediction.alignment) != len(tree.words):
            raise InputError(f"this is not an alignment of the words of the tree at {tree.location}", where)
        found.append(replace(tree, prediction=prediction))
    return found


def _prediction(record: dict[str, Any]) -> Prediction:
    return Prediction(
        _probability(record["confidence"]),
        tuple(_probability(each["confidence"]) for each in record["brackets"]),
        empty_confidences=tuple(
            (_probability(each["confidence"]), None if each["link"] is None else _probability(each["link"]))
            for each in record.get("empty", ())
        ),
        alignment=tuple(tuple(map(operator.index, origins)) for origins in record.get("alignment", ())),
    )


def _probability(value: Any) -> float:
    if not 0 <= float(value) <= 1:
        raise ValueError
    return float(value)
