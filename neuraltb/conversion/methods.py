"""Choosing a method, and running it."""

from collections.abc import Sequence
from dataclasses import dataclass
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
from neuraltb.settings import ConversionSettings
from neuraltb.treebank import Sentence, Tree, Treebank, as_brackets

_INFORMED_KEYS, _SELECT_KEYS = ("preset", "penalty", "boost", "label_map"), ("selector", "k", "heads")


class Converted(NamedTuple):
    trees: Treebank[Tree]
    method: str
    reason: str


@dataclass(frozen=True)
class Conversion:
    """A conversion whose settings and files are checked, and which only waits for its parser."""

    sentences: Sequence[Sentence]
    settings: ConversionSettings
    method: str
    """Still `auto` only if no setting points to one method."""
    label_map: LabelMap | None
    heads: Heads | None

    @property
    def may_learn(self) -> bool:
        return self.method in ("auto", "learned")

    def convert(self, parser: Parser) -> Converted:
        sources = [as_brackets(sentence) for sentence in self.sentences]
        method, reason = self._choose(parser, sources)
        say(f"Converting {len(sources):,} sentences by the {method} method: {reason}.")
        match method:
            case "direct":
                trees = convert_directly(parser, sources, self.settings.function_tags)
            case "informed":
                trees = convert_informed(parser, sources, self.settings, self.label_map)
            case "select":
                trees = convert_by_selection(parser, self.sentences, self.settings, self.heads)
            case _:
                trees = convert_learned(parser, sources, self.settings.function_tags)
        return Converted(with_identities(trees, self.sentences), method, reason)

    def _choose(self, parser: Parser, sources: Sequence[Tree]) -> tuple[str, str]:
        if self.method == "learned" and not parser.reads_source:
            raise InputError("the learned method needs a model that was trained with --source or --paired")
        if self.method != "auto":
            return (
                self.method,
                "as asked" if self.method == self.settings.method else "its settings are given",
            )
        if not parser.reads_source:
            return "informed", "the model was not trained to read source trees (see train --source)"
        if reason := doubt(parser, sources):
            return "informed", reason
        return "learned", "the model reads source trees, and knows this scheme"


def prepare(sentences: Sequence[Sentence], settings: ConversionSettings, target: Scheme) -> Conversion:
    """Check all that can be checked before a parser is trained."""
    method: str = settings.method
    defaults = ConversionSettings()
    for owner, keys in (("informed", _INFORMED_KEYS), ("select", _SELECT_KEYS)):
        if given := [key for key in keys if getattr(settings, key) != getattr(defaults, key)]:
            if method not in ("auto", owner):
                raise InputError(f"{given[0]} is a setting of the {owner} method, and the method is {method}")
            method = owner
    categories = {name for chain in target.chains for name in chain}
    label_map = read_label_map(settings.label_map, categories) if settings.label_map else None
    heads = load_heads(settings.heads) if settings.heads else None
    check_selection(sentences, settings, heads)
    return Conversion(sentences, settings, method, label_map, heads)
