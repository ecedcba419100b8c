"""A trained parser."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import tee
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from neuraltb.arcs.converter import UNCONVENTIONAL
from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.files import atomic_folder
from neuraltb.model.converter import Converter
from neuraltb.model.decoding.derivations import NO_DERIVATION, grammar_of
from neuraltb.model.decoding.mending import nearest_derivation
from neuraltb.model.example import Example
from neuraltb.model.predictor import Predictor
from neuraltb.model.runtime.hardware import Hardware
from neuraltb.model.storage.card import write_card
from neuraltb.model.storage.finishers import read_finisher, write_finisher
from neuraltb.model.storage.manifest import CONVERTER, FINISHER, check_model_output, opened_model
from neuraltb.model.storage.networks import read_network, write_network
from neuraltb.treebank import Sentence, Text, Tree, Treebank, TreebankLike, read_sentences
from neuraltb.treebank.tree import preview
from neuraltb.treebank.writing import Layout
from neuraltb.whole.finisher import Finisher

Given = TypeVar("Given", bound=Sentence | Text)


@dataclass(frozen=True, eq=False, repr=False)
class Parser(Predictor):
    """A parser for one annotation scheme, from `neuraltb.train` or `neuraltb.load`."""

    converter: Converter | None = None
    """Reads source trees, and scores the same labels."""
    finisher: Finisher | None = None
    """Makes trees whole. Models in format 1 have none, nor have rough ones."""

    read_converter: ClassVar[Callable[..., Any]] = Converter.load
    read_finisher: ClassVar[Callable[..., Any]] = staticmethod(read_finisher)
    write_finisher: ClassVar[Callable[..., Any]] = staticmethod(write_finisher)

    @classmethod
    def load(cls, folder: Path, hardware: Hardware) -> "Parser":
        from neuraltb.model.dependency_parser import class_for  # It is a subclass.

        with opened_model(folder, "parser") as manifest:
            network, record = read_network(folder, manifest), manifest["record"]
            kind = class_for(network.batcher.scheme)
            converter = (
                kind.read_converter(folder / CONVERTER, hardware) if manifest["has_converter"] else None
            )
            finisher = kind.read_finisher(folder / FINISHER) if manifest.get("has_finisher") else None
        return kind(network.to(hardware.device), hardware, record, converter, finisher)

    def __repr__(self) -> str:
        kind = "reads source trees" if self.reads_source else "reads text"
        return f"<Parser: encoder {self.network.settings.encoder}, {kind}, on {self.hardware}>"

    @property
    def reads_source(self) -> bool:
        """Whether it was trained to convert: with a source treebank, or with pairs."""
        return self.converter is not None

    @property
    def writes_dependencies(self) -> bool:
        """Whether its target is dependencies. Its trees are then each a `DependencyTree`."""
        return self.network.batcher.scheme.has_dependencies

    @property
    def layout(self) -> Layout:
        """How its target's files are written."""
        return Layout(
            self.network.batcher.scheme.format, bool(self.finisher and self.finisher.habits.is_multiline)
        )

    def check_whole(self) -> None:
        """Refuse a model that cannot make trees whole. Dependencies need no finisher for that."""
        if self.finisher is None and not self.writes_dependencies:
            raise InputError(
                "this model has not learned the target's tokens, empty elements and indices: it is from an "
                "earlier release, --quick or your own Trainer. Leave out --whole, or train it again with "
                "`neuraltb train`, which needs no flag for that."
            )

    def whole(self, trees: Iterable[Tree], inputs: Iterable[Sentence | Text]) -> Iterator[Tree]:
        """Finish the trees that were made from `inputs`."""
        self.check_whole()
        assert self.finisher is not None
        finished = self.finisher.finished(zip(trees, inputs, strict=True))
        return map(self._as_derivation, finished) if self.network.batcher.scheme.ccg_steps else finished

    def _as_derivation(self, tree: Tree) -> Tree:
        """A word that is split or joined needs other categories around it."""
        if not tree.words or not grammar_of(self.network.batcher.scheme).checked(tree).unmet:
            return tree
        mended = nearest_derivation(self.forest([Example(tree.words)]), tree)
        if not tree.unmet:
            _tell_unmet(mended)
        return mended

    def parse(
        self, sentences: TreebankLike | Sequence[Sequence[str]], *, function_tags: bool = True
    ) -> Treebank[Tree]:
        """Parse sentences. `neuraltb.parse` also takes running text, partners and constraints.

        Args:
            sentences: Lists of words, a file with a tokenised sentence a line, or any treebank.
            function_tags: Write function tags (`NP-SBJ`) where the target has them.

        >>> neuraltb.load("my-model/").parse([["It", "works", "."]])[0].words
        ('It', 'works', '.')
        """
        given = read_sentences(sentences)
        trees = self.predict([Example(sentence.words) for sentence in given], function_tags, "Parsing")
        return Treebank(with_identities(trees, given))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write a folder that `neuraltb.load` opens on any machine, with no network.

        Args:
            folder: A new or empty one, or that of an earlier model, which is replaced.

        >>> neuraltb.load("my-model/").save("copy/")
        """
        if check_model_output(folder):
            say(f"Replacing the model in {folder}.")
        with atomic_folder(folder) as draft:
            write_network(
                draft,
                self.network,
                self.record,
                has_converter=self.reads_source,
                has_finisher=bool(self.finisher),
            )
            if self.finisher is not None:
                type(self).write_finisher(draft / FINISHER, self.finisher)
            if self.converter is not None:
                self.converter.write(draft / CONVERTER)
            settings = self.network.settings.model_dump()
            write_card(draft, settings, self.record, self.reads_source, self.writes_dependencies)


def with_identities(trees: Iterable[Tree], inputs: Iterable[Sentence | Text]) -> Iterator[Tree]:
    """Give each tree the id, comments and location of the sentence that it was made from.

    Name each one for which no derivation was found.
    """
    for tree, given in zip(trees, inputs, strict=True):
        named = replace(tree, id=given.id, comments=given.comments, location=given.location)
        _tell_unmet(named)
        yield named


def _tell_unmet(tree: Tree) -> None:
    if tree.unmet and tree.unmet.startswith((NO_DERIVATION, UNCONVENTIONAL)):
        say(f"{tree.location or preview(tree.words)}: {tree.unmet}.")


def made_from(inputs: Iterable[Given], make: Callable[[Iterable[Given]], Iterable[Tree]]) -> Iterator[Tree]:
    """The trees that `make` gives, `with_identities`. `inputs` may be on disk, so it is read only once."""
    ahead, behind = tee(inputs)
    return with_identities(make(ahead), behind)
