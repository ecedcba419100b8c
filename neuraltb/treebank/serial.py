"""Sentences as plain lists and dictionaries, ready for JSON. Nothing is lost."""

from dataclasses import fields
from typing import Any

from neuraltb.errors import Location
from neuraltb.treebank.annotation import Annotation
from neuraltb.treebank.assessment import Assessment, Calibration
from neuraltb.treebank.brackets import Bracket
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.margins import Margins
from neuraltb.treebank.node import Entry
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.tree import Prediction, Tree

_FIELDS = {kind: [field.name for field in fields(kind)] for kind in (Text, Tree, DependencyTree)}
_SPANS = ("words", "tags", "brackets")
_NO_DETAILS = Entry("word", "")[3:]


def to_plain(sentence: Sentence | Text) -> dict[str, Any]:
    names = next(names for kind, names in _FIELDS.items() if isinstance(sentence, kind))
    plain = {name: getattr(sentence, name) for name in names}
    if annotation := plain.get("annotation"):
        entries = [entry[:3] if entry[3:] == _NO_DETAILS else entry for entry in annotation.entries]
        plain = {name: value for name, value in plain.items() if name not in _SPANS}  # The nodes give these.
        plain["annotation"] = entries, annotation.stops, annotation.order
    return plain


def from_plain(plain: dict[str, Any]) -> Any:
    """Fields that are missing get their defaults, so what an earlier release wrote is read too."""
    given: Any = {name: tuple(value) if type(value) is list else value for name, value in plain.items()}
    if given.get("location"):
        given["location"] = Location(*given["location"])
    if given.get("margins"):
        given["margins"] = Margins(*_frozen(plain["margins"]))
    if given.get("prediction"):
        prediction = Prediction(*_frozen(plain["prediction"]))
        given["prediction"] = prediction._replace(assessment=_assessment(prediction.assessment))
    if "heads" in given:
        given["alternatives"] = _frozen(plain.get("alternatives", ()))
        given["assessment"] = _assessment(plain.get("assessment"))
        return DependencyTree(**given)
    if annotation := given.pop("annotation", None):
        entries, stops, order = annotation
        entries = tuple(Entry(*entry) if len(entry) == 3 else Entry(*_frozen(entry)) for entry in entries)
        return Tree.of(Annotation(entries, tuple(stops), tuple(order)), **given)
    if "brackets" in given:
        return Tree(**given | {"brackets": map(Bracket._make, given["brackets"])})
    return Text(**given)


def _assessment(plain: Any) -> Assessment | None:
    if plain is None:
        return None
    method, calibration, warning = plain
    return Assessment(method, calibration and Calibration(*calibration), warning)


def _frozen(value: Any) -> Any:
    return tuple([_frozen(part) if type(part) is list else part for part in value])
