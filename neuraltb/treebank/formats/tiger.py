"""TIGER-XML: each sentence lists its words, and then its phrases with an edge to each child."""

from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from neuraltb.errors import InputError, Location
from neuraltb.treebank.escapes import unescape_codes
from neuraltb.treebank.formats import markup
from neuraltb.treebank.formats.format import Format, Outgoing, wrapped_tree
from neuraltb.treebank.formats.graphs import (
    GRAPH_CONTENTS,
    NO_VALUE,
    VIRTUAL_ROOT,
    check_graph,
    in_word_order,
    numbered_phrases,
    secondary_edges,
    value,
)
from neuraltb.treebank.formats.markup import opening, safe
from neuraltb.treebank.labels import is_wrapper, join_label, split_label
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_OWN_ATTRIBUTES = ("id", "word", "pos", "lemma", "cat")
_FRAME = (f'{markup.DECLARATION}<corpus id="treebank">\n<body>\n', "</body>\n</corpus>\n")
_WORDS, _PHRASES = "<terminals>", "<nonterminals>"


def spell(outgoing: Outgoing) -> str:
    """A node that was read has its place and its element, and the top has the rest of the sentence's XML."""
    top = outgoing.top
    if top.entry.written is None:
        return "\n".join(_spelled_afresh(outgoing))
    frame, own = top.entry.written
    listed = [*filter(None, [own]), *(node.entry.written for node in top.walk() if node is not top)]
    elements = [text for _, text in sorted(listed)]
    words, phrases = elements[: top.end], elements[top.end :]
    inner = {_WORDS: [_WORDS, *words], _PHRASES: [_PHRASES, *phrases]}
    return "\n".join(line for part in frame for line in inner.get(part, [part]))


def _spelled_afresh(outgoing: Outgoing) -> Iterator[str]:
    top, prefix = outgoing.top, f"s{outgoing.number}"
    numbers = {word: word.start + 1 for word in top.words()} | numbered_phrases(top)
    names = {node: f"{prefix}_{number}" for node, number in numbers.items()} | {
        top: f"{prefix}_{VIRTUAL_ROOT}"
    }
    links = secondary_edges(top)

    def element(node: Node) -> str:
        entry = node.entry
        if node.is_word:
            tag, own = "t", {"word": entry.form, "lemma": entry.lemma or NO_VALUE, "pos": entry.label}
        else:
            tag, own = (
                "nt",
                {"cat": (entry.label or VIRTUAL_ROOT) if node is top else split_label(entry.label)[0]},
            )
        attributes = {"id": names[node]} | {key: safe(text) for key, text in own.items()}
        attributes |= markup.as_attributes(entry.features, _OWN_ATTRIBUTES)
        edges = [("edge", split_label(c.label)[1] if c.is_phrase else c.entry.role, c) for c in node.children]
        edges += (("secedge", function, parent) for function, parent in links.get(node, ()))
        inner = (
            opening(kind, [("label", safe(label) or NO_VALUE), ("idref", names[to])], True)
            for kind, label, to in edges
        )
        return opening(tag, attributes.items(), not edges) + "".join(inner) + f"</{tag}>" * bool(edges)

    yield opening("s", [("id", safe(outgoing.sentence.id or prefix))])
    yield opening("graph", [("root", names[top])])
    yield from (_WORDS, *(element(node) for node in names if node.is_word), "</terminals>")
    yield from (_PHRASES, *(element(node) for node in names if node.is_phrase), "</nonterminals>")
    yield "</graph>\n</s>"


def _tree(sentence: Element, where: Location) -> Tree:
    graph = sentence.find("graph")
    if graph is None:
        raise InputError("the sentence has no <graph>", where)
    words, phrases = graph.findall("terminals/t"), graph.findall("nonterminals/nt")
    check_size(len(words) + len(phrases), 0, where)
    nodes: dict[str | None, Node] = {}
    for place, element in enumerate([*words, *phrases]):
        node = Node(_entry(element, place, where), (), place)
        if nodes.setdefault(element.get("id"), node) is not node:
            raise InputError(f"two nodes have the id {element.get('id')!r}", where)
    for phrase in phrases:
        for edge in phrase.findall("edge"):
            if (child := nodes.get(edge.get("idref"))) is None or child.parent:
                cause = "is no node of this sentence" if child is None else "has a parent already"
                raise InputError(
                    f"an edge of {phrase.get('id')} leads to {edge.get('idref')}, which {cause}", where
                )
            function, entry = unescape_codes(value(edge.get("label"))), child.entry
            child.entry = (
                entry._replace(role=function)
                if child.is_word
                else entry._replace(label=join_label(entry.label, function))
            )
            nodes[phrase.get("id")].add(child)
    top = nodes.get(graph.get("root"))
    if top is None or top.parent or not top.is_phrase or not is_wrapper(top.label):
        top = Node(Entry(PHRASE, VIRTUAL_ROOT))
    below = [node for node in nodes.values() if node is not top]
    for node in below:
        if node.parent is None:
            top.add(node)
    check_graph(top, len(below), where)
    top.entry = top.entry._replace(written=(tuple(_frame(sentence, graph)), top.entry.written))
    name = sentence.get("id")
    return wrapped_tree(in_word_order(top), where, by_start=True, id=name and unescape_codes(name))


def _entry(element: Element, place: int, where: Location) -> Entry:
    own = {key: unescape_codes(text) for key, text in element.items()}
    if element.tag == "t" and not own.get("word"):
        raise InputError(f"the word {own.get('id')} has no word attribute, or an empty one", where)
    return Entry(
        WORD if element.tag == "t" else PHRASE,
        own.get("pos", "_") if element.tag == "t" else own.get("cat", ""),
        own.get("word", ""),
        value(own.get("lemma")) or None,
        tuple(pair for pair in own.items() if pair[0] not in _OWN_ATTRIBUTES and value(pair[1])),
        name=element.get("id", ""),
        links=tuple((edge.get("label", ""), edge.get("idref", "")) for edge in element.findall("secedge")),
        written=(place, markup.spelled(element)),
    )


def _frame(sentence: Element, graph: Element) -> Iterator[str]:
    """The sentence's XML without its words and phrases."""
    yield opening("s", sentence.items())
    for part in sentence:
        if part is not graph:
            yield markup.spelled(part)
            continue
        yield opening("graph", graph.items())
        for inner in graph:
            if f"<{inner.tag}>" in (_WORDS, _PHRASES):
                others = (markup.spelled(each) for each in inner if each.tag not in ("t", "nt"))
                yield from (f"<{inner.tag}>", *others, f"</{inner.tag}>")
            else:
                yield markup.spelled(inner)
        yield "</graph>"
    yield "</s>"


FORMAT = Format(
    name="tiger",
    title="TIGER, Talbanken and others in TIGER-XML",
    example='<t id="s1_1" word="Eulen" pos="NN"/>',
    suffix=".xml",
    detect=lambda sample: markup.has_element(sample, "terminals"),
    read=partial(markup.read_elements, "s", _tree),
    spell=spell,
    keeps=GRAPH_CONTENTS,
    is_xml=True,
    frame=lambda sentences: _FRAME,
)
