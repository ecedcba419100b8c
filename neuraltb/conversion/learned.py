"""Learned conversion: a network reads the source tree beside the words, and the plain parser has a say."""

from collections.abc import Sequence
from dataclasses import replace

from neuraltb.model.decoding import Forest
from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.treebank import Tree

PARSER_WEIGHT = 0.3


def convert_learned(parser: Parser, sources: Sequence[Tree], function_tags: bool = True) -> list[Tree]:
    assert parser.converter is not None
    converter = parser.converter.network.eval()

    def decode(plain: Forest) -> list[Tree]:
        forest = Forest.of(converter, converter.batcher(plain.batch.examples).to(plain.scores.device))
        both = replace(forest, scores=forest.scores + PARSER_WEIGHT * plain.scores)
        return both.trees(both.safest(), function_tags)

    return parser.decode([Example(source.words, source) for source in sources], decode, "Converting")
