"""Trees that a person corrected: target trees for some of the source's own sentences."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.example import Example
from neuraltb.treebank import Sentence, Tree, as_brackets, sentence_key
from neuraltb.treebank.tree import Prediction, preview, without_function_tags


def corrected_pairs(corrected: Sequence[Tree], source: Sequence[Sentence]) -> list[Example]:
    twins = {sentence_key(sentence.words): sentence for sentence in reversed(source)}
    for tree in corrected:
        if sentence_key(tree.words) not in twins:
            cause = f"no source sentence has these words ({preview(tree.words)}): were they changed?"
            raise InputError(cause, tree.location)
    say(f"Matched {len(corrected):,} corrected trees with their source sentences.")
    return [Example(tree.words, as_brackets(twins[sentence_key(tree.words)]), tree) for tree in corrected]


def with_corrections(
    trees: Iterable[Tree], corrected: Sequence[Tree], function_tags: bool = True
) -> Iterator[Tree]:
    """A person's tree takes the place of the model's, and is wholly trusted."""
    fixes = {
        sentence_key(tree.words): tree if function_tags else without_function_tags(tree) for tree in corrected
    }
    for tree in trees:
        if fix := fixes and fixes.get(sentence_key(tree.words)):
            tree = replace(tree, tags=fix.tags, brackets=fix.brackets, annotation=fix.annotation)
            tree = replace(tree, prediction=Prediction(1.0, (1.0,) * len(fix.brackets)))
        yield tree
