"""What a dialect of round brackets is made of. The defaults are the Penn Treebank's ways."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from sys import intern
from typing import Any, TypeAlias

from neuraltb.treebank.contents import Content
from neuraltb.treebank.escapes import mask, masks_as_characters, needs_escapes
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.labels import TRACE_TAG, category
from neuraltb.treebank.node import EMPTY, NOTE, PHRASE, WORD, Entry, empty_element

Entries: TypeAlias = tuple[Entry, ...]

# Brackets may stand unescaped in a word, if they pair up there: `owl(s)`, `(s)he`.
WORD_PATTERN = r"(?:[^\s()]++|\([^\s()]++\)(?=[^\s()]))(?:[^\s()]++|\([^\s()]*+\))*+"
ESCAPED_WORD_PATTERN = r"(?:\\[()]|[^\s()])++"
_LABEL_PATTERN = r"\$\((?=[\s#-])[^\s()]*+|[^\s()]*+"  # `$(` is a tag in German treebanks.
_FIELD = re.compile(r"\S+", re.ASCII)  # A no-break or full-width space is a letter like any other.
_CACHED = 2**17
CONTINUED = ""
"""The spelling of an entry that was written as part of the entry before it."""


def fields(text: str) -> list[str]:
    return _FIELD.findall(text)


def tagged(tag: str, form: str, **details: Any) -> Entry:
    return Entry(EMPTY if tag == TRACE_TAG else WORD, tag, form, **details)


def plain_leaf(tag: str, text: str) -> Entries:
    """Several words under one tag each get that tag."""
    return tuple([tagged(tag, word) for word in ([text] if text.isalnum() else fields(text))])


def untagged_empty(label: str, form: str) -> Entries:
    """`(NP *T*-1)` says what the Penn Treebank says with `(NP (-NONE- *T*-1))`."""
    return (empty_element(form),) if label == TRACE_TAG else (Entry(PHRASE, label), empty_element(form))


@dataclass(frozen=True, eq=False, kw_only=True)
class Dialect:
    """How a treebank spells labels, leaves, empty elements, ids and notes. `Format` has the first fields.

    The functions see no escapes: `-LRB-` and the like are masked until they are done. What a dialect cannot
    spell is escaped for it, so they need only handle ordinary words and labels.

    Attributes:
        keeps: What it holds beyond syntax, tags and empty elements.
        has_tags: False if its words have none.
        leaf: A regular expression for what follows the label in a leaf.
        read_leaf: Takes a label and that text. Gives words and empty elements, or a phrase and its leaves.
        spell_word: Gives what stands between the brackets of a leaf, or with `bare_words` the word alone.
        read_label: Takes a phrase's label. Gives its entry, with the label in the Penn Treebank's style.
        read_bare: Reads a word that stands beside phrases, where that is allowed.
        bare_words: Words have no brackets of their own, and this stands between two of them.
        tags_empty_elements: They are written under `-NONE-`, not right under their phrase.
        note_labels: The categories of nodes that are no part of the sentence.
        describe: Gives the comment lines that a note stands for, such as `sent_id = 7`.
        id_node: How the id is written as a node, which stands last unless `id_is_first`.
        id_line: A regular expression for a comment line that starts with the id.
        numbered: Each word's `name` is its place in the sentence.
        finish: Changes a tree's entries in place, where a leaf's meaning depends on its neighbours.
    """

    name: str
    title: str
    example: str
    suffix: str = ".mrg"
    family: str = ""
    rule: str = ""
    detect: Callable[[Sample], bool]
    allows: Callable[[Sample], bool] | None = None
    keeps: Content = Content(0)  # noqa: RUF009 (a flag never changes)
    has_tags: bool = True
    leaf: str = rf"(?:\s++{WORD_PATTERN})++"
    read_leaf: Callable[[str, str], Entries] = plain_leaf
    spell_word: Callable[[Entry], str] = lambda word: f"{word.label} {word.form}"
    read_label: Callable[[str], Entry] = lambda label: Entry(PHRASE, label)
    spell_label: Callable[[Entry], str] = lambda phrase: phrase.label
    read_bare: Callable[[str], Entries] | None = None
    bare_words: str | None = None
    tags_empty_elements: bool = True
    note_labels: frozenset[str] = frozenset()
    describe: Callable[[Entry], list[str]] = lambda note: []
    id_node: str | None = None
    id_is_first: bool = False
    id_line: str | None = None
    numbered: bool = False
    finish: Callable[[list[Entry]], None] | None = None

    @cached_property
    def token(self) -> re.Pattern[str]:
        """Matches a leaf, the start of a phrase, its end, or a bare word."""
        word = ESCAPED_WORD_PATTERN if ESCAPED_WORD_PATTERN in self.leaf else r"[^\s()]++"
        return re.compile(
            rf"\(\s*+({_LABEL_PATTERN})(?:({self.leaf})\s*+\)|[ ]([()])\))?|(\))|({word})", re.ASCII
        )

    @cached_property
    def known(self) -> dict[str, Entry]:
        """The entries of the leaves and phrase starts that were read before. Most recur, so this is quick."""
        return {}

    def remember(self, piece: str, entry: Entry) -> None:
        if len(self.known) >= _CACHED:
            self.known.clear()
        self.known[piece] = entry

    def is_note(self, label: str) -> bool:
        return bool(self.note_labels) and category(label) in self.note_labels


@lru_cache(maxsize=_CACHED)
def leaf_entries(dialect: Dialect, label: str, text: str) -> Entries:
    """Read a leaf. The first entry keeps the leaf's spelling, unless writing it afresh gives the same."""
    text = text.strip(" \t\n\f\v")
    text = " ".join(fields(text)) if "\n" in text else text
    written = f"{label} {text}" if text else label
    if dialect.is_note(label):
        return (Entry(NOTE, label, written[len(label) + 1 :]),)
    is_masked = "-U+" in written or "B-" in written or "\\" in text
    entries = dialect.read_leaf(
        *(mask(label, names=False), mask(text)) if is_masked else (intern(label), text)
    )
    if len(entries) > 1 or is_masked:
        return tuple(
            _unmasked(entry, CONTINUED if number else written) for number, entry in enumerate(entries)
        )
    [entry] = entries
    is_plain = entry[:5] == (WORD, label, text, None, ()) and (text.isalnum() or not needs_escapes(text))
    if is_plain and _is_plain_label(label) and dialect.spell_word(entry) == written:
        return entries
    return (Entry._make((*entry[:-1], written)),)


