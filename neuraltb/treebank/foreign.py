"""Other libraries' dependency trees, spelled as CoNLL-U. The libraries are never imported."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any


def recognise(thing: object) -> bool:
    return _speller(thing) is not None


def as_conllu(thing: Any) -> Iterator[str]:
    """Each of its sentences. One that was not parsed has a blank HEAD column."""
    speller = _speller(thing)
    assert speller is not None
    return filter(str.strip, speller(thing))


def _speller(thing: object) -> Callable[[Any], Iterable[str]] | None:
    classes = ((each.__module__.partition(".")[0], each.__name__) for each in type(thing).__mro__)
    return next((_SPELLERS[each] for each in classes if each in _SPELLERS), None)


def _row(*cells: object) -> str:
    return "\t".join("_" if cell in (None, "") else " ".join(str(cell).split()) or "_" for cell in cells)


def _spacy_doc(doc: Any) -> Iterable[str]:
    return map(_spacy_sentence, doc.sents if doc.has_annotation("SENT_START") else [doc[:]])


def _spacy_sentence(span: Any) -> str:
    """White space is no word. A word whose head lies outside the span becomes a root."""
    words = [token for token in span if not token.is_space]
    numbers = {token.i: number for number, token in enumerate(words, 1)}
    is_parsed = any(token.dep_ for token in words)
    rows = []
    for token in words:
        head = next((numbers[above.i] for above in token.ancestors if above.i in numbers), 0)
        arc = (head, token.dep_ if head else "root") if is_parsed else (None, None)
        is_joined = not token.whitespace_ and token.i + 1 in numbers
        tags = (token.lemma_, token.pos_, token.tag_, str(token.morph))
        rows.append(_row(numbers[token.i], token.text, *tags, *arc, None, "SpaceAfter=No" * is_joined))
    return "\n".join(rows)


def _stanza_sentence(sentence: Any) -> str:
    if any(word.head is not None for word in sentence.words):
        return f"{sentence:C}"
    # Stanza would make up heads for it.
    return "\n".join(_row(number, word.text, *[None] * 8) for number, word in enumerate(sentence.words, 1))


def _nltk_graph(graph: Any) -> str:
    nodes = (node for address, node in sorted(graph.nodes.items()) if address and node["word"] is not None)
    keys = ("address", "word", "lemma", "ctag", "tag", "feats", "head", "rel")
    return "\n".join(_row(*map(node.get, keys), None, None) for node in nodes)


_SPELLERS: dict[tuple[str, str], Callable[[Any], Iterable[str]]] = {
    ("conllu", "TokenList"): lambda tokens: [tokens.serialize()],
    ("conllu", "TokenTree"): lambda tree: [tree.serialize()],
    ("spacy", "Doc"): _spacy_doc,
    ("spacy", "Span"): lambda span: [_spacy_sentence(span)],
    ("stanza", "Document"): lambda document: map(_stanza_sentence, document.sentences),
    ("stanza", "Sentence"): lambda sentence: [_stanza_sentence(sentence)],
    ("nltk", "DependencyGraph"): lambda graph: [_nltk_graph(graph)],
}
