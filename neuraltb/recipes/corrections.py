"""Trees that a person corrected: target trees for some of the source's own sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast
from unicodedata import normalize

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
    """Each tree is for the sentences with its words, and for those that `places_in` finds it to stand for."""

    @classmethod
    def of(cls, corrected: Sequence[Tree]) -> "Corrections":
        """One that has met its source keeps what it learned of that."""
        return corrected if isinstance(corrected, Corrections) else cls(corrected)

    def __init__(self, corrected: Sequence[Tree]) -> None:
        super().__init__(corrected, name=corrected.name if isinstance(corrected, Treebank) else None)
        self._numbers = defaultdict[tuple[str, ...], set[int]](set)
        for number, tree in enumerate(corrected):
            self._numbers[sentence_key(tree.words)].add(number)

    def for_sentence(self, source: Sentence, converted: Sentence, place: int) -> Tree | None:
        """Of several, one that names this sentence, else one with its very words; and of those the last."""
        key = sentence_key(converted.words)
        numbers = {n for each in (key, sentence_key(source.words)) for n in self._numbers.get(each, ())}

        def rank(number: int) -> tuple[bool, bool, int]:
            return _names(self[number], source, place), sentence_key(self[number].words) == key, number

        return self[max(numbers, key=rank)] if numbers else None

    def places_in(self, source: Sequence[Sentence]) -> list[int | None]:
        """For each corrected tree, the number from 0 of the source sentence that it fits best.

        A whole tree may split and spell its words otherwise, so any sentence with its letters may be that.
        """
        by_characters = defaultdict(list)
        for number, tree in enumerate(self):
            by_characters[_characters(tree.words)].append(number)
        places: list[int | None] = [None] * len(self)
        fits: dict[int, tuple[int, ...]] = {}
        for place, sentence in enumerate(source if self else ()):
            for number in by_characters.get(_characters(sentence.words), ()):
                if (fit := _fit(self[number], sentence, place)) > fits.get(number, ()):
                    fits[number], places[number] = fit, place
        # A contraction that is taken apart has other letters.
        left = {number: tree for number, tree in enumerate(self) if places[number] is None}
        for _, number, place in near_matches(dict(enumerate(source)), left) if left else ():
            fit = _fit(self[number], source[place], place)
            if fit > fits.get(number, ()) and _differ_in_tokens_only(self[number], source[place]):
                fits[number], places[number] = fit, place
        for number, found in enumerate(places):
            if found is not None:
                self._numbers[sentence_key(source[found].words)].add(number)
        return places


def read_corrections(options: Options, source: Sequence[Sentence]) -> Sequence[Tree]:
    """For a model that is trained already. A config's may be those of another source, and are left out."""
    if (given := options[TrainingData].corrected) is None:
        return []
    corrected = Corrections(read_target(given, **options[ReadingSettings].keywords))
    if "corrected" not in options.locations:
        matched_places(corrected, source)
        return corrected
    own = Corrections(
        [
            tree
            for tree, place in zip(corrected, corrected.places_in(source), strict=True)
            if place is not None and _mood_marks(tree) == _mood_marks(source[place])
        ]
    )
    own.places_in(source)
    say(f"Matched {len(own):,} of the config's {len(corrected):,} corrected trees with source sentences.")
    return own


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
    trees: Iterable[Tree], sources: Iterable[Sentence], corrected: Sequence[Tree], whole: bool, first: int = 0
) -> Iterator[Tree]:
    """A person's tree takes the place of the model's, and is wholly trusted. If `whole`, so do its words.

    `first` is the place of the first tree in the source.
    """
    corrections = Corrections.of(corrected)
    for place, (tree, source) in enumerate(zip(trees, sources, strict=True), first):
        fix: Any = corrections.for_sentence(source, tree, place)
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


def _names(tree: Sentence, source: Sentence, place: int) -> bool:
    """Whether the note from `review`, or the id, says that the tree is of this very sentence."""
    return reviewed_place(tree) == place or bool(source.id and tree.id == source.id)


def _fit(tree: Sentence, source: Sentence, place: int) -> tuple[int, ...]:
    """Greater for a sentence that the tree is likelier to be of."""
    own, other = sentence_key(tree.words), sentence_key(source.words)
    text, other_text = "".join(own), "".join(other)
    shared = Counter(text) & Counter(other_text)
    differing = len(text) + len(other_text) - 2 * shared.total()
    return text == other_text, _names(tree, source, place), own == other, -differing


def _mood_marks(sentence: Sentence) -> set[str]:
    """No treebank respells these as other marks, so they tell two sentences with the same letters apart."""
    return set(normalize("NFKC", "".join(sentence.words))) & {"?", "!"}


def _characters(words: Sequence[str]) -> str:
    """The same however the words are split. Punctuation counts by its place, as its spelling may differ."""
    return "".join(letters(word) or "." for word in words)
