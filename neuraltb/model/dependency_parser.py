"""A trained parser whose target is dependencies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import tee
from typing import Any, ClassVar

from neuraltb.arcs.converter import analysis_of, as_tree
from neuraltb.arcs.forest import ArcForest, Arcs
from neuraltb.model.arc_converter import ArcConverter
from neuraltb.model.example import Example
from neuraltb.model.network.arc_network import ArcNetwork
from neuraltb.model.parser import Parser, made_from
from neuraltb.model.scheme import Scheme
from neuraltb.model.storage.arc_models import read_arc_finisher, write_arc_finisher
from neuraltb.treebank import DependencyTree, Sentence, Text, Treebank, read_sentences
from neuraltb.treebank.universal import without_subtypes
from neuraltb.treebank.writing import Layout


@dataclass(frozen=True, eq=False)
class ArcBatch:
    """What a decoder gets. The network runs only if it asks for the `forests`."""

    examples: Sequence[Example]
    parser: "DependencyParser"

    @cached_property
    def forests(self) -> list[ArcForest]:
        return self.parser.forests(self.examples)


@dataclass(frozen=True, eq=False, repr=False)
class DependencyParser(Parser):
    """It is batched, streamed, stored and retrained as any `Parser` is, and gives dependency trees.

    Its network is an `ArcNetwork`, its converter an `ArcConverter`, and its finisher an `ArcFinisher`.
    """

    converter: Any = None
    finisher: Any = None

    blank: ClassVar[Any] = DependencyTree((), (), (), ())
    read_converter: ClassVar[Callable[..., Any]] = ArcConverter.load
    read_finisher: ClassVar[Callable[..., Any]] = staticmethod(read_arc_finisher)
    write_finisher: ClassVar[Callable[..., Any]] = staticmethod(write_arc_finisher)

    @property
    def layout(self) -> Layout:
        return Layout("conllu")

    def forest(self, examples: Sequence[Example]) -> Any:
        return ArcBatch(examples, self)

    def forests(self, examples: Sequence[Example]) -> list[ArcForest]:
        return self._scored(examples, ArcNetwork.forests)

    def predict(self, examples: Sequence[Example], function_tags: bool, description: str) -> list[Any]:
        return self.decode(examples, unguided_arcs, description)

    def whole(self, trees: Iterable[Any], inputs: Iterable[Sentence | Text]) -> Iterator[Any]:
        """A parser from a user's own Trainer has no finisher, and gives only arcs and tags."""
        return self.finisher.finished(zip(trees, inputs, strict=True)) if self.finisher else iter(trees)

    def parse(self, sentences: Any, *, function_tags: bool = True) -> Treebank[Any]:
        return Treebank(self.parsed(read_sentences(sentences), function_tags), layout=self.layout)

    def parsed(self, sentences: Sequence[Sentence | Text], subtypes: bool) -> Iterator[Any]:
        """As they come. Only the words are read, even of a treebank."""
        texts = (Text(each.words, each.id, each.comments, each.location) for each in sentences)
        ahead, behind = tee(texts)
        trees = made_from(
            ahead,
            lambda given: self.stream(
                (Example(each.words) for each in given), len(sentences), unguided_arcs, "Parsing"
            ),
        )
        whole = self.whole(trees, behind)
        return whole if subtypes else map(without_subtypes, whole)


def unguided_arcs(batch: Any) -> list[Any]:
    return [
        plain_tree(each.words, forest.decode())
        for each, forest in zip(batch.examples, batch.forests, strict=True)
    ]


def plain_tree(words: Sequence[str], arcs: Arcs) -> DependencyTree:
    return as_tree(analysis_of(words, arcs), arcs)


def class_for(scheme: Scheme) -> type[Parser]:
    return DependencyParser if scheme.has_dependencies else Parser
