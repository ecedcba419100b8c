"""The result of an evaluation, as numbers, as JSON and as a report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from neuraltb.drawing import html_table, visible

if TYPE_CHECKING:
    from neuraltb.evaluation.significance import Difference, Interval

LABELS_SHOWN = 10
_NOT_IN_JSON = ("by_sentence", "whole")


def percentage(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0


class Counts(NamedTuple):
    """Numbers of brackets, and the percentages that follow from them."""

    matched: int = 0
    gold: int = 0
    predicted: int = 0

    @classmethod
    def total(cls, parts: Iterable[Counts]) -> Counts:
        """Add counts up. (`+` would join them, as it does any tuples.)"""
        return cls(*map(sum, zip(*parts, strict=True)))

    @property
    def precision(self) -> float:
        return percentage(self.matched, self.predicted)

    @property
    def recall(self) -> float:
        return percentage(self.matched, self.gold)

    @property
    def f1(self) -> float:
        # From the two percentages, as in EVALB, so that a half rounds the same way.
        return 2 * self.precision * self.recall / (self.precision + self.recall) if self.matched else 0.0

    def to_dict(self) -> dict[str, float]:
        return {"precision": self.precision, "recall": self.recall, "f1": self.f1, **self._asdict()}


@dataclass(frozen=True)
class WholeScore:
    """How well all parts of the trees match, in percent and to two decimals. All but `exact` are F1.

    Attributes:
        tokens: Words, by where they begin and end.
        brackets: Phrases, by place and category.
        functions: Function tags, each with its phrase.
        empty: Empty elements, by place, kind and the category above them.
        antecedents: The same, each with the place and category of its antecedent, if it has one.
        exact: The share of trees that are right in all of these.
        discontinuous: Phrases, by category and set of words. None unless branches cross in the gold trees.
        gapped: The same, among the phrases that have a gap.
        counts: The counts behind each F1.
    """

    tokens: float
    brackets: float
    functions: float
    empty: float
    antecedents: float
    exact: float
    discontinuous: float | None = None
    gapped: float | None = None
    counts: Mapping[str, Counts] = field(default_factory=dict, repr=False, hash=False)

    @classmethod
    def of(cls, counts: Mapping[str, Counts], exact: int, sentences: int) -> WholeScore:
        figures = {
            name: round(percentage(2 * each.matched, each.gold + each.predicted), 2)
            for name, each in counts.items()
        }
        return cls(**figures, exact=round(percentage(exact, sentences), 2), counts=counts)

    def to_dict(self) -> dict[str, Any]:
        figures = {name: getattr(self, name) for name in (*self.counts, "exact")}
        return figures | {"whole_counts": jsonable(self.counts)}


@dataclass(frozen=True)
class Score:
    """How well predicted trees match gold ones. Floats are percentages, except `average_crossing`.

    Attributes:
        sentences: How many were scored.
        exact_match: Sentences whose brackets are all right.
        crossing: Predicted brackets that cross a gold one.
        average_crossing: The number of those in a sentence.
        no_crossing: Sentences that have none.
        two_or_less_crossing: Sentences that have at most two.
        tagging: Scored words whose tag is right.
        words: How many were scored, so without punctuation.
        function_tags: Matched brackets whose function tags are right. None if the prediction has none.
        function_tags_where_gold: The same, among those whose gold label has a function tag.
        error_sentences: How many EVALB's rules leave out because their words differ.
        skipped_sentences: How many they leave out because the prediction is empty.
        brackets: The counts behind `precision`, `recall` and `f1`.
        by_label: Those counts for each category, the commonest first.
        by_span_length: For ranges of scored words in the bracket, such as `"3-5"`.
        by_sentence_length: For ranges of words in the sentence.
        cutoff_length: The `CUTOFF_LEN` of an EVALB parameter file.
        within_cutoff: The score of the sentences no longer than that.
        difference: How far this F1 is above that of the output that it was scored `against`.
        by_sentence: The counts of each sentence, zero for one that is left out. Internal.
        whole: The scores of whole trees, if they were asked for.
        interval: With `subset`, where the F1 of all the predicted trees is likely to lie.
    """

    measure: ClassVar[str] = "F1"

    precision: float
    recall: float
    f1: float
    sentences: int
    exact_match: float = field(repr=False)
    crossing: float = field(repr=False)
    average_crossing: float = field(repr=False)
    no_crossing: float = field(repr=False)
    two_or_less_crossing: float = field(repr=False)
    tagging: float = field(repr=False)
    words: int = field(repr=False)
    function_tags: float | None = field(repr=False)
    function_tags_where_gold: float | None = field(repr=False)
    brackets: Counts = field(repr=False)
    by_label: Mapping[str, Counts] = field(repr=False, hash=False)
    by_span_length: Mapping[str, Counts] = field(repr=False, hash=False)
    by_sentence_length: Mapping[str, Counts] = field(repr=False, hash=False)
    error_sentences: int = field(default=0, repr=False)
    skipped_sentences: int = field(default=0, repr=False)
    cutoff_length: int | None = field(default=None, repr=False)
    within_cutoff: Score | None = field(default=None, repr=False)
    difference: Difference | None = field(default=None, repr=False)
    by_sentence: Sequence[Counts] = field(default=(), repr=False, compare=False)
    whole: WholeScore | None = field(default=None, repr=False)
    interval: Interval | None = field(default=None, repr=False)

    @property
    def left_out(self) -> int:
        """How many sentences were not scored. Always 0 without an EVALB parameter file."""
        return self.error_sentences + self.skipped_sentences

    def to_dict(self) -> dict[str, Any]:
        """Every public attribute, ready for `json.dumps`.

        The figures of `whole` stand beside the others, and the counts of `brackets` become `bracket_counts`.
        """
        names = [*(attribute.name for attribute in fields(self)), "left_out"]
        found = {name: jsonable(getattr(self, name)) for name in names if name not in _NOT_IN_JSON}
        return found | {"bracket_counts": found["brackets"]} | self.whole.to_dict() if self.whole else found

    def __str__(self) -> str:
        tables = {
            "Label": commonest(self.by_label),
            "Span length": self.by_span_length,
            "Sentence length": self.by_sentence_length,
        }
        width = max(len(name) for title, table in tables.items() for name in (title, *table))
        blocks = [
            self._summary(),
            *(table_lines(title, table, width) for title, table in tables.items() if table),
        ]
        if self.whole is not None:
            exact = f"{'exact':{width}}{cell(self.whole.exact, 11)}"
            blocks.insert(0, [*table_lines("Whole trees", self.whole.counts, width), exact])
        blocks.append(verdicts(self.difference, self.interval))
        return "\n\n".join("\n".join(lines) for lines in blocks if lines)

    def _repr_html_(self) -> str:
        labels = [("all", self.brackets), *islice(self.by_label.items(), LABELS_SHOWN // 2)]
        rows = [(name, each.f1, each.precision, each.recall, each.gold) for name, each in labels]
        caption = (
            f"{self.sentences:,} sentences: exact match {self.exact_match:.2f}, tagging {self.tagging:.2f}."
        )
        if self.whole is not None:
            caption += f" Wholly right: {self.whole.exact:.2f}."
            rows += [
                (f"whole: {name}", each.f1, each.precision, each.recall, each.gold)
                for name, each in self.whole.counts.items()
            ]
        return html_table(
            " ".join([caption, *verdicts(self.difference, self.interval)]),
            ("label", "F1", "precision", "recall", "gold"),
            rows,
        )

    def _summary(self) -> list[str]:
        columns = [self] if self.within_cutoff is None else [self, self.within_cutoff]
        rows = {"F1": "f1", "Precision": "precision", "Recall": "recall", "Exact match": "exact_match"}
        rows |= {"No crossing": "no_crossing", "Average crossing": "average_crossing", "Tagging": "tagging"}
        if self.function_tags is not None:
            rows |= {"Function tags": "function_tags", "  where gold has one": "function_tags_where_gold"}
        rows["Sentences scored"] = "sentences"
        lines = []
        if self.within_cutoff is not None:
            rows |= {"Left out: error": "error_sentences", "Left out: skipped": "skipped_sentences"}
            lines.append(f"{'':20}{'All':>9}{f'Len<={self.cutoff_length}':>9}")
        for title, name in rows.items():
            lines.append(f"{title:20}" + "".join(cell(getattr(score, name), 9) for score in columns))
        return lines


def commonest(by_label: Mapping[str, Counts]) -> dict[str, Counts]:
    """The first rows, and one for all the rest."""
    rows = {visible(label) or "(none)": counts for label, counts in islice(by_label.items(), LABELS_SHOWN)}
    if rest := list(by_label.values())[LABELS_SHOWN:]:
        rows[f"{len(rest)} more"] = Counts.total(rest)
    return rows


def verdicts(difference: Difference | None, interval: Interval | None) -> list[str]:
    lines = [] if interval is None else [str(interval)]
    if difference is not None:
        lines += [f"The other output has {difference.measure} {difference.other_f1:.2f}.", str(difference)]
    return lines


def jsonable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: counts.to_dict() for key, counts in value.items()}
    return value.to_dict() if hasattr(value, "to_dict") else value


def table_lines(title: str, table: Mapping[str, Counts], width: int) -> list[str]:
    lines = [f"{title:{width}}" + "".join(f"{name:>11}" for name in ("F1", "Precision", "Recall", "Gold"))]
    for name, counts in table.items():
        cells = (counts.f1, counts.precision, counts.recall, counts.gold)
        lines.append(f"{name:{width}}" + "".join(cell(each, 11) for each in cells))
    return lines


def cell(value: float | None, width: int) -> str:
    text = "-" if value is None else f"{value:,}" if isinstance(value, int) else f"{value:.2f}"
    return text.rjust(width)
