"""The side file that says how far to trust each tree."""

import json
import operator
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar, cast

from neuraltb.errors import InputError, Location
from neuraltb.files import display_name
from neuraltb.files.records import read_records
from neuraltb.treebank.assessment import Assessment
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import Prediction, Tree

S = TypeVar("S", bound=Sentence)


def confidence_line(number: int, tree: Sentence) -> str:
    """One line of JSON for the tree at place `number`, counted from 1."""
    record = {
        "sentence": number,
        "id": tree.id,
        "source": tree.location and str(tree.location),
        "confidence": None if tree.confidence is None else round(tree.confidence, 4),
    }
    record |= tree.assessment.fields() if tree.assessment else {}
    record |= _bracket_fields(tree) if isinstance(tree, Tree) else _arc_fields(tree)
    return json.dumps(record | ({"unmet": tree.unmet} if tree.unmet else {}))


def _arc_fields(tree: DependencyTree) -> dict[str, Any]:
    arcs = zip(tree.heads, tree.relations, tree.arc_confidences, strict=False)
    own = [{"head": head, "relation": name, "confidence": round(p, 4)} for head, name, p in arcs]
    others = [
        {"word": word + 1, "head": head, "relation": name, "confidence": round(p, 4)}
        for word, head, name, p in tree.alternatives
    ]
    return {"arcs": own} | ({"alternatives": others} if others else {})


def _bracket_fields(tree: Tree) -> dict[str, Any]:
    brackets = zip(tree.brackets, tree.bracket_confidences, strict=False)
    return (
        {"brackets": [bracket._asdict() | {"confidence": round(value, 4)} for bracket, value in brackets]}
        | ({"alternatives": _alternative_records(tree)} if tree.prediction.alternatives else {})
        | ({"empty": _empty_records(tree)} if tree.empty_confidences else {})
        | ({"alignment": tree.alignment} if tree.alignment else {})
    )


def _alternative_records(tree: Tree) -> list[dict[str, Any]]:
    return [
        {"start": start, "end": end, "label": label, "confidence": round(chance, 4)}
        for start, end, label, chance in tree.prediction.alternatives
    ]


def _empty_records(tree: Tree) -> list[dict[str, Any]]:
    return [
        {"start": start, "form": form, "confidence": round(own, 4), "link": link and round(link, 4)}
        for (start, form), (own, link) in zip(_empty_elements(tree), tree.empty_confidences, strict=False)
    ]


def _empty_elements(tree: Tree) -> list[tuple[int, str]]:
    return [(node.start, node.form) for node in tree.top.walk() if node.is_empty]


def with_confidence(trees: Sequence[S], path: str | os.PathLike[str], encoding: str | None) -> list[S]:
    """Give the trees the confidence in a side file, which must have been written with them."""
    records = []
    for record, where in read_records(path, encoding):
        with _as_written(where):
            if record["confidence"] is not None:  # That of a blank line
                records.append((record, where))
    if len(records) != len(trees):
        cause = f"it has the confidence of {len(records):,} trees, and {len(trees):,} are given"
        raise InputError(cause, Location(display_name(path)))
    found: list[Any] = []
    for tree, (record, where) in zip(trees, records, strict=True):
        with _as_written(where):
            if isinstance(tree, Tree):
                found.append(_with_prediction(tree, record, where))
            else:
                found.append(_with_arc_confidences(cast(DependencyTree, tree), record, where))
    return found


@contextmanager
def _as_written(where: Location) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError("this is not a line that --confidence wrote", where) from None


def _with_arc_confidences(tree: DependencyTree, record: dict[str, Any], where: Location) -> DependencyTree:
    if "brackets" in record or tuple(each["head"] for each in record["arcs"]) != tree.heads:
        raise InputError(f"these are not the arcs of the tree at {tree.location}", where)
    others = tuple(
        (int(each["word"]) - 1, int(each["head"]), str(each["relation"]), _probability(each["confidence"]))
        for each in record.get("alternatives", ())
    )
    if not all(0 <= word < len(tree.words) and 0 <= head <= len(tree.words) for word, head, *_ in others):
        raise InputError(f"these are not alternatives for the tree at {tree.location}", where)
    beliefs = tuple(_probability(each["confidence"]) for each in record["arcs"])
    return replace(tree, arc_confidences=beliefs, alternatives=others, assessment=Assessment.read(record))


def with_assessment(tree: S, assessment: Assessment) -> S:
    if isinstance(tree, Tree):
        return cast(S, replace(tree, prediction=tree.prediction._replace(assessment=assessment)))
    return cast(S, replace(cast(DependencyTree, tree), assessment=assessment))


def _with_prediction(tree: Tree, record: dict[str, Any], where: Location) -> Tree:
    spans = None if "arcs" in record else [(each["start"], each["end"]) for each in record["brackets"]]
    if spans != [bracket[:2] for bracket in tree.brackets]:
        raise InputError(f"these are not the brackets of the tree at {tree.location}", where)
    empties = [(each["start"], each["form"]) for each in record.get("empty", ())]
    if empties and empties != _empty_elements(tree):
        raise InputError(f"these are not the empty elements of the tree at {tree.location}", where)
    prediction = _prediction(record)
    if prediction.alignment and len(prediction.alignment) != len(tree.words):
        raise InputError(f"this is not an alignment of the words of the tree at {tree.location}", where)
    if not all(0 <= start < end <= len(tree.words) for start, end, *_ in prediction.alternatives):
        raise InputError(f"these are not alternatives for the tree at {tree.location}", where)
    return replace(tree, prediction=prediction)


def _prediction(record: dict[str, Any]) -> Prediction:
    return Prediction(
        _probability(record["confidence"]),
        tuple(_probability(each["confidence"]) for each in record["brackets"]),
        empty_confidences=tuple(
            (_probability(each["confidence"]), None if each["link"] is None else _probability(each["link"]))
            for each in record.get("empty", ())
        ),
        alignment=tuple(tuple(map(operator.index, origins)) for origins in record.get("alignment", ())),
        alternatives=tuple(
            (int(each["start"]), int(each["end"]), str(each["label"]), _probability(each["confidence"]))
            for each in record.get("alternatives", ())
        ),
        assessment=Assessment.read(record),
    )


def _probability(value: Any) -> float:
    if not 0 <= float(value) <= 1:
        raise ValueError
    return float(value)
