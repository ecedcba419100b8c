"""NLTK's trees, known by their shape so that NLTK need not be installed."""

from typing import Any

from neuraltb.errors import InputError, Location
from neuraltb.treebank.annotation import WRAPPER, Annotation
from neuraltb.treebank.escapes import escapes_in, unescape_codes, unescape_word
from neuraltb.treebank.formats.format import NO_WORDS
from neuraltb.treebank.labels import TRACE_TAG, is_wrapper
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import EMPTY, PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree


def recognise(thing: object) -> bool:
    return isinstance(thing, list) and callable(getattr(thing, "label", None))


def read(tree: Any, where: Location) -> Tree:
    is_wrapped = is_wrapper(str(tree.label())) and not any(isinstance(child, str) for child in tree)
    top, written = Node(WRAPPER), []
    waiting = [(child, top, 1) for child in reversed(tree if is_wrapped else [tree])]
    nodes = 0
    while waiting:
        given, parent, depth = waiting.pop()
        tag, children = _parts(given, where)
        nodes += len(children)
        check_size(nodes, depth, where)
        words = [child for child in children if isinstance(child, str) and child]
        if words and (len(words) < len(children) or not tag):
            raise InputError(f"the word {words[0][:40]!r} has no tag of its own", where)
        for word in words:
            parent.add(
                Node(Entry(EMPTY if tag == TRACE_TAG else WORD, unescape_codes(tag), unescape_word(word)))
            )
        written += words
        if not words:
            phrase = parent.add(Node(Entry(PHRASE, unescape_codes(tag))))
            waiting += ((child, phrase, depth + 1) for child in reversed(children))
    annotation = Annotation.of(top)
    if not annotation.spans.words:
        raise InputError(NO_WORDS, where)
    escapes = escapes_in(" ".join(written))
    return Tree.of(
        annotation, root=str(tree.label()) if is_wrapped else None, escapes=escapes, location=where
    )


def _parts(given: Any, where: Location) -> tuple[str, list[Any]]:
    """A node's label and its children."""
    match given:
        case _ if recognise(given):
            return str(given.label()), list(given)
        case (str(word), str(tag)) if word:  # As chunkers give them
            return tag, [word]
    raise InputError(f"the leaf {given!r:.40} is not a word", where)
