"""Source sentences as examples. Each method is a decoder that finds what it needs in them."""

from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.treebank import Sentence, Tree, as_brackets


def source_example(sentence: Sentence) -> Example:
    return Example(sentence.words, as_brackets(sentence), guide=sentence)


def source_trees(forest: Forest) -> list[Tree]:
    return [example.source for example in forest.batch.examples if example.source]
