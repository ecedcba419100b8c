"""Conversion by selection: of the parser's k best trees, keep the one that agrees most with the source."""

from collections.abc import Iterator, Sequence
from threading import Lock
from typing import NamedTuple

import numpy as np
import torch

from neuraltb import chart
from neuraltb.conversion import selectors
from neuraltb.conversion.method import Method
from neuraltb.conversion.selectors import Constituents, LabelMatrix, constituents
from neuraltb.conversion.sources import source_example
from neuraltb.errors import InputError
from neuraltb.model.decoding.forest import Forest, Nodes
from neuraltb.model.heads import Heads
from neuraltb.model.parser import Parser
from neuraltb.model.predictor import chunks
from neuraltb.settings import ConversionSettings
from neuraltb.treebank import Bracket, DependencyTree, Sentence, Tree

NEEDING_HEADS = ("dependency-f", "interpolated")
KEPT_SPAN = 100.0  # More than any labels and tags can gain
COUNTED_AT_ONCE = 100_000  # Words


class Candidates(NamedTuple):
    """The k best parses of one sentence, likeliest first."""

    words: tuple[str, ...]
    tags: tuple[str, ...]
    derivations: list[chart.Derivation]
    parses: list[Constituents]

    def trees(self) -> list[Tree]:
        return [Tree(self.words, self.tags, _brackets(parse)) for parse in self.parses]


def check_selection(sources: Sequence[Sentence], settings: ConversionSettings, heads: Heads | None) -> None:
    """Refuse a selector that lacks what it needs. It is cheap, so call it before training."""
    if settings.selector not in NEEDING_HEADS:
        return
    if bracketed := next((each for each in sources if not isinstance(each, DependencyTree)), None):
        raise InputError(
            f"the selector {settings.selector} needs dependencies as the source, and these are brackets: "
            "take the selector brackets, uaf or laf, or first `export --to conllu --heads MODEL`",
            bracketed.location,
        )
    if heads is None:
        raise InputError(
            f"the selector {settings.selector} needs the heads of the target's phrases: "
            "give --heads a head table, or a head finder from `neuraltb heads`"
        )


def selecting_decoder(
    parser: Parser, sources: Sequence[Sentence], settings: ConversionSettings, heads: Heads | None = None
) -> Method:
    """The parser sees only words. A tie goes to its likelier tree.

    The selector `laf` parses twice, so that no k-best list is kept while its label matrix is learned.
    """
    check_selection(sources, settings, heads)
    matrix, counting = LabelMatrix(), Lock()

    def with_sources(forest: Forest) -> Iterator[tuple[Candidates, Sentence]]:
        own = [example.guide for example in forest.batch.examples if example.guide]
        return zip(k_best_candidates(forest, settings.k), own, strict=True)

    def count_labels(forest: Forest) -> None:
        for candidates, source in with_sources(forest):
            with counting:
                matrix.count(candidates.parses, constituents(source))

    def select(forest: Forest, _: torch.Tensor | None) -> Nodes:
        chosen = [
            candidates.derivations[np.argmax(_scores(candidates, source, settings.selector, matrix, heads))]
            for candidates, source in with_sources(forest)
        ]
        nodes = _nodes(chosen, forest)
        if forest.grammar:  # The candidates need not be derivations, so take the one that is most like it.
            bonus = forest.scores.new_zeros(len(forest.scores), 1).index_fill_(0, nodes.spans, KEPT_SPAN)
            nodes = forest.mbr_decode(bonus)
        return nodes

    if settings.selector == "laf":
        for chunk in chunks(map(source_example, sources), COUNTED_AT_ONCE):
            parser.scan(chunk, count_labels, "Matching labels")
    return Method(settings.function_tags, chosen=select)


def k_best_candidates(forest: Forest, k: int) -> Iterator[Candidates]:
    scheme, lengths = forest.network.batcher.scheme, forest.batch.lengths
    tags = forest.network.tag_scores(forest.encoded).argmax(-1).cpu().split(lengths)
    lists = chart.k_best(forest.shaped(forest.scores), lengths, k)
    for example, own_tags, derivations in zip(forest.batch.examples, tags, lists, strict=True):
        starts, ends = chart.span_bounds(len(example.words))
        parses: list[Constituents] = []
        for _, spans, choices in derivations:
            nodes = zip(starts[spans].tolist(), ends[spans].tolist(), choices.tolist(), strict=True)
            parses.append({(start, end): chain for start, end, at in nodes if (chain := scheme.chains[at])})
        names = tuple(scheme.written_tags[tag] for tag in own_tags.tolist())
        yield Candidates(tuple(example.words), names, derivations, parses)


def _scores(
    candidates: Candidates, source: Sentence, selector: str, matrix: LabelMatrix, heads: Heads | None
) -> Sequence[float]:
    if selector in NEEDING_HEADS:
        assert heads is not None and isinstance(source, DependencyTree)
        scores = [selectors.dependency_f(each, source.heads) for each in heads.governors(candidates.trees())]
        if selector == "interpolated":
            return selectors.interpolated(scores, [each.score for each in candidates.derivations])
        return scores
    reference = constituents(source)
    if selector == "laf":
        return [selectors.laf(parse, reference, matrix) for parse in candidates.parses]
    score = selectors.uaf if selector == "uaf" else selectors.identical_brackets
    return [score(parse, reference) for parse in candidates.parses]


def _brackets(parse: Constituents) -> tuple[Bracket, ...]:
    spans = sorted(parse, key=lambda span: (span[0], -span[1]))
    return tuple(Bracket(*span, label) for span in spans for label in parse[span])


def _nodes(chosen: Sequence[chart.Derivation], forest: Forest) -> Nodes:
    firsts = np.cumsum([0, *map(chart.span_count, forest.batch.lengths[:-1])])
    spans = np.concatenate([each.spans + first for each, first in zip(chosen, firsts, strict=True)])
    chains = np.concatenate([each.choices for each in chosen])
    return Nodes(*(torch.as_tensor(each, device=forest.scores.device) for each in (spans, chains)))
