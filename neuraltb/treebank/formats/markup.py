"""XML treebanks, read a sentence at a time, so that damage and size cost no more than that sentence.

A sentence is parsed without its file's DOCTYPE. So no entity is ever expanded, and nothing is fetched.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers.expat import ErrorString
from xml.sax.saxutils import escape, quoteattr

from neuraltb.errors import InputError, Location
from neuraltb.treebank.escapes import code
from neuraltb.treebank.formats.format import Found, Lines, attempt
from neuraltb.treebank.formats.sample import Sample
from neuraltb.treebank.limits import MAX_NODES, check_size
from neuraltb.treebank.tree import Tree

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_IGNORED = r"<!--(?s:.*?)(?:-->|\Z)|<!\[CDATA\[(?s:.*?)(?:\]\]>|\Z)"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|-(?=U\+[0-9A-F]{4})")
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")


def has_element(sample: Sample, name: str) -> bool:
    return bool(re.match(r"\s*<", sample.text)) and bool(re.search(rf"<{name}[\s>]", sample.text))


def read_elements(
    name: str, build: Callable[[Element, Location], Tree], text: str, file: str
) -> Iterator[Found]:
    """Make a tree of each element that is called `name`."""
    lines, start, end = Lines(text, file), None, 0
    for tag in re.finditer(rf"{_IGNORED}|<!ENTITY|<(/?){name}(?=[\s>])", text):
        if tag[0] == "<!ENTITY":
            cause = (
                "the file declares an entity, and for safety none is expanded: write its text in its place"
            )
            yield Found(InputError(cause, lines.at(tag.start())), *tag.span())
        elif tag[1] == "/":
            last_end, end = end, text.find(">", tag.end()) + 1 or len(text)
            if start is None:
                yield Found(
                    InputError(f"this </{name}> closes nothing", lines.at(tag.start())), last_end, end
                )
            else:
                yield attempt(partial(_built, build, text[start:end], lines.at(start)), start, end)
            start = None
        elif tag[1] == "":
            if start is not None:
                yield _unclosed(name, start, tag.start(), lines)
            start = tag.start()
    outer = re.match(r"(?:\s|<\?[^>]*>|<![^>]*>)*+<([\w:.-]+)", text)
    if start is not None:
        yield _unclosed(name, start, len(text), lines)
    elif end and outer and outer[1] != name and f"</{outer[1]}" not in text[end:]:
        cause = f"the file is cut short: <{outer[1]}> is never closed"
        yield Found(InputError(cause, lines.at(len(text.rstrip()))), len(text), len(text))


def opening(name: str, attributes: Iterable[tuple[str, str]], is_empty: bool = False) -> str:
    text = "".join(f" {key}={quoteattr(value)}" for key, value in attributes)
    return f"<{name}{text}{'/' * is_empty}>"


def spelled(element: Element) -> str:
    """Write an element that no field of a tree has a place for."""
    pieces, waiting = [], list[Element | str]([element])
    while waiting:
        if isinstance(part := waiting.pop(), str):
            pieces.append(part)
            continue
        is_empty = not len(part) and not part.text
        pieces.append(opening(part.tag, part.items(), is_empty) + escape(part.text or ""))
        waiting += [] if is_empty else [f"</{part.tag}>"]
        for child in reversed(part):
            waiting += escape(child.tail or ""), child
    return "".join(pieces)


def safe(text: str) -> str:
    """Spell the few characters that XML cannot hold."""
    return _NOT_IN_XML.sub(lambda match: code(match[0]), text)


def as_attributes(features: Iterable[tuple[str, str]], taken: Iterable[str]) -> dict[str, str]:
    """Give each feature a name that XML allows and that means nothing else."""
    attributes, used = {}, set(taken)
    for name, value in features:
        name = (
            name
            if _NAME.fullmatch(name) and not name.startswith("xml")
            else "_" + re.sub(r"(?a)\W", "_", name)
        )
        while name in used:
            name += "_"
        used.add(name)
        attributes[name] = safe(value)
    return attributes


def _built(build: Callable[[Element, Location], Tree], text: str, where: Location) -> Tree:
    if text.count("<") > 8 * MAX_NODES:  # A node takes a few tags, with its edges.
        check_size(MAX_NODES + 1, 0, where)
    try:
        element = fromstring(text)
    except ParseError as error:
        line = (where.line or 1) + error.position[0] - 1
        raise InputError(
            f"this is not well-formed XML: {ErrorString(error.code)}", Location(where.file, line)
        ) from None
    return build(element, where)


def _unclosed(name: str, start: int, end: int, lines: Lines) -> Found:
    return Found(InputError(f"the <{name}> that opens here is never closed", lines.at(start)), start, end)
