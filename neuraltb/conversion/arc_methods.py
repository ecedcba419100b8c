"""A conversion whose target is dependencies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from neuraltb.conversion.arc_models import ArcMethod, informed_model
from neuraltb.conversion.familiarity import SAMPLE_SENTENCES, novelty_doubt, shortfall_doubt
from neuraltb.conversion.methods import Conversion
from neuraltb.errors import InputError
from neuraltb.evaluation import score_dependencies
from neuraltb.model.dependency_parser import unguided_arcs
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import ConversionSettings
from neuraltb.treebank import Sentence, as_brackets
from neuraltb.whole.tokens import Tokeniser

_OF_BRACKETS = ("preset", "penalty", "boost", "label_map", "selector", "k", "heads", "rules", "constraints")


@dataclass(frozen=True)
class ArcConversion(Conversion):
    """Only the learned method knows the target's tokens. The others keep the source's words."""

    @classmethod
    def of(cls, sentences: Sequence[Sentence], settings: ConversionSettings) -> "ArcConversion":
        defaults = ConversionSettings()
        given = [key for key in _OF_BRACKETS if getattr(settings, key) != getattr(defaults, key)]
        if given or settings.method == "select":
            what = given[0] if given else "the select method"
            raise InputError(f"{what} is for a target of brackets, and this target is dependencies")
        return cls(sentences, settings, settings.method, None, None, {}, [])

    def _stream(self, method: str, parser: Any, given: Iterable[Sentence], part: slice) -> Iterator[Any]:
        count = len(range(len(self.sentences))[part])
        if method == "direct" or not count:
            return parser.stream((Example(each.words) for each in given), count, unguided_arcs, "Converting")
        model = (
            parser.converter.model
            if method == "learned"
            else informed_model(parser, self.sentences, Tokeniser())
        )
        decoder = ArcMethod(model)
        return parser.stream(map(decoder.example, given), count, decoder, "Converting")

    def _doubt(self, parser: Parser) -> str | None:
        converter: Any = parser.converter
        sample = [each for each in evenly_spaced(self.sentences, SAMPLE_SENTENCES) if each.words]
        if reason := novelty_doubt(converter.source, list(map(as_brackets, sample))):
            return reason
        converted = ArcMethod(converter.model).convert(parser, sample, "Checking")
        parsed: list[Any] = parser.predict([Example(tree.words) for tree in converted], True, "Checking")
        words = sum(len(tree.words) for tree in parsed)
        expected = 100 * sum(sum(tree.arc_confidences) for tree in parsed) / max(words, 1)
        return (
            shortfall_doubt(score_dependencies(parsed, converted).las, expected, words, "LAS")
            if words
            else None
        )
