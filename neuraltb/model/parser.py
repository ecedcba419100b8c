"""A trained parser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import torch

from neuraltb.console import progress, say
from neuraltb.files import atomic_folder
from neuraltb.model.batch import batches_by_length
from neuraltb.model.decoding import Forest
from neuraltb.model.example import Example
from neuraltb.model.hardware import Hardware
from neuraltb.model.linear import LinearScorer
from neuraltb.model.manifest import CONVERTER, check_model_output
from neuraltb.model.memory import in_parts_that_fit
from neuraltb.model.network import SpanNetwork
from neuraltb.model.storage import load_network, write_network
from neuraltb.treebank import Sentence, Text, Tree, Treebank, TreebankLike, read_sentences

Result = TypeVar("Result")
CPU_BATCH_TOKENS, GPU_BATCH_TOKENS = 1_000, 8_000


@dataclass(frozen=True, eq=False, repr=False)
class Parser:
    """A parser for one annotation scheme, from `neuraltb.train` or `neuraltb.load`.

    `parse`, `save` and `reads_source` are public.
    """

    network: SpanNetwork
    hardware: Hardware
    record: dict[str, Any] = field(default_factory=dict)
    """How it was trained, and what it saw of a source scheme."""
    converter: "Parser | None" = None
    """A second network over the same labels, which reads source trees."""
    linear: LinearScorer | None = None
    """A converter's second opinion on source trees."""

    @classmethod
    def load(cls, folder: Path, hardware: Hardware) -> "Parser":
        network, record, linear, has_converter = load_network(folder)
        converter = cls.load(folder / CONVERTER, hardware) if has_converter else None
        return cls(network.to(hardware.device), hardware, record, converter, linear)

    def __repr__(self) -> str:
        kind = "reads source trees" if self.reads_source else "reads text"
        return f"<Parser: encoder {self.network.settings.encoder}, {kind}, on {self.hardware}>"

    @property
    def reads_source(self) -> bool:
        """Whether it was trained to convert: with a source treebank, or with pairs."""
        return self.converter is not None

    def parse(
        self, sentences: TreebankLike | Sequence[Sequence[str]], *, function_tags: bool = True
    ) -> Treebank[Tree]:
        """Parse lists of words, a file with a tokenised sentence a line, or the words of any treebank.

        >>> parser.parse([["It", "works", "."]])[0].words
        ('It', 'works', '.')
        """
        given = read_sentences(sentences)
        trees = self.predict([Example(sentence.words) for sentence in given], function_tags, "Parsing")
        return with_identities(trees, given)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write a folder that `neuraltb.load` opens on any machine, with no network."""
        if check_model_output(folder):
            say(f"Replacing the model in {folder}.")
        with atomic_folder(folder) as draft:
            self._write(draft)

    def _write(self, folder: Path) -> None:
        write_network(folder, self.network, self.record, self.linear, has_converter=self.reads_source)
        if self.converter is not None:
            self.converter._write(folder / CONVERTER)

    def predict(self, examples: Sequence[Example], function_tags: bool, description: str) -> list[Tree]:
        """Decode with no guidance."""
        return self.decode(examples, lambda forest: forest.trees(forest.safest(), function_tags), description)

    def decode(
        self, examples: Sequence[Example], decoder: Callable[[Forest], list[Tree]], description: str
    ) -> list[Tree]:
        """One tree for each example, in their order. An example with no words gets an empty tree."""
        trees = [Tree((), (), ())] * len(examples)
        for numbers, found in self.scan(examples, decoder, description):
            for number, tree in zip(numbers, found, strict=True):
                trees[number] = tree
        return trees

    def each(
        self, examples: Sequence[Example], work: Callable[[int, Forest], Result], description: str
    ) -> list[Result]:
        """Do `work` on the number and the forest of each example by itself."""
        network, results = self.network.eval(), []
        with progress(description, len(examples)) as advance, torch.no_grad(), self.hardware.autocast():
            for number, example in enumerate(examples):
                batch = network.batcher([example]).to(self.hardware.device)
                results.append(work(number, Forest.of(network, batch)))
                advance(1)
        return results

    def scan(
        self, examples: Sequence[Example], work: Callable[[Forest], Result], description: str
    ) -> list[tuple[list[int], Result]]:
        """Do `work` on the forest of each batch. Returns the numbers of its examples with each result."""
        network, device = self.network.eval(), self.hardware.device

        def score(part: Sequence[Example]) -> tuple[int, Result]:
            with torch.no_grad(), self.hardware.autocast():
                return len(part), work(Forest.of(network, network.batcher(part).to(device)))

        budget = CPU_BATCH_TOKENS if device.type == "cpu" else GPU_BATCH_TOKENS
        results = []
        with progress(description, len(examples)) as advance:
            for batch in batches_by_length(network.batcher.sizes(examples), budget):
                numbers = [number for number in batch if examples[number].words]
                for size, result in (
                    in_parts_that_fit(score, [examples[n] for n in numbers]) if numbers else ()
                ):
                    results.append((numbers[:size], result))
                    numbers = numbers[size:]
                advance(len(batch))
        return results


def with_identities(trees: Sequence[Tree], inputs: Sequence[Sentence | Text]) -> Treebank[Tree]:
    """Give each tree the id, comments and location of the sentence that it was made from."""
    return Treebank(
        replace(tree, id=given.id, comments=given.comments, location=given.location)
        for tree, given in zip(trees, inputs, strict=True)
    )
