"""Direct parsing: the source's trees are ignored. The baseline that every other method must beat."""

from collections.abc import Sequence

from neuraltb.model.example import Example
from neuraltb.model.parser import Parser
from neuraltb.treebank import Tree


def convert_directly(parser: Parser, sources: Sequence[Tree], function_tags: bool = True) -> list[Tree]:
    return parser.predict([Example(source.words) for source in sources], function_tags, "Parsing")
