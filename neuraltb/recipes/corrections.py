"""Trees that a person corrected: target trees for some of the source's own sentences."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.example import Example
from neuraltb.treebank import Sentence, Tree, as_brackets, sentence_key
from neuraltb.treebank.alignment import Alignment, letters
from neuraltb.treebank.tree import Prediction, preview


def corrected_pairs(corrected: Sequence[Tree], source: Sequence[Sentence]) -> list[Example]:
    """A whole tree may have other tokens than its source, so sentences are also matched by their letters."""
    twins = {key(each.words): each for each in reversed(source) for key in (_characters, sentence_key)}
    pairs = []
    for tree in corrected:
        if not (twin := twins.get(sentence_key(tree.words)) or twins.get(_characters(tree.words))):
            cause = f"no source sentence has these words ({preview(tree.words)}): were they changed?"
            raise InputError(cause, tree.location)
        pairs.append(Example(tree.words, as_brackets(twin), tree, guide=twin))
    say(f"Matched {len(corrected):,} corrected trees with their source sentences.")
    return pairs


def with_corrections(trees: Iterable[Tree], corrected: Sequence[Tree], whole: bool) -> Iterator[Tree]:
    """A person's tree takes the place of the model's, and is wholly trusted. If `whole`, so do its words."""
    fixes = {sentence_key(tree.words): tree for tree in corrected}
    retokenised = {_characters(tree.words): tree for tree in corrected}
    for tree in trees:
        if fixes and (fix := fixes.get(sentence_key(tree.words)) or retokenised.get(_characters(tree.words))):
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


def _characters(words: Sequence[str]) -> str:
    """The same however the words are split. Punctuation counts by its place, as its spelling may differ."""
    return "".join(letters(word) or "." for word in words)
