"""Parse with whatever else is known: partners, constraints, or both."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.heads import Heads
from neuraltb.model.parser import Parser, made_from, with_identities
from neuraltb.parsing.collaborative import Consensus
from neuraltb.parsing.constrained import Found, constrained_tree
from neuraltb.treebank import Sentence, Text, Tree
from neuraltb.treebank.constraints import Constraints


def consult(
    parser: Parser,
    partners: Sequence[Parser],
    sentences: Sequence[Sentence | Text],
    weight: float | None,
    dev: Sequence[Tree],
) -> Consensus | None:
    if not partners or not any(sentence.words for sentence in sentences):
        return None
    consensus = Consensus.of(parser, partners, sentences)
    if dev:
        return consensus.tuned(parser, dev)
    return consensus if weight is None else replace(consensus, weight=weight)


def check_labels(constraints: Sequence[Constraints], parser: Parser) -> None:
    """A label that the model lacks is a slip, which forbidding would hide."""
    known = parser.network.batcher.scheme.categories
    for each in constraints:
        if unknown := [span.label for span in each.require + each.forbid if span.label not in (None, *known)]:
            listed = ", ".join(sorted(known)[:40])
            raise InputError(f"the model has no category {unknown[0]}; it has {listed}", each.location)


def parse_guided(
    parser: Parser,
    sentences: Sequence[Sentence | Text],
    consensus: Consensus | None,
    constraints: Sequence[Constraints],
    heads: Heads | None,
    function_tags: bool,
    first: int = 0,
) -> Iterator[Tree]:
    """A sentence whose constraints cannot all hold is named, and parsed without them.

    `sentences` may be a part of those that have `constraints`, from number `first` on.
    """

    def guided(forest: Forest) -> Forest:
        return consensus(forest) if consensus else forest

    def decode(plain: Forest) -> list[Tree]:
        forest = guided(plain)
        return forest.trees(forest.mbr_decode(), function_tags)

    def parse(given: Iterable[Sentence | Text]) -> Iterator[Tree]:
        return parser.stream((Example(each.words) for each in given), len(sentences), decode, "Parsing")

    for number, tree in enumerate(made_from(sentences, parse), first):
        if wanted := constraints and constraints[number]:
            outcome = constrained_tree(
                guided(parser.forest([Example(tree.words)])), wanted, heads, function_tags
            )
            if isinstance(outcome, Found):
                [tree] = with_identities([outcome.tree], [tree])
            else:
                tree, where = (
                    replace(tree, prediction=tree.prediction._replace(unmet=outcome.reason)),
                    wanted.location,
                )
                say(f"{where}: sentence {number + 1} is parsed without its constraints: {outcome.reason}.")
        yield tree