@lru_cache(maxsize=2**12)
def _is_plain_label(label: str) -> bool:
    return not needs_escapes(label)


@lru_cache(maxsize=_CACHED)
def bare_entries(dialect: Dialect, text: str) -> Entries:
    """Read a word that stands beside phrases. Its spelling is kept in a tuple, to tell it from a leaf's."""
    entries = dialect.read_bare(mask(text)) if dialect.read_bare else ()
    return tuple(_unmasked(entry, CONTINUED if number else (text,)) for number, entry in enumerate(entries))


@lru_cache(maxsize=_CACHED)
def phrase_entry(dialect: Dialect, label: str) -> Entry:
    label = label.strip()
    if dialect.is_note(label):
        return Entry(NOTE, label)
    entry = dialect.read_label(mask(label, names=False))
    is_plain = dialect.spell_label(entry) == label and _is_plain_label(label)
    return _unmasked(entry, None if is_plain else label)


def _unmasked(entry: Entry, written: object) -> Entry:
    plain = masks_as_characters
    return Entry(
        entry.kind,
        intern(plain(entry.label)),
        plain(entry.form),
        entry.lemma and plain(entry.lemma),
        tuple([(plain(name), plain(value)) for name, value in entry.features]),
        plain(entry.role),
        entry.name,
        (),
        written,
    )
