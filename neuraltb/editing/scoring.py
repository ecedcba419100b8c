"""The model's scores for the sentence at hand."""

from collections.abc import Iterator, Sequence

import torch

from neuraltb.conversion.details import neighbours
from neuraltb.conversion.informed import informed_decoder
from neuraltb.conversion.learned import Ensemble
from neuraltb.conversion.sources import source_example
from neuraltb.editing.pairs import groups, origins
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example, Morphology
from neuraltb.model.parser import Parser
from neuraltb.settings import ConversionSettings
from neuraltb.treebank import Bracket, Sentence, Tree


class Scorer:
    def __init__(self, parser: Parser, sources: Sequence[Sentence], is_learned: bool) -> None:
        self.sources, self.ensemble = sources, Ensemble.of(parser) if is_learned else None
        self._leader = self.ensemble.leader if self.ensemble else parser
        self.scheme = (self.ensemble.converter.reader if self.ensemble else parser).network.batcher.scheme
        """A converter may know more labels than its parser."""
        self._scored = (
            self.ensemble.forest
            if self.ensemble
            else informed_decoder(parser, sources, ConversionSettings()).scored
        )

    def forest(self, number: int, words: Sequence[str]) -> Forest:
        """All trees over `words`, which in a whole tree need not be the source's."""
        [example] = self._examples(number, number + 1)
        return self._forest([_over(words, example, self.sources[number])])

    def confidences(self, start: int, stop: int) -> list[float]:
        """How far the model trusts its own conversion of each of these sentences."""
        forest = self._forest(list(self._examples(start, stop)))
        return [tree.confidence or 0.0 for tree in forest.trees(forest.mbr_decode(), function_tags=False)]

    def _examples(self, start: int, stop: int) -> Iterator[Example]:
        if self.ensemble is None:
            return map(source_example, self.sources[start:stop])
        return self.ensemble.examples(self.sources[start:stop], *neighbours(self.sources, start, stop))

    @torch.no_grad()
    def _forest(self, examples: list[Example]) -> Forest:
        return self._scored(self._leader.forest(examples))


def _over(words: Sequence[str], example: Example, source: Sentence) -> Example:
    """Move a source onto other tokens. A word that is only respelled is read as the source spells it."""
    aligned = groups(words, source)
    if all(len(ours) == len(theirs) for ours, theirs in aligned):
        return example
    assert example.source is not None
    found = origins(words, source)
    read = [
        word
        for ours, theirs in aligned
        for word in (
            example.words[theirs.start : theirs.stop]
            if len(ours) == len(theirs)
            else words[ours.start : ours.stop]
        )
    ]
    brackets = []
    for start, end, label in example.source.brackets:
        if inside := [at for at, origin in enumerate(found) if origin is not None and start <= origin < end]:
            is_whole = (start, end) == (0, len(source.words))
            brackets.append(
                Bracket(0, len(words), label) if is_whole else Bracket(inside[0], inside[-1] + 1, label)
            )
    tags = ["_" if origin is None else example.source.tags[origin] for origin in found]
    morphology = example.details.morphology
    details = example.details._replace(
        morphology=[Morphology() if origin is None else morphology[origin] for origin in found]
        if morphology
        else ()
    )
    return example._replace(words=read, source=Tree(read, tags, brackets), details=details)
