"""Parse with whatever else is known: partners, constraints, or both."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import torch

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.heads import Heads
from neuraltb.model.parser import Parser, made_from
from neuraltb.model.predictor import Decoder, Predictor
from neuraltb.parsing.collaborative import Consensus
from neuraltb.parsing.constrained import Found, constrained_tree
from neuraltb.treebank import Sentence, Text, Tree
from neuraltb.treebank.constraints import Constraints
from neuraltb.treebank.nearest import suggestion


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


def check_labels(constraints: Sequence[Constraints], known: Collection[str]) -> None:
    """A label that the model lacks is a slip, which forbidding would hide."""
    for each in constraints:
        for label in (span.label for span in each.require + each.forbid):
            if label is not None and label not in known:
                cause = f"the model has no category {label}{suggestion(label, known)}"
                raise InputError(f"{cause}; it has {', '.join(sorted(known)[:40])}", each.location)


def parse_guided(
    parser: Parser,
    sentences: Sequence[Sentence | Text],
    consensus: Consensus | None,
    constraints: Sequence[Constraints],
    heads: Heads | None,
    function_tags: bool,
    first: int = 0,
) -> Iterator[Tree]:
    """`sentences` may be a part of those that have `constraints`, from number `first` on."""

    def guided(forest: Forest) -> Forest:
        return consensus(forest) if consensus else forest

    def decode(plain: Forest) -> list[Tree]:
        forest = guided(plain)
        return forest.trees(forest.mbr_decode(), function_tags)

    def decode_alone(plain: Forest, wanted: Constraints) -> tuple[Tree, str | None]:
        forest = guided(plain)
        outcome = constrained_tree(forest, wanted, heads, function_tags)
        if isinstance(outcome, Found):
            return outcome.tree, None
        return forest.trees(forest.mbr_decode(), function_tags)[0], outcome.reason

    def parse(given: Iterable[Sentence | Text]) -> Iterator[Tree]:
        examples, places = (Example(each.words) for each in given), range(first, first + len(sentences))
        return around_constraints(parser, examples, places, constraints, decode, decode_alone, "Parsing")

    return made_from(sentences, parse)


def around_constraints(
    predictor: Predictor,
    examples: Iterable[Example],
    places: range,
    constraints: Sequence[Constraints],
    decode: Decoder,
    decode_alone: Callable[[Forest, Constraints], tuple[Tree, str | None]],
    description: str,
) -> Iterator[Tree]:
    """Decode each sentence once: in a batch, or alone if it has constraints. `places` index `constraints`.

    Where they cannot all hold, `decode_alone` gives the tree without them, and the reason.
    """
    waiting: dict[int, Example] = {}

    def batched() -> Iterator[Example]:
        for place, example in zip(places, examples, strict=True):
            if constraints and constraints[place]:
                waiting[place], example = example, Example(())  # No batch takes a sentence with no words.
            yield example

    trees = predictor.stream(batched(), len(places), decode, description)
    for place, tree in zip(places, trees, strict=True):
        if place in waiting:
            with torch.no_grad():
                tree, reason = decode_alone(predictor.forest([waiting.pop(place)]), constraints[place])
            if reason is not None:
                tree = replace(cast(Any, tree), unmet=reason)  # Either kind of tree takes this.
                where = constraints[place].location
                say(f"{where}: sentence {place + 1} is parsed without its constraints: {reason}.")
        yield tree
