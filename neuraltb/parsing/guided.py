"""Parse with whatever else is known: partners, constraints, or both."""

from collections.abc import Sequence
from dataclasses import replace

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.decoding import Forest
from neuraltb.model.example import Example
from neuraltb.model.heads import Heads
from neuraltb.model.parser import Parser, with_identities
from neuraltb.parsing.collaborative import Consensus
from neuraltb.parsing.constrained import Found, constrained_tree
from neuraltb.treebank import Sentence, Text, Tree, Treebank
from neuraltb.treebank.constraints import Constraints


def consult(
    parser: Parser,
    partners: Sequence[Parser],
    sentences: Sequence[Sentence | Text],
    weight: float | None,
    dev: Sequence[Tree],
) -> Consensus | None:
    words = [sentence.words for sentence in (*sentences, *dev) if sentence.words]
    if not partners or not words:
        return None
    consensus = Consensus.of(parser, partners, words)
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
) -> Treebank[Tree]:
    """A sentence whose constraints cannot all hold is named, and parsed without them."""

    def guided(forest: Forest) -> Forest:
        return consensus(forest) if consensus else forest

    def decode(plain: Forest) -> list[Tree]:
        forest = guided(plain)
        return forest.trees(forest.safest(), function_tags)

    trees = parser.decode([Example(sentence.words) for sentence in sentences], decode, "Parsing")
    numbers = [number for number, each in enumerate(constraints) if each]
    outcomes = parser.each(
        [Example(sentences[number].words) for number in numbers],
        lambda at, forest: constrained_tree(guided(forest), constraints[numbers[at]], heads, function_tags),
        "Meeting constraints",
    )
    for number, outcome in zip(numbers, outcomes, strict=True):
        if isinstance(outcome, Found):
            trees[number] = outcome.tree
        else:
            trees[number] = replace(trees[number], unmet=outcome.reason)
            where = constraints[number].location
            say(f"{where}: sentence {number + 1} is parsed without its constraints: {outcome.reason}.")
    return with_identities(trees, sentences)
