"""The kinds of information that a sentence may have, and that a format may or may not keep."""

from collections.abc import Iterator
from enum import Flag, auto

from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.node import EMPTY, NOTE, PHRASE, PIECE, WORD
from neuraltb.treebank.projection import is_projective
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import Tree


class Content(Flag):
    """The names are shown to users."""

    SYNTAX = auto()
    """Phrases or arcs, and their labels."""
    TAGS = auto()
    IDS = auto()
    COMMENTS = auto()
    NOTES = auto()
    """Nodes that are no part of the sentence, such as `CODE`, and the marks of split words."""
    LEMMAS = auto()
    FEATURES = auto()
    PHRASE_FEATURES = auto()
    """Such as the heads that CCG marks."""
    WORD_FUNCTIONS = auto()
    EMPTY_ELEMENTS = auto()
    CROSSING_BRANCHES = auto()
    SECONDARY_EDGES = auto()
    """In CoNLL-U, enhanced dependencies."""
    SECOND_TAGS = auto()
    MULTIWORD_TOKENS = auto()
    OTHER_COLUMNS = auto()

    @property
    def names(self) -> list[str]:
        return [str(each.name).lower().replace("_", " ") for each in self]


def contents_of(sentence: Sentence) -> Content:
    found = Content.SYNTAX | (Content.TAGS if set(sentence.tags) - {"_"} else Content(0))
    parts = _of_tree(sentence) if isinstance(sentence, Tree) else _of_dependencies(sentence)
    for kind, is_there in ((Content.IDS, sentence.id), (Content.COMMENTS, sentence.comments), *parts):
        if is_there:
            found |= kind
    return found


def _of_tree(tree: Tree) -> Iterator[tuple[Content, object]]:
    entries = tree.annotation.entries if tree.annotation else ()
    yield (
        Content.NOTES,
        any(each.kind in (NOTE, PIECE) and each.label not in ("ID", "META", "") for each in entries),
    )
    yield Content.LEMMAS, any(each.lemma for each in entries)
    yield Content.FEATURES, any(each.features for each in entries if each.kind == WORD)
    yield Content.PHRASE_FEATURES, any(each.features for each in entries if each.kind == PHRASE)
    yield Content.WORD_FUNCTIONS, any(each.role for each in entries if each.kind == WORD)
    yield Content.EMPTY_ELEMENTS, any(each.kind == EMPTY for each in entries)
    yield Content.CROSSING_BRANCHES, tree.gapped_phrases()
    yield Content.SECONDARY_EDGES, any(each.links for each in entries)


def _of_dependencies(tree: DependencyTree) -> Iterator[tuple[Content, object]]:
    tokens, numbers = tree.tokens, [row["ID"] for row in tree.rows()]
    yield Content.LEMMAS, any(token.lemma for token in tokens)
    yield Content.FEATURES, any(token.features for token in tokens)
    yield Content.EMPTY_ELEMENTS, any("." in number for number in numbers)
    yield Content.CROSSING_BRANCHES, not is_projective(tree.heads)
    yield Content.SECONDARY_EDGES, any(token.enhanced for token in tokens)
    yield (
        Content.SECOND_TAGS,
        any(token.fine_tag and token.tag not in ("_", token.fine_tag) for token in tokens),
    )
    yield Content.MULTIWORD_TOKENS, any("-" in number for number in numbers)
    yield Content.OTHER_COLUMNS, any(token.misc for token in tokens)
