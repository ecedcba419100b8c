"""Alpino XML, as in Lassy and the Alpino Treebank: nested `node` elements, where each word gives its place.

A node that has only an index is read as a phrase over the empty element `*-1`. Its antecedent has the index.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from neuraltb.errors import InputError, Location
from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import unescape_codes
from neuraltb.treebank.formats import markup
from neuraltb.treebank.formats.format import Format, Outgoing, wrapped_tree
from neuraltb.treebank.formats.graphs import GRAPH_CONTENTS, NO_VALUE, value
from neuraltb.treebank.formats.markup import opening, safe
from neuraltb.treebank.labels import is_wrapper, join_label, split_label
from neuraltb.treebank.limits import check_size
from neuraltb.treebank.node import PHRASE, WORD, Entry, Node, empty_element
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import Tree

_BOOKKEEPING = ("id", "begin", "end", "rel", "cat", "index", "word")
_TAGS, _LEMMAS = ("pt", "pos", "postag"), ("lemma", "root")  # Older versions lack the first of each.
_DEEPEST_INDENT = 100


def spell(outgoing: Outgoing) -> str:
    """A node that was read has its start tag, and any children that are no nodes. The top has the rest."""
    top, tree = outgoing.top, outgoing.sentence
    if top.entry.written is None:
        name = [("sentid", safe(tree.id))] if tree.id else []
        text = escape(safe(" ".join(tree.words)))
        before, after = (
            '<alpino_ds version="1.3">',
            f"  {opening('sentence', name)}{text}</sentence>\n</alpino_ds>",
        )
    else:
        before, after, own = top.entry.written
        top.entry = top.entry._replace(written=own)
        top = top if own else top.children[0]
    return "\n".join([before, *_node_lines(top), after])


def _node_lines(top: Node) -> Iterator[str]:
    depth = 1
    for number, (node, is_opening) in enumerate(part for part in top.tour() if not part[0].is_empty):
        start, others = node.entry.written or (opening("node", _attributes(node, number)), "")
        is_leaf = not any(not child.is_empty for child in node.children)
        depth -= not is_opening
        indent = "  " * min(depth, _DEEPEST_INDENT)
        if is_opening:
            yield indent + (
                start if not is_leaf else f"{start}{others}</node>" if others else start[:-1] + "/>"
            )
            depth += node.is_phrase
        elif not is_leaf:
            yield f"{indent}{others}</node>"


def _attributes(node: Node, number: int) -> list[tuple[str, str]]:
    entry = node.entry
    own = {"begin": str(node.start), "end": str(node.end), "id": str(number)}
    label, index = entry.label, node.children[0].index if node.start == node.end else node.index
    if index is not None and (node.start == node.end or label.endswith(f"-{index}")):
        label, own["index"] = label.removesuffix(f"-{index}"), str(index)
    if node.is_word:
        own |= {"rel": entry.role or NO_VALUE, "pt": label, "word": entry.form}
        own |= {"lemma": entry.lemma} if entry.lemma else {}
    elif node.parent is None:
        own |= {"cat": "top", "rel": "top"}
    else:
        name, function = split_label(label)
        own |= {"rel": function or NO_VALUE} | ({"cat": name} if node.start < node.end else {})
    features = markup.as_attributes(entry.features, (*_BOOKKEEPING, "pt", *_LEMMAS))
    return sorted(({key: safe(text) for key, text in own.items()} | features).items())


def _tree(document: Element, where: Location) -> Tree:
    parts = list(document)
    roots = [place for place, part in enumerate(parts) if part.tag == "node"]
    if len(roots) != 1:
        raise InputError(f"expected one top <node>, found {len(roots)}", where)
    categories = {
        each.get("index"): each.get("cat", "X") for each in document.iter("node") if not _is_bare(each)
    }
    outside = Node(Entry(PHRASE, "top"))
    waiting, nodes = [(parts[roots[0]], outside, 0)], 0
    while waiting:
        element, parent, depth = waiting.pop()
        nodes += 1
        check_size(nodes, depth, where)
        node = parent.add(_node(element, categories, where))
        waiting += ((child, node, depth + 1) for child in reversed(element.findall("node")))
    [top] = outside.children
    if top.is_phrase and is_wrapper(name := parts[roots[0]].get("cat", "")):
        top.entry = top.entry._replace(label=name)
    else:
        top = outside
    before = [opening(document.tag, document.items()), *map(markup.spelled, parts[: roots[0]])]
    after = [*map(markup.spelled, parts[roots[0] + 1 :]), f"</{document.tag}>"]
    top.entry = top.entry._replace(
        written=("\n  ".join(before), "  " * bool(after[1:]) + "\n".join(after), top.entry.written)
    )
    name = next((each.get("sentid") for each in document.findall("sentence")), None) or document.get("id", "")
    notes = tuple((each.text or "").strip() for each in document.findall("comments/comment"))
    return wrapped_tree(top, where, by_start=True, id=unescape_codes(name) or None, comments=notes)


def _is_bare(element: Element) -> bool:
    return "word" not in element.attrib and element.find("node") is None


def _node(element: Element, categories: dict[str | None, str], where: Location) -> Node:
    own = {key: unescape_codes(text) for key, text in element.items()}
    function, index = value(own.get("rel")), own.get("index", "")
    others = "".join(markup.spelled(child) for child in element if child.tag != "node")
    written = opening("node", element.items()), others
    tag, lemma = (next((key for key in keys if key in own), "") for keys in (_TAGS, _LEMMAS))
    if "word" not in own:
        features = tuple(pair for pair in own.items() if pair[0] not in _BOOKKEEPING)
        is_empty = _is_bare(element) and bool(index)
        label = join_label(own.get("cat") or (categories.get(index, "X") if is_empty else "X"), function)
        entry = Entry(
            PHRASE, label if is_empty else join_label(label, index), features=features, written=written
        )
        return Node(entry, [Node(empty_element(f"*-{index}"))] if is_empty else [])
    if not own["word"] or element.find("node") is not None:
        raise InputError(f"node {own.get('id')} has an empty word, or both a word and nodes", where)
    if not own.get("begin", "").isdecimal() or len(own["begin"]) > 9:
        raise InputError(f"the word {own['word'][:40]!r} has no begin, which gives its place", where)
    features = tuple(pair for pair in own.items() if pair[0] not in (*_BOOKKEEPING, tag, lemma))
    label = join_label(own.get(tag) or "_", index)
    return Node(
        Entry(WORD, label, own["word"], own.get(lemma), features, function, written=written),
        (),
        int(own["begin"]),
    )


def _frame(sentences: Sequence[Sentence]) -> tuple[str, str]:
    return (
        (markup.DECLARATION, "")
        if len(sentences) == 1
        else (f"{markup.DECLARATION}<alpino>\n", "</alpino>\n")
    )


FORMAT = Format(
    name="alpino",
    title="Lassy and the Alpino Treebank, in Alpino XML",
    example='<node begin="0" end="1" rel="su" pt="n" word="Uilen"/>',
    suffix=".xml",
    detect=lambda sample: markup.has_element(sample, "alpino_ds"),
    read=partial(markup.read_elements, "alpino_ds", _tree),
    spell=spell,
    keeps=GRAPH_CONTENTS & ~Content.SECONDARY_EDGES,
    keeps_indexed_traces=True,
    is_xml=True,
    frame=_frame,
)
