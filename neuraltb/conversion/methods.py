"""Choosing a method, and running it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from neuraltb.console import say
from neuraltb.conversion.details import neighbours
from neuraltb.conversion.familiarity import FEWEST_TO_LEARN_FROM, SAMPLE_SENTENCES, doubt, novelty_doubt
from neuraltb.conversion.informed import informed_decoder
from neuraltb.conversion.learned import Ensemble
from neuraltb.conversion.method import Method
from neuraltb.conversion.select import check_selection, selecting_decoder
from neuraltb.conversion.sources import source_example
from neuraltb.conversion.steering import Steering
from neuraltb.errors import InputError
from neuraltb.guidance.label_map import LabelMap, read_label_map
from neuraltb.model.converter import SourceProfile
from neuraltb.model.heads import Heads, load_heads
from neuraltb.model.parser import Parser, made_from, with_identities
from neuraltb.model.scheme import Scheme
from neuraltb.parsing.guided import check_labels
from neuraltb.parsing.language import foreignness
from neuraltb.sampling import evenly_spaced
from neuraltb.settings import ConversionSettings, Options, ReadingSettings
from neuraltb.treebank import Sentence, Tree, Treebank, as_brackets
from neuraltb.treebank.assessment import Assessment, Calibration
from neuraltb.treebank.constraints import Constraints, read_constraints
from neuraltb.treebank.rules import Rule, read_rules

_INFORMED_KEYS, _SELECT_KEYS = ("preset", "penalty", "boost", "label_map"), ("selector", "k", "heads")

Cache = Callable[[str, Callable[[], Sequence[Tree]]], Sequence[Tree]]
"""Given a method, and a function that converts by it: the trees of an earlier call, or else new ones."""


class Converted(NamedTuple):
    trees: Treebank[Tree]
    method: str
    reason: str
    assessment: Assessment


@dataclass(frozen=True)
class Conversion:
    """A conversion whose settings and files are checked, and which only waits for its parser."""

    sentences: Sequence[Sentence]
    settings: ConversionSettings
    method: str
    """Still `auto` only if no setting points to one method."""
    label_map: LabelMap | None
    heads: Heads | None
    rules: Mapping[str, Rule]
    constraints: Sequence[Constraints]
    """One for each sentence, or none."""

    @property
    def may_learn(self) -> bool:
        return self.method in ("auto", "learned")

    def choice(self, parser: Parser) -> tuple[str, str]:
        """The method that suits, and why."""
        if self.method == "learned" and not parser.reads_source:
            raise InputError("the learned method needs a model that was trained with --source or --paired")
        if self.method != "auto":
            reason = "as asked" if self.method == self.settings.method else "its settings are given"
            return self.method, reason
        if not parser.reads_source:
            return "informed", "the model was not trained to read source trees (see train --source)"
        if doubted := self._doubt(parser):
            return "informed", doubted
        return "learned", "the model reads source trees, and knows this scheme"

    def announce(self, method: str, reason: str) -> None:
        say(f"Converting {len(self.sentences):,} sentences by the {method} method: {reason}.")
        if self.label_map and self.settings.method == "auto":
            say("A label map picks the informed method. To keep the learned one, give the file as --rules.")

    def assessment(self, method: str, reason: str, parser: Parser) -> Assessment:
        """For the trees of the chosen `method`. Warns if the model does not suit the source."""
        warnings, profile = [], parser.converter.source if parser.converter else SourceProfile()
        if foreign := foreignness(parser.network.batcher.lexicon.words.entries, self.sentences):
            warnings.append(f"{foreign}. These trees are not to be trusted.")
        if profile.trees >= FEWEST_TO_LEARN_FROM and self.method == "learned":
            sample = [*map(as_brackets, evenly_spaced(self.sentences, SAMPLE_SENTENCES))]
            if strange := novelty_doubt(profile, [each for each in sample if each.words]):
                warnings.append(f"{strange}. The learned method's trees are then not to be trusted.")
        elif profile.trees >= FEWEST_TO_LEARN_FROM and self.method == "auto" and method != "learned":
            warnings.append(f"{reason}. The {method} method stood in, and is far less accurate.")
        warning = " Also, ".join(warnings) + " Train a model for this source." if warnings else None
        if warning:
            say(f"Warning: {warning}")
        measured = profile.calibration if method == "learned" else None
        return Assessment(method, Calibration.read(measured) if measured else None, warning)

    def by(self, method: str, parser: Parser, part: slice = slice(None)) -> Iterator[Tree]:
        """Convert all the sentences, or a `part` of them just as it would be among all."""
        return made_from(self.sentences[part], lambda each: self._stream(method, parser, each, part))

    def converted(self, parser: Parser, cache: Cache) -> Converted:
        """Choose a method, and convert all the sentences by it unless `cache` has their trees."""
        method, reason = self.choice(parser)
        self.announce(method, reason)
        trees = cache(method, lambda: list(self._stream(method, parser, self.sentences, slice(None))))
        named = Treebank(with_identities(trees, self.sentences))  # The ids may have changed since then.
        return Converted(named, method, reason, self.assessment(method, reason, parser))

    def _stream(self, method: str, parser: Parser, given: Iterable[Sentence], part: slice) -> Iterator[Tree]:
        """`given` are the sentences of `part`."""
        places = range(len(self.sentences))[part]
        if method == "learned":
            ensemble = Ensemble.of(parser)
            leader, decoder = ensemble.leader, ensemble.decoder(self.settings.function_tags)
            examples = ensemble.examples(given, *neighbours(self.sentences, places.start, places.stop))
        else:
            leader, decoder, examples = parser, self._decoder(method, parser), map(source_example, given)
        return Steering(leader, decoder, self.rules, self.heads).trees(examples, places, self.constraints)

    def _decoder(self, method: str, parser: Parser) -> Method:
        match method:
            case "informed":
                return informed_decoder(parser, self.sentences, self.settings, self.label_map)
            case "select":
                return selecting_decoder(parser, self.sentences, self.settings, self.heads)
        return Method(self.settings.function_tags)

    def _doubt(self, parser: Parser) -> str | None:
        return doubt(parser, self.sentences)


def prepare(
    sentences: Sequence[Sentence], options: Options, target: Scheme, is_first: bool = True
) -> Conversion:
    """Check all that can be checked before a parser is trained. Only the first source has constraints."""
    settings, encoding = options[ConversionSettings], options[ReadingSettings].encoding
    if target.has_dependencies:
        from neuraltb.conversion.arc_methods import ArcConversion  # It is a subclass.

        return ArcConversion.of(sentences, options, target, is_first)
    method: str = settings.method
    constraints = given_constraints(sentences, options) if is_first else []
    check_labels(constraints, target.categories)
    defaults = ConversionSettings()
    if related := next((each for each in constraints if each.relations), None):
        if settings.heads is None:
            raise InputError("relations need a head finder or a head table: give --heads", related.location)
        defaults = ConversionSettings(heads=settings.heads)  # Then they do not point to the select method.
    for owner, keys in (("informed", _INFORMED_KEYS), ("select", _SELECT_KEYS)):
        if given := [key for key in keys if getattr(settings, key) != getattr(defaults, key)]:
            if method not in ("auto", owner):
                raise InputError(f"{given[0]} is a setting of the {owner} method, and the method is {method}")
            method = owner
    if method == "auto" and settings.model_fields_set & {"selector", "k"}:  # Even with their default values.
        method = "select"
    label_map = (
        read_label_map(settings.label_map, target.categories, encoding) if settings.label_map else None
    )
    heads = load_heads(settings.heads, encoding) if settings.heads else None
    check_selection(sentences, settings, heads)
    rules = read_rules(settings.rules, target.categories, encoding) if settings.rules else {}
    return Conversion(sentences, settings, method, label_map, heads, rules, constraints)


def given_constraints(sentences: Sequence[Sentence], options: Options) -> list[Constraints]:
    given, reading = options[ConversionSettings].constraints, options[ReadingSettings]
    if given is None:
        return []
    if reading.skip_bad:
        raise InputError("constraints go by each sentence's place, so no bad sentence can be skipped")
    return read_constraints(given, [len(each.words) for each in sentences], reading.encoding)
