"""Choosing a method, and running it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from neuraltb.console import say
from neuraltb.conversion.direct import convert_directly
from neuraltb.conversion.familiarity import doubt
from neuraltb.conversion.informed import convert_informed
from neuraltb.conversion.learned import convert_learned
from neuraltb.conversion.select import check_selection, convert_by_selection
from neuraltb.errors import InputError
from neuraltb.guidance.label_map import LabelMap, read_label_map
from neuraltb.model.heads import Heads, load_heads
from neuraltb.model.parser import Parser, with_identities
from neuraltb.model.scheme import Scheme
from neuraltb.settings import ConversionSettings, Options, ReadingSettings
from neuraltb.treebank import Sentence, Tree, Treebank, as_brackets

_INFORMED_KEYS, _SELECT_KEYS = ("preset", "penalty", "boost", "label_map"), ("selector", "k", "heads")


class Converted(NamedTuple):
    trees: Treebank[Tree]
    method: str
    reason: str


@dataclass(frozen=True)
class Conversion:
    """A conversion whose settings and files are checked, and which only waits for its parser."""

    sentences: Treebank[Sentence]
    settings: ConversionSettings
    method: str
    """Still `auto` only if no setting points to one method."""
    label_map: LabelMap | None
    heads: Heads | None

    @property
    def may_learn(self) -> bool:
        return self.method in ("auto", "learned")

    @cached_property
    def sources(self) -> list[Tree]:
        return [as_brackets(sentence) for sentence in self.sentences]

    def convert(self, parser: Parser) -> Treebank[Tree]:
        method, _ = self.choose(parser)
        return with_identities(self.by(method, parser), self.sentences)

    def choose(self, parser: Parser) -> tuple[str, str]:
        """Say which method suits, and why."""
        method, reason = self._choice(parser)
        say(f"Converting {len(self.sentences):,} sentences by the {method} method: {reason}.")
        return method, reason

    def by(self, method: str, parser: Parser) -> list[Tree]:
        match method:
            case "direct":
                return convert_directly(parser, self.sources, self.settings.function_tags)
            case "informed":
                return convert_informed(parser, self.sources, self.settings, self.label_map)
            case "select":
                return convert_by_selection(parser, self.sentences, self.settings, self.heads)
        return convert_learned(parser, self.sources, self.settings.function_tags)

    def _choice(self, parser: Parser) -> tuple[str, str]:
        if self.method == "learned" and not parser.reads_source:
            raise InputError("the learned method needs a model that was trained with --source or --paired")
        if self.method != "auto":
            return (
                self.method,
                "as asked" if self.method == self.settings.method else "its settings are given",
            )
        if not parser.reads_source:
            return "informed", "the model was not trained to read source trees (see train --source)"
        if reason := doubt(parser, self.sources):
            return "informed", reason
        return "learned", "the model reads source trees, and knows this scheme"


def prepare(sentences: Treebank[Sentence], options: Options, target: Scheme) -> Conversion:
    """Check all that can be checked before a parser is trained."""
    settings, encoding = options[ConversionSettings], options[ReadingSettings].encoding
    method: str = settings.method
    defaults = ConversionSettings()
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
    return Conversion(sentences, settings, method, label_map, heads)
