"""The `neuraltb` component of a spaCy pipeline, with the attributes that benepar's users know.

>>> nlp.add_pipe("neuraltb", config={"model": "my-model/"})
>>> next(nlp("It works.").sents)._.parse_string
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, Span, Token
from spacy.util import minibatch

from neuraltb.api import load
from neuraltb.errors import InputError
from neuraltb.treebank import Tree
from neuraltb.treebank.brackets import TOP, Bracket, nesting
from neuraltb.treebank.escapes import escape_label, escape_word

KEY = "neuraltb"
Node = dict[str, Any]
"""A phrase or a word: its `labels`, its `tag` if it is a word, and the spans of its `parent` and `children`.

Nodes are plain data in `doc.user_data`, so they are saved with the document and pass between processes.
"""


class Component:
    def __init__(self, model: str, device: str) -> None:
        self.parser = load(model, device=device)
        if self.parser.writes_dependencies:
            raise InputError("this component gives constituents, and the model writes dependencies")
        _add_attributes()

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 256) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            if not all(doc.has_annotation("SENT_START") or len(doc) < 2 for doc in batch):
                raise InputError('the parser needs sentences: add "sentencizer", or a parser, before it')
            sentences = [sentence for doc in batch for sentence in (doc.sents if len(doc) > 1 else [doc[:]])]
            tokens = [[token for token in sentence if not token.is_space] for sentence in sentences]
            trees = self.parser.parse([[token.text for token in own] for own in tokens])
            for sentence, own, tree in zip(sentences, tokens, trees, strict=True):
                sentence.doc.user_data.setdefault(KEY, {}).update(_nodes(sentence, own, tree))
            yield from batch


@Language.factory("neuraltb", default_config={"device": "auto"})
def make_component(nlp: Language, name: str, model: str, device: str) -> Component:
    return Component(model, device)


def _nodes(sentence: Span, tokens: list[Token], tree: Tree) -> dict[str, Node]:
    """White space belongs to no word, but the top node covers the whole sentence."""
    chains = {(0, len(tokens)): ()} | {(at, at + 1): () for at in range(len(tokens))} | tree.chains()
    bounds = sorted(chains, key=lambda span: (span[0], -span[1]))
    spans = [
        [sentence.start, sentence.end],
        *([tokens[start].i, tokens[end - 1].i + 1] for start, end in bounds[1:]),
    ]
    parents = nesting([Bracket(*span, "") for span in bounds], len(tokens)).of_brackets or [TOP]
    nodes: list[Node] = []
    for (start, end), span, parent in zip(bounds, spans, parents, strict=True):
        tag = tree.tags[start] if end - start == 1 else None
        above = None if parent == TOP else spans[parent]
        nodes.append({"labels": list(chains[start, end]), "tag": tag, "parent": above, "children": []})
        if above:
            nodes[parent]["children"].append(span)
    return {f"{start}:{end}": node for (start, end), node in zip(spans, nodes, strict=True)}


def _node(span: Span) -> Node:
    if KEY not in span.doc.user_data:
        raise InputError('this document has no parse: add the component "neuraltb" to its pipeline')
    if (node := span.doc.user_data[KEY].get(f"{span.start}:{span.end}")) is None:
        raise InputError(f"the span {span.text!r} is not a constituent")
    return node


def labels(span: Span) -> tuple[str, ...]:
    return tuple(_node(span)["labels"])


def parent(span: Span) -> Span | None:
    bounds = _node(span)["parent"]
    return span.doc[bounds[0] : bounds[1]] if bounds else None


def children(span: Span) -> Iterator[Span]:
    return (span.doc[start:end] for start, end in _node(span)["children"])


def constituents(span: Span) -> Iterator[Span]:
    """The span and all inside it, down to single words, each before its children."""
    waiting = [span]
    while waiting:
        yield (current := waiting.pop())
        waiting += reversed(list(children(current)))


def parse_string(span: Span) -> str:
    pieces, closing = [], list[int]()  # Where each open bracket ends
    for each in constituents(span):
        for label in labels(each):
            pieces.append(f" ({escape_label(label)}")
            closing.append(_last_word(each))
        if tag := _node(each)["tag"]:
            pieces.append(f" ({escape_label(tag)} {escape_word(each.text.strip())})")
            while closing and closing[-1] == _last_word(each):
                pieces.append(")")
                closing.pop()
    return "".join(pieces).strip()


def _last_word(span: Span) -> int:
    return next(token.i for token in reversed(span) if not token.is_space)


def _of_token(getter: Callable[[Span], Any], token: Token) -> Any:
    return getter(token.doc[token.i : token.i + 1])


def _add_attributes() -> None:
    """Only for a pipeline that has the component: spaCy imports this module for every pipeline."""
    for getter in (labels, parent, children, constituents, parse_string):
        Span.set_extension(getter.__name__, getter=getter, force=True)
    for getter in (labels, parent, parse_string):
        Token.set_extension(getter.__name__, getter=partial(_of_token, getter), force=True)
