"""Immutable trees and treebanks, and the formats that they are read from and written to."""

from neuraltb.treebank.collection import Treebank
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.labels import category, without_indices
from neuraltb.treebank.limits import MAX_WORDS
from neuraltb.treebank.node import Node, Token
from neuraltb.treebank.projection import as_brackets
from neuraltb.treebank.reading import TreebankLike, read, read_sentences, read_trees
from neuraltb.treebank.sentence import Sentence, Text
from neuraltb.treebank.spelling import plain, sentence_key, text_key
from neuraltb.treebank.summary import summarise
from neuraltb.treebank.tree import Bracket, Tree

__all__ = [
    "MAX_WORDS",
    "Bracket",
    "DependencyTree",
    "Node",
    "Sentence",
    "Text",
    "Token",
    "Tree",
    "Treebank",
    "TreebankLike",
    "as_brackets",
    "category",
    "plain",
    "read",
    "read_sentences",
    "read_trees",
    "sentence_key",
    "summarise",
    "text_key",
    "without_indices",
]
