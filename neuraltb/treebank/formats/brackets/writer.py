"""A tree's nodes as round brackets, in a dialect."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import escape_label, escape_word, mask, mask_signs, masks_as_escapes
from neuraltb.treebank.formats import comments
from neuraltb.treebank.formats.brackets.dialect import (
    CONTINUED,
    Dialect,
    bare_entries,
    leaf_entries,
    phrase_entry,
)
from neuraltb.treebank.formats.format import Outgoing
from neuraltb.treebank.labels import TRACE_TAG, is_wrapper
from neuraltb.treebank.node import EMPTY, NOTE, WORD, Entry, Node
from neuraltb.treebank.tree import Tree

_DEEPEST_INDENT = 200
_CLOSE = ")"


def spell(dialect: Dialect, outgoing: Outgoing) -> str:
    tree, top = outgoing.sentence, outgoing.top
    assert isinstance(tree, Tree)
    header = []
    if not outgoing.as_read:
        if dialect.id_node and tree.id:
            label, _, text = dialect.id_node.format(escape_word(tree.id)).partition(" ")
            top.add(Node(Entry(NOTE, label, text)), 0 if dialect.id_is_first else None)
        if outgoing.comments:
            header = comments.spell(None if dialect.id_node else tree.id, tree.comments)
    first = top.children[0]
    is_bare = dialect.bare_words is not None and first.is_word
    if (
        tree.root is None
        and len(top.children) == 1
        and not is_bare
        and not (first.is_phrase and is_wrapper(first.label))
    ):
        top = first
    elif is_bare and not top.label:
        top.entry = top.entry._replace(label="TOP")  # Else the first word would be read as its label.
    pieces = _pieces(dialect, top, tree.escapes)
    return "\n".join([*header, _indented(pieces) if outgoing.multiline else _in_one_line(pieces)])


def _pieces(dialect: Dialect, top: Node, escapes: str) -> Iterator[tuple[str, bool]]:
    """Give each leaf, start of a phrase and closing bracket, and whether it starts a phrase."""
    whole: Node | None = None  # A phrase that was written as one leaf
    joint = ""
    for node, is_opening in top.tour():
        entry = node.entry
        if whole or entry.written == CONTINUED:
            whole = None if node is whole else whole
            continue
        if node.is_word and entry.written is None and dialect.bare_words is not None:
            yield joint + _leaf(dialect, entry, escapes), False
            joint = dialect.bare_words
            continue
        joint = ""
        if not is_opening:
            yield _CLOSE, False
        elif not node.is_phrase:
            yield _spelled_leaf(dialect, node, escapes), False
        elif text := _as_one_leaf(dialect, node, escapes):
            whole = node
            yield text, False
        else:
            yield f"({_label(dialect, entry) if entry.written is None else entry.written}", True


def _spelled_leaf(dialect: Dialect, node: Node, escapes: str) -> str:
    entry = node.entry
    if entry.kind == NOTE:
        return f"({entry.label} {entry.form})" if entry.label else entry.form
    if entry.written is not None:
        return entry.written[0] if isinstance(entry.written, tuple) else f"({entry.written})"
    if dialect.numbered and node.is_word:
        entry = entry._replace(name=str(node.start))
    return f"({_leaf(dialect, entry, escapes)})"


def _as_one_leaf(dialect: Dialect, phrase: Node, escapes: str) -> str | None:
    """Spell a phrase that was read as a leaf, or `(NP *T*-1)` if the dialect reads that back."""
    first = phrase.children[0] if phrase.children else None
    if first and first.entry.written == CONTINUED:
        return f"({phrase.entry.written})"
    if dialect.tags_empty_elements or len(phrase.children) != 1 or not first or not first.is_empty:
        return None
    empty = Entry(EMPTY, _label(dialect, phrase.entry), escape_word(first.form, escapes))
    text = f"({dialect.spell_word(empty)})"
    is_right = [entry[:3] for entry in _read_back(dialect, text)] == [phrase.entry[:3], first.entry[:3]]
    return text if is_right and first.entry.written is None else None


@lru_cache(maxsize=2**16)
def _leaf(dialect: Dialect, entry: Entry, escapes: str) -> str:
    def essence(leaf: Entry) -> tuple[object, ...]:
        """What must survive. A word `-LRB-` does, as the bracket that it stands for."""
        lemma = escape_word(leaf.lemma or "") if Content.LEMMAS in dialect.keeps else None
        return leaf.kind, leaf.label if dialect.has_tags else None, escape_word(leaf.form), lemma

    def is_right(text: str) -> bool:
        if dialect.bare_words is None or entry.kind != WORD:
            readings = [_read_back(dialect, f"({text})")]
        else:
            readings = [_read_back(dialect, f"(X {text})")[1:], bare_entries(dialect, text)]
        return all([*map(essence, reading)] == [essence(entry)] for reading in readings)

    entry = entry._replace(label=entry.label or "_")
    return _carefully(entry, escapes, dialect.spell_word, is_right)


@lru_cache(maxsize=2**14)
def _label(dialect: Dialect, entry: Entry) -> str:
    def is_right(text: str) -> bool:
        is_tag = text == TRACE_TAG and dialect.bare_words is not None
        return phrase_entry(dialect, text)[:2] == entry[:2] and not is_tag

    return _carefully(entry, "", dialect.spell_label, is_right) if entry.label else ""


def _carefully(
    entry: Entry, escapes: str, spell: Callable[[Entry], str], is_right: Callable[[str], bool]
) -> str:
    """Spell an entry. If it would be read back as something else, escape the signs in more and more of it."""

    def as_word(text: str) -> str:
        return mask(escape_word(text, escapes))

    def as_label(text: str) -> str:
        return mask(escape_label(text), names=False)

    entry = entry._replace(
        label=as_label(entry.label),
        form=as_word(entry.form),
        lemma=entry.lemma and as_word(entry.lemma),
        features=tuple((as_label(name), as_label(value)) for name, value in entry.features),
        role=as_label(entry.role),
    )
    with_safe_word = entry._replace(
        form=mask_signs(entry.form), lemma=entry.lemma and mask_signs(entry.lemma)
    )
    label = mask_signs(entry.label) if entry.kind != EMPTY else entry.label
    safest = with_safe_word._replace(
        label=label,
        role=mask_signs(entry.role),
        features=tuple((mask_signs(name), mask_signs(value)) for name, value in entry.features),
    )
    for attempt in (entry, with_safe_word, entry._replace(label=label), safest):
        if is_right(text := masks_as_escapes(spell(attempt))):
            break
    return text


def _read_back(dialect: Dialect, text: str) -> tuple[Entry, ...]:
    token = dialect.token.fullmatch(text)
    return leaf_entries(dialect, token[1], token[2]) if token and token[1] and token[2] is not None else ()


def _in_one_line(pieces: Iterator[tuple[str, bool]]) -> str:
    return "".join(text if text is _CLOSE else f" {text}" for text, _ in pieces)[1:]


def _indented(pieces: Iterator[tuple[str, bool]]) -> str:
    """Each child stands below its elder sibling, as CorpusSearch and the Penn Treebank have it."""
    parts, columns, column, is_first = list[str](), [0], 0, True
    for text, opens in pieces:
        if text is _CLOSE:
            columns.pop()
            gap = ""
        elif is_first or not text.startswith("("):
            gap = " " * bool(parts)
        else:
            gap, column = "\n" + " " * columns[-1], -1
        parts += gap, text
        column += len(gap) + len(text)
        is_first = opens
        if opens:
            columns.append(min(column + 1, _DEEPEST_INDENT))
    return "".join(parts)
