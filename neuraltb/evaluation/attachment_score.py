"""The result of scoring dependencies, as numbers, as JSON and as a report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from neuraltb.drawing import html_table, visible
from neuraltb.evaluation.score import LABELS_SHOWN, Counts, cell, commonest, jsonable, table_lines, verdicts

if TYPE_CHECKING:
    from neuraltb.evaluation.significance import Difference, Interval


class Confusion(NamedTuple):
    gold: str
    predicted: str
    times: int


@dataclass(frozen=True)
class AttachmentScore:
    """How well predicted dependencies match gold ones. Floats are percentages.

    Where the two sides are tokenised differently, each figure is an F1 over their words.

    Attributes:
        uas: Words with the right head.
        las: Words with the right head and relation. Subtypes (`:pass`) do not count.
        sentences: How many were scored.
        uas_without_punctuation: The same as `uas`, among the words that have a letter or a digit.
        las_without_punctuation: The same for `las`.
        tokens: Words that both sides have.
        tagging: Words with the right universal tag.
        exact_match: Sentences whose arcs are all right.
        arcs: The counts behind `las`.
        by_label: Those counts for each relation, the commonest first.
        by_sentence_length: For ranges of words in the sentence.
        confusions: Each gold relation with one that was predicted in its place, the commonest first.
        difference: How far this LAS is above that of the output that it was scored `against`.
        interval: With `subset`, where the LAS of all the predicted trees is likely to lie.
        by_sentence: The counts of each sentence. Internal.
    """

    measure: ClassVar[str] = "LAS"

    uas: float
    las: float
    sentences: int
    uas_without_punctuation: float = field(repr=False)
    las_without_punctuation: float = field(repr=False)
    tokens: float = field(repr=False)
    tagging: float = field(repr=False)
    exact_match: float = field(repr=False)
    arcs: Counts = field(repr=False)
    by_label: Mapping[str, Counts] = field(repr=False, hash=False)
    by_sentence_length: Mapping[str, Counts] = field(repr=False, hash=False)
    confusions: Sequence[Confusion] = field(repr=False)
    difference: Difference | None = field(default=None, repr=False)
    interval: Interval | None = field(default=None, repr=False)
    by_sentence: Sequence[Counts] = field(default=(), repr=False, compare=False)

    @property
    def f1(self) -> float:
        """`las`, under the name that a bracket score has for its main figure."""
        return self.las

    @property
    def precision(self) -> float:
        return self.arcs.precision

    @property
    def recall(self) -> float:
        return self.arcs.recall

    @property
    def words(self) -> int:
        """How many gold words were scored."""
        return self.arcs.gold

    def to_dict(self) -> dict[str, Any]:
        """Every public attribute, ready for `json.dumps`."""
        names = [*(attribute.name for attribute in fields(self)), "f1", "precision", "recall", "words"]
        found = {name: jsonable(getattr(self, name)) for name in names if name != "by_sentence"}
        return found | {"confusions": [each._asdict() for each in self.confusions]}

    def __str__(self) -> str:
        rows = {"UAS": self.uas, "LAS": self.las}
        rows["UAS, no punctuation"] = self.uas_without_punctuation
        rows["LAS, no punctuation"] = self.las_without_punctuation
        rows |= {"Tokens": self.tokens, "Tagging": self.tagging, "Exact match": self.exact_match}
        rows["Sentences scored"] = self.sentences
        tables = {"Relation": commonest(self.by_label), "Sentence length": self.by_sentence_length}
        width = max(len(name) for title, table in tables.items() for name in (title, *table))
        blocks = [
            [f"{title:20}{cell(value, 9)}" for title, value in rows.items()],
            *(table_lines(title, table, width) for title, table in tables.items() if table),
            self._confusion_lines(),
            verdicts(self.difference, self.interval),
        ]
        return "\n\n".join("\n".join(lines) for lines in blocks if lines)

    def _confusion_lines(self) -> list[str]:
        rows = [(visible(a), visible(b), f"{times:,}") for a, b, times in self.confusions[:LABELS_SHOWN]]
        header = [("Gold relation", "Predicted", "Words")] if rows else []
        return [f"{gold:15} {predicted:15} {times:>5}" for gold, predicted, times in header + rows]

    def _repr_html_(self) -> str:
        labels = [("all", self.arcs), *islice(self.by_label.items(), LABELS_SHOWN // 2)]
        rows = [(name, each.f1, each.precision, each.recall, each.gold) for name, each in labels]
        caption = f"{self.sentences:,} sentences: UAS {self.uas:.2f}, LAS {self.las:.2f}."
        return html_table(
            " ".join([caption, *verdicts(self.difference, self.interval)]),
            ("relation", "F1", "precision", "recall", "gold"),
            rows,
        )
