"""Running a network over sentences: batches, threads, processes and streams."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, ClassVar, TypeVar

import torch

from neuraltb import team
from neuraltb.console import progress
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.int8.layers import int8_twin
from neuraltb.model.network.batch import Batch, batches_by_length
from neuraltb.model.network.span_network import SpanNetwork
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.runtime.memory import in_parts_that_fit
from neuraltb.model.runtime.workers import side_by_side
from neuraltb.treebank import Tree

Result = TypeVar("Result")
Decoder = Callable[[Forest], list[Tree]]
TOKENS_WITHOUT_ENCODER = 3_000  # Then each step of the LSTM costs most, however many sentences take it.
CHUNK_BATCHES = 50  # So much of a stream is sorted by length at a time.


@dataclass(frozen=True, eq=False, repr=False)
class Predictor:
    """A trained network on its hardware."""

    network: SpanNetwork
    hardware: Hardware
    record: dict[str, Any] = field(default_factory=dict)
    """How it was trained, for the model card and the reports."""

    blank: ClassVar[Any] = Tree((), (), ())
    """The tree of a sentence with no words."""

    def forest(self, examples: Sequence[Example]) -> Forest:
        """Score one batch."""
        return self._scored(examples, Forest.of)

    def _scored(self, examples: Sequence[Example], score: Callable[[Any, Batch], Result]) -> Result:
        network = self._parsing_network()
        batch = network.batcher(examples).to(self.hardware.device)
        with torch.no_grad(), self.hardware.autocast() if network is self.network else nullcontext():
            return score(network, batch)

    def _parsing_network(self) -> SpanNetwork:
        network = self.network.eval() if self.network.training else self.network
        width = network.encoder.width if network.encoder else 0
        if network.batcher.tree_inputs is None and width <= self.hardware.widest_int8:
            return int8_twin(network)
        return network

    def predict(self, examples: Sequence[Example], function_tags: bool, description: str) -> list[Tree]:
        """Decode with no guidance."""
        return self.decode(examples, unguided(function_tags), description)

    def decode(self, examples: Sequence[Example], decoder: Decoder, description: str) -> list[Tree]:
        return list(self.stream(examples, len(examples), decoder, description))

    def stream(
        self, examples: Iterable[Example], count: int, decoder: Decoder, description: str
    ) -> Iterator[Tree]:
        """One tree for each of `count` examples, in their order. One with no words gets an empty tree.

        The processes of a team share the batches, and each gets all the trees.
        """
        done = 0
        for chunk in chunks(examples, CHUNK_BATCHES * self.hardware.parsing_tokens):
            trees, own = [self.blank] * len(chunk), list[tuple[int, Tree]]()
            batches = self._batches(chunk)[team.rank :: team.size]
            with progress(description, count, done) as advance:  # It is gone while trees are printed.
                for numbers, found in self._worked(chunk, batches, decoder):
                    own += zip(numbers, found, strict=True)
                    advance(len(numbers) * team.size)
            for number, tree in chain.from_iterable(team.gathered(own)):
                trees[number] = tree
            done += len(chunk)
            yield from trees

    def scan(
        self, examples: Sequence[Example], work: Callable[[Forest], Result], description: str
    ) -> list[Result]:
        """Do `work` on the forest of each batch, perhaps in several threads at once."""
        results = []
        with progress(description, len(examples)) as advance:
            for numbers, result in self._worked(examples, self._batches(examples), work):
                results.append(result)
                advance(len(numbers))
        return results

    def _batches(self, examples: Sequence[Example]) -> list[list[int]]:
        """The longest come first, so that threads end together and later batches reuse their memory."""
        budget = self.hardware.parsing_tokens
        if self.network.encoder is None and self.hardware.tokens_at_once is None:
            budget = max(budget, TOKENS_WITHOUT_ENCODER)
        batches = batches_by_length(self.network.batcher.sizes(examples), budget)
        return [kept for batch in reversed(batches) if (kept := [n for n in batch if examples[n].words])]

    def _worked(
        self, examples: Sequence[Example], batches: list[list[int]], work: Callable[[Forest], Result]
    ) -> Iterator[tuple[list[int], Result]]:
        """Each result, with the numbers of its examples."""

        def on_part(part: Sequence[Example]) -> tuple[int, Result]:
            with torch.no_grad():
                return len(part), work(self.forest(part))

        def on_batch(numbers: list[int]) -> list[tuple[int, Result]]:
            return in_parts_that_fit(on_part, [examples[number] for number in numbers])

        for numbers, parts in zip(
            batches, side_by_side(on_batch, batches, self.hardware.device), strict=True
        ):
            for size, result in parts:
                yield numbers[:size], result
                numbers = numbers[size:]


def unguided(function_tags: bool) -> Decoder:
    return lambda forest: forest.trees(forest.mbr_decode(), function_tags)


def chunks(examples: Iterable[Example], words: int) -> Iterator[list[Example]]:
    """Runs of about so many words."""
    chunk, count = list[Example](), 0
    for example in examples:
        chunk.append(example)
        count += len(example.words) + 1
        if count >= words:
            yield chunk
            chunk, count = [], 0
    if chunk:
        yield chunk
