"""Trees that a person corrected: target trees for some of the source's own sentences."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.evaluation.alignment import LEAST_SHARED
from neuraltb.evaluation.subset import reviewed_place
from neuraltb.model.example import Example
from neuraltb.recipes.targets import read_target
from neuraltb.settings import Options, ReadingSettings, TrainingData
from neuraltb.treebank import DependencyTree, Sentence, Tree, Treebank, as_brackets, sentence_key
from neuraltb.treebank.alignment import Alignment, letters
from neuraltb.treebank.pairing import near_matches
from neuraltb.treebank.tree import Prediction, preview
from neuraltb.treebank.universal import is_text, text_of


class Corrections(Treebank[Any]):
    """A whole tree may have other tokens than its source, so sentences are also matched by their letters."""

    @classmethod
    def of(cls, corrected: Sequence[Tree]) -> "Corrections":
        """One that has met its source keeps what it learned of that."""
        return corrected if isinstance(corrected, Corrections) else cls(corrected)

    def __init__(self, corrected: Sequence[Tree]) -> None:
        super().__init__(corrected, name=corrected.name if isinstance(corrected, Treebank) else None)
        self._numbers = defaultdict[Hashable, list[int]](list)
        for number, tree in enumerate(corrected):
            for key in _keys(tree):
                self._numbers[key].append(number)

    def fitting(self, sentence: Sentence) -> list[int]:
        """The numbers of the corrected trees that have its text, with those that have its very words last."""
        keys = _keys(sentence) if self else ()
        return [number for key in reversed(keys) for number in self._numbers.get(key, ())]

    def for_sentence(self, sentence: Sentence, place: int) -> Tree | None:
        """Of several, the last that names this very sentence, and else the last of all."""
        trees = [self[number] for number in self.fitting(sentence)]
        own = [t for t in trees if reviewed_place(t) == place or (sentence.id and t.id == sentence.id)]
        return (own or trees)[-1] if trees else None

    def places_in(self, source: Sequence[Sentence]) -> list[int | None]:
        """For each corrected tree, the number from 0 of a source sentence that has its text."""
        places: list[int | None] = [None] * len(self)
        for place, sentence in enumerate(source if self else ()):
            for number in self.fitting(sentence):
                if places[number] is None or reviewed_place(self[number]) == place:
                    places[number] = place
        # A contraction that is taken apart has other letters.
        left = {number: tree for number, tree in enumerate(self) if places[number] is None}
        for _, number, place in near_matches(dict(enumerate(source)), left) if left else ():
            if places[number] is None and _differ_in_tokens_only(self[number], source[place]):
                places[number] = place
                self._numbers[sentence_key(source[place].words)].append(number)
        return places


def read_corrections(options: Options, source: Sequence[Sentence]) -> Sequence[Tree]:
    """For a model that is trained already. A config's may be those of another source, and are let pass."""
    if (given := options[TrainingData].corrected) is None:
        return []
    corrected = Corrections(read_target(given, **options[ReadingSettings].keywords))
    if "corrected" not in options.locations:
        matched_places(corrected, source)
        return corrected
    found = sum(place is not None for place in corrected.places_in(source))
    say(f"Matched {found:,} of the config's {len(corrected):,} corrected trees with source sentences.")
    return corrected


def matched_places(corrected: Sequence[Tree], source: Sequence[Sentence]) -> list[int]:
    places = Corrections.of(corrected).places_in(source)
    if None in places:
        tree = corrected[places.index(None)]
        cause = f"no source sentence has these words ({preview(tree.words)}): were they changed?"
        raise InputError(cause, tree.location)
    say(f"Matched {len(corrected):,} corrected trees with their source sentences.")
    return [place for place in places if place is not None]


def corrected_pairs(corrected: Sequence[Tree], source: Sequence[Sentence]) -> list[Example]:
    twins = (source[place] for place in matched_places(corrected, source))
    return [
        Example.of(tree)._replace(source=as_brackets(twin), guide=twin)
        for tree, twin in zip(corrected, twins, strict=True)
    ]


def _with_text(tree: Sentence, fix: DependencyTree) -> tuple[str, ...]:
    """The sentence's own comments, with the text of the corrected words."""
    return tuple(f"text = {text_of(fix.rows())}" if is_text(each) else each for each in tree.comments)


def with_corrections(
    trees: Iterable[Tree], corrected: Sequence[Tree], whole: bool, first: int = 0
) -> Iterator[Tree]:
    """A person's tree takes the place of the model's, and is wholly trusted. If `whole`, so do its words.

    `first` is the place of the first tree in the source.
    """
    corrections = Corrections.of(corrected)
    for place, tree in enumerate(trees, first):
        fix: Any = corrections.for_sentence(tree, place)
        if isinstance(fix, DependencyTree):
            trusted = replace(fix, arc_confidences=(1.0,) * len(fix.words))
            tree = cast(
                Any, replace(trusted, id=tree.id, comments=_with_text(tree, fix), location=tree.location)
            )
        elif fix:
            if not whole and sentence_key(fix.words) != sentence_key(tree.words):
                fix = Alignment.of(fix.words, tree.words).carried(fix)
            tree = replace(
                tree,
                words=fix.words if whole else tree.words,
                tags=fix.tags,
                brackets=fix.brackets,
                annotation=fix.annotation,
                prediction=Prediction(1.0, (1.0,) * len(fix.brackets)),
            )
        yield tree


def _differ_in_tokens_only(tree: Sentence, source: Sentence) -> bool:
    """A word that stands for just one word and has other letters was changed by the person."""
    alignment = Alignment.of(tree.words, source.words)
    for own, other in alignment.groups:
        first, second = (
            _characters([tree.words[at] for at in own]),
            _characters([source.words[at] for at in other]),
        )
        if first.strip(".") != second.strip(".") and (len(own) == len(other) or not own or not other):
            return False
    return alignment.similarity >= LEAST_SHARED


def _keys(sentence: Sentence) -> tuple[Hashable, ...]:
    return sentence_key(sentence.words), _characters(sentence.words)


def _characters(words: Sequence[str]) -> str:
    """The same however the words are split. Punctuation counts by its place, as its spelling may differ."""
    return "".join(letters(word) or "." for word in words)
