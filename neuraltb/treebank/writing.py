"""Sentences as the text of a file, in any format."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from neuraltb.console import say
from neuraltb.errors import InputError
from neuraltb.treebank.annotation import WRAPPER, Annotation, nodes_over
from neuraltb.treebank.choice import TEXT
from neuraltb.treebank.contents import Content, contents_of
from neuraltb.treebank.crossing import make_continuous
from neuraltb.treebank.dependency import DependencyTree
from neuraltb.treebank.formats import comments as comment_lines
from neuraltb.treebank.formats import text
from neuraltb.treebank.formats.format import Format, Outgoing
from neuraltb.treebank.formats.table import FORMATS, family
from neuraltb.treebank.margins import Margins
from neuraltb.treebank.node import NOTE, PIECE, WORD, Entry, Node
from neuraltb.treebank.projection import as_brackets
from neuraltb.treebank.sentence import Sentence
from neuraltb.treebank.tree import Tree
from neuraltb.treebank.universal import Headers

SAME = "same"
_STANDARD = ("brackets", "conllu")  # Written in one way, however they were read
_XML_ENCODING = re.compile(r"""\A(\s*<\?xml[^>]*encoding\s*=\s*["'])(?!(?i:utf-8)["'])[^"']*""")


class Layout(NamedTuple):
    """How a target's files are written."""

    format: str = "brackets"
    multiline: bool = False


def format_to_write(to: str, sentences: Sequence[Sentence]) -> Format | None:
    """None stands for plain text. Of a family of formats, the sentences' own is taken."""
    own = {FORMATS[each.margins.format] for each in sentences if each.margins}
    if to == SAME and len(own) > 1:
        names = ", ".join(sorted(format.name for format in own))
        raise InputError(f"the files are in several formats ({names}): write them to a folder, or name one")
    if to == SAME:
        has_arcs = bool(sentences) and all(isinstance(each, DependencyTree) for each in sentences)
        return own.pop() if own else FORMATS["conllu" if has_arcs else "brackets"]
    if to == TEXT or to in FORMATS:
        return FORMATS.get(to)
    formats = family(to, [SAME, TEXT])
    return own.pop() if len(own) == 1 and own <= set(formats) else formats[-1]


def spelled(sentences: Sequence[Sentence], to: str, comments: bool = False) -> Iterator[str]:
    """Give the text of a file, piece by piece."""
    format = format_to_write(to, sentences)
    if format is None:
        return (f"{text.spell(sentence.words)}\n" for sentence in sentences)
    if to == "brackets":
        return (f"{bracket_lines(sentence, comments)}\n" for sentence in sentences)
    wide = format.name == "auto" and sum(not as_brackets(each).is_binary for each in sentences if each.words)
    if wide:
        say(f"{wide:,} trees have a node with over two children, which other CCG tools may refuse.")
    return _pieces(sentences, format, comments, with_margins=to not in _STANDARD)


def streamed(trees: Iterable[Tree], layout: Layout | None, comments: bool) -> Iterator[str]:
    """Give the text of a file of new trees, as they come. With no layout, each is a line of Penn brackets.

    In a format that has ids, each tree gets one.
    """
    if layout is None:
        yield from (f"{bracket_lines(tree, comments)}\n" for tree in trees)
        return
    format = FORMATS[layout.format]
    if format.has_dependencies:
        yield from _pieces_of_arcs(trees, format)
        return
    start, end = format.frame([]) if format.frame else ("", "")
    yield start
    for number, tree in enumerate(trees, 1):
        if tree.words or format.name == "auto":
            tree = with_id(tree, number) if Content.IDS in format.keeps else tree
            top = _nodes_for(tree, format, is_own=False)
            yield format.spell(Outgoing(tree, top, number, False, comments, layout.multiline)) + format.ending
        elif format.ending == "\n" and not format.frame:
            yield "\n"  # For a blank line of the input
    yield end


def _pieces_of_arcs(trees: Iterable[Sentence], format: Format) -> Iterator[str]:
    headers = Headers()
    for number, tree in enumerate(trees, 1):
        if tree.words and isinstance(tree := _of_kind(tree, format), DependencyTree):
            yield (
                format.spell(Outgoing(headers.added(tree), Node(WRAPPER), number, False, True, False))
                + format.ending
            )


def with_id(tree: Tree, number: int) -> Tree:
    """A tree that has none is named by its file and its place."""
    name = PurePath(tree.location.file).stem if tree.location and tree.location.line else "tree"
    return tree if tree.id else replace(tree, id=f"{'_'.join(name.split())},{number}")


def bracket_lines(sentence: Sentence, with_comments: bool) -> str:
    header = comment_lines.spell(sentence.id, sentence.comments) if with_comments and sentence.words else []
    return "\n".join([*header, str(as_brackets(sentence))])


def dropped(given: Sequence[Sentence], written: Sequence[Sentence], to: str, comments: bool) -> Counter[str]:
    """Count the sentences that lose each kind of content, on their way from `given` to the file."""
    format, lost = format_to_write(to, written), Counter[str]()
    for before, after in zip(given, written, strict=True):
        if format and to not in _STANDARD and _own_margins(after, format):
            continue
        kept = format.keeps | (format.keeps_in_comments if comments else Content(0)) if format else Content(0)
        if format and (converted := _of_kind(after, format)) is not before:
            kept &= contents_of(converted)
        lost.update((contents_of(before) & ~kept).names)
    return lost


def _pieces(
    sentences: Sequence[Sentence], format: Format, comments: bool, with_margins: bool
) -> Iterator[str]:
    own = [_own_margins(each, format) if with_margins else None for each in sentences]
    # A file's header and end are in the margins of its first and last sentences, so a part needs others.
    is_framed = format.frame is not None and not _are_whole_files(own, format)
    start, end = format.frame(sentences) if format.frame and is_framed else ("", "")
    yield start
    tail, previous = format.ending, None
    for number, (sentence, margins) in enumerate(zip(sentences, own, strict=True), 1):
        if not sentence.words and format.name != "auto":
            continue
        converted = _of_kind(sentence, format)
        top = (
            _nodes_for(converted, format, is_own=bool(margins))
            if isinstance(converted, Tree)
            else Node(WRAPPER)
        )
        margins = None if is_framed else margins
        follows = previous and margins and not previous.is_last and margins.number == previous.number + 1
        before, after = (margins.before, margins.after) if margins else ("", format.ending)
        if not follows:
            before = _missing(format.ending, tail) + (before.lstrip("\n") if number > 1 else before)
        if format.is_xml:
            before = _XML_ENCODING.sub(r"\1UTF-8", before)
        outgoing = Outgoing(
            converted, top, number, bool(margins), comments, bool(margins and margins.multiline)
        )
        yield before + format.spell(outgoing) + after
        tail, previous = after, margins
    yield _missing("\n" if previous and previous.is_last and tail.strip() else format.ending, tail) + end


def _missing(ending: str, tail: str) -> str:
    """The line breaks that a text lacks to end with `ending`."""
    return ending[len(tail) - len(tail.rstrip("\n")) :]


def _own_margins(sentence: Sentence, format: Format) -> Margins | None:
    """Its margins, if it was read in this format and they still hold."""
    margins = sentence.margins
    is_whole = sentence.annotation is not None if isinstance(sentence, Tree) else sentence.lines
    is_own = (
        margins and margins.format == format.name and margins.identity == (sentence.id, sentence.comments)
    )
    return margins if is_own and is_whole else None


def _are_whole_files(every: Iterable[Margins | None], format: Format) -> bool:
    due = files = 0
    for margins in every:
        if margins is None or margins.number != due:
            return False
        due, files = (0, files + 1) if margins.is_last else (due + 1, files)
    return not due and (files == 1 if format.is_xml else files > 0)


def _of_kind(sentence: Sentence, format: Format) -> Sentence:
    """As dependencies or as a tree, whichever the format holds."""
    if isinstance(sentence, DependencyTree) == format.has_dependencies:
        return sentence
    if format.has_dependencies:
        title = "CoNLL-U" if format.name == "conllu" else format.name
        cause = (
            f"brackets do not say which word is the head: to write {title}, give a head finder with --heads"
        )
        raise InputError(cause, sentence.location)
    tree = as_brackets(sentence)
    tagged = zip(tree.tags, sentence.tokens, strict=True)
    words = [Entry(WORD, tag, token.form, token.lemma, token.features) for tag, token in tagged]
    return replace(tree, annotation=Annotation.of(nodes_over(words, tree.brackets)))


def _has_place(node: Node, format: Format) -> bool:
    if node.is_empty and Content.EMPTY_ELEMENTS not in format.keeps:
        is_alone = node.parent is not None and len(node.parent.children) == 1
        return format.keeps_indexed_traces and is_alone and node.index is not None
    return node.entry.kind not in (NOTE, PIECE)


def _nodes_for(tree: Tree, format: Format, is_own: bool) -> Node:
    """The tree's nodes. Those from another format lose what this one cannot hold."""
    top, keeps = tree.top, format.keeps
    if is_own or tree.annotation is None:
        return top
    top.prune(lambda node: not _has_place(node, format))
    if tree.annotation.order and Content.CROSSING_BRANCHES not in keeps:
        make_continuous(top)
    for node in reversed(list(top.walk())):
        entry, children, node.children = node.entry, node.children, []
        for child in children:  # A phrase with no label is none.
            for part in child.children if child.is_phrase and not child.label else [child]:
                node.add(part)
        node.entry = entry._replace(
            lemma=entry.lemma if Content.LEMMAS in keeps else None,
            features=entry.features
            if (Content.PHRASE_FEATURES if node.is_phrase else Content.FEATURES) in keeps
            else (),
            role=entry.role if Content.WORD_FUNCTIONS in keeps else "",
            name=entry.name if Content.SECONDARY_EDGES in keeps else "",
            written=None,
        )
    return top
