"""A conversion whose target is dependencies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from neuraltb.arcs.analysis import Analysis
from neuraltb.conversion.arc_models import ArcMethod, informed_model
from neuraltb.conversion.arc_steering import ArcSteering, check_arc_rules
from neuraltb.conversion.familiarity import SAMPLE_SENTENCES, novelty_doubt, shortfall_doubt
from neuraltb.conversion.methods import Conversion, given_constraints
from neuraltb.errors import InputError
from neuraltb.evaluation import score_dependencies
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.model.scheme import Scheme
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import ConversionSettings, Options, ReadingSettings
from neuraltb.treebank import Sentence, Tree, as_brackets
from neuraltb.treebank.rules import names_of, read_rules

_OF_BRACKETS = ("preset", "penalty", "boost", "label_map", "selector", "k", "heads")


@dataclass(frozen=True)
class ArcConversion(Conversion):
    """Only the learned method knows the target's tokens. The others keep the source's words."""

    @classmethod
    def of(
        cls, sentences: Sequence[Sentence], options: Options, target: Scheme, is_first: bool
    ) -> "ArcConversion":
        settings, defaults = options[ConversionSettings], ConversionSettings()
        given = [key for key in _OF_BRACKETS if getattr(settings, key) != getattr(defaults, key)]
        if given or settings.method == "select":
            what = given[0] if given else "the select method"
            raise InputError(f"{what} is for a target of brackets, and this target is dependencies")
        known, encoding = (
            {name for each in target.labels for name in names_of(each)},
            options[ReadingSettings].encoding,
        )
        rules = read_rules(settings.rules, known, encoding, "relation") if settings.rules else {}
        constraints = given_constraints(sentences, options) if is_first else []
        check_arc_rules(rules, constraints)
        if rules and settings.method == "direct" and any(isinstance(each, Tree) for each in sentences[:1]):
            raise InputError(
                "rules need the heads of the source's phrases, which the direct method never reads"
            )
        return cls(sentences, settings, settings.method, None, None, rules, constraints)

    def _stream(self, method: str, parser: Any, given: Iterable[Sentence], part: slice) -> Iterator[Any]:
        places = range(len(self.sentences))[part]
        if method == "direct" or not places or not any(each.words for each in self.sentences):
            steering = ArcSteering(parser, None, self.rules, Analysis.of)
        else:
            model = parser.converter.model if method == "learned" else informed_model(parser, self.sentences)
            steering = ArcSteering(parser, ArcMethod(model), self.rules, model.reader)
        return steering.trees(given, places, self.constraints)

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
