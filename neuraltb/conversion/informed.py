"""Informed decoding: the parser's chart, with a term from the source tree."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from torch import Tensor

from neuraltb.conversion.method import Method
from neuraltb.conversion.sources import source_example, source_trees
from neuraltb.guidance.fixed import PAPER_BOOST, PAPER_PENALTY, FixedGuidance
from neuraltb.guidance.label_map import LabelMap, learn_label_map
from neuraltb.guidance.scored import Scored, guidance_sample
from neuraltb.guidance.self_set import estimate_guidance
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.parser import Parser
from neuraltb.settings import ConversionSettings
from neuraltb.treebank import Sentence


def informed_decoder(
    parser: Parser,
    sources: Sequence[Sentence],
    settings: ConversionSettings,
    label_map: LabelMap | None = None,
) -> Method:
    """The guidance is set from a sample of `sources`."""
    guidance = _guidance(parser, sources, settings, label_map)

    def guided(forest: Forest) -> Forest:
        return replace(forest, scores=guidance(_scored(forest)))

    if not settings.fixes_guidance:
        return Method(settings.function_tags, guided)
    # Fixed guidance settles raised nodes for the likeliest tree, which is also what the paper takes.
    return Method(settings.function_tags, guided, lambda forest, _: forest.viterbi_decode())


def _guidance(
    parser: Parser, sources: Sequence[Sentence], settings: ConversionSettings, label_map: LabelMap | None
) -> Callable[[Scored], Tensor]:
    chains = parser.network.batcher.scheme.chains

    def sample() -> list[Scored]:
        chosen = guidance_sample([len(each.words) for each in sources], len(chains))
        return parser.scan([source_example(sources[at]) for at in chosen], _scored, "Setting the guidance")

    if not settings.fixes_guidance:
        return estimate_guidance(sample())
    return FixedGuidance(
        PAPER_PENALTY if settings.penalty is None else settings.penalty,
        PAPER_BOOST if settings.boost is None else settings.boost,
        label_map or learn_label_map(sample(), chains),
        chains,
    )


def _scored(forest: Forest) -> Scored:
    return Scored(source_trees(forest), forest.scores)
