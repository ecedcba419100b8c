"""The sentences of saved pages. Nothing is fetched: no link, script, style or frame is followed."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.files import BinaryFileError, expanded, files_in, read_text
from neuraltb.files.notices import pass_over, summarised
from neuraltb.files.paths import uncompressed
from neuraltb.treebank import Text
from neuraltb.treebank.formats import raw

_HTML_SUFFIXES = {".html", ".htm", ".xhtml", ".shtml"}
_ASSET_SUFFIXES = {".css", ".js", ".mjs", ".json", ".jsonl", ".svg", ".map", ".download"}
_LOOKS_LIKE_HTML = re.compile(r"\s*+<(?:[!?]|[a-z][a-z0-9]*[\s>/])", re.IGNORECASE)
_CHARSET = re.compile(rb"""<meta[^<>]*?charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_UNSEEN = (
    "script, style, noscript, template, svg, iframe, object, select, textarea, rt, rp, annotation, [hidden], "
    "[style*='display:none'], [style*='display: none'], sup:has(a), a > sup"  # Linked footnote marks.
)
_FOOTNOTE = re.compile(r"\[\d+\]")
# Any other element is a block, as a site's own elements mostly are.
_INLINE = re.compile(
    "a|abbr|acronym|b|bdi|bdo|big|cite|code|data|del|dfn|em|font|i|img|ins|kbd|label|mark|nobr|q|ruby|s|samp|"
    "small|span|strike|strong|sub|sup|time|tt|u|var|wbr|rb|"
    "math|semantics|m(?:[ino]|row|sub|sup|subsup|frac|sqrt|text|style)"
)
_BLOCK_EDGE, _LINE_BREAK = "\ufdd0", "\ufdd1"  # Unicode keeps these for a program's own use.
_BLOCK_END = re.compile(rf"{_BLOCK_EDGE}|{_LINE_BREAK}\s*+{_LINE_BREAK}")


@summarised()
def read_pages(
    path: str | os.PathLike[str], language: str, encoding: str | None, skip_bad: bool
) -> list[list[Text]]:
    """The sentences of each HTML or text file at `path`."""
    is_folder = expanded(path).is_dir()
    pages = []
    for file in files_in(path) if is_folder else [Path(path)]:
        if is_folder and _suffix(file) in _ASSET_SUFFIXES:
            pass_over(file, "not a page", "not pages")
            continue
        try:
            text = read_text(file, _declared_encoding(file) or encoding)
        except InputError as error:
            if (
                is_folder
                and isinstance(error, BinaryFileError)
                and _suffix(file) not in {*_HTML_SUFFIXES, ".txt"}
            ):
                pass_over(file, "not text")
            elif is_folder and skip_bad:
                say(f"Skipped the page {error}")
            else:
                raise
        else:
            pages.append(list(_sentences(text, file, language)))
    if not any(pages):
        raise InputError("there is no page with any text", Location(os.fspath(path)))
    return pages


def blocks(html: str) -> list[str]:
    """The text that a browser would show, a paragraph, heading, cell or item at a time."""
    from selectolax.lexbor import LexborHTMLParser

    page = LexborHTMLParser(html)
    unseen = {node.mem_id: node for node in page.css(_UNSEEN) if node.tag != "html"}
    for node in unseen.values():
        node.decompose(recursive=False)  # Only detached, since others of them may lie inside it.
    for node in page.css("*"):
        if node.tag == "br":
            node.insert_before(_LINE_BREAK)
        elif node.tag != "html" and not _INLINE.fullmatch(node.tag or ""):
            node.insert_before(_BLOCK_EDGE)
            node.insert_after(_BLOCK_EDGE)
    text = _FOOTNOTE.sub("", page.root.text()) if page.root else ""
    return [
        block
        for part in _BLOCK_END.split(text)
        if (block := " ".join(part.replace(_LINE_BREAK, " ").split()))
    ]


def _sentences(text: str, file: Path, language: str) -> Iterator[Text]:
    if _suffix(file) not in _HTML_SUFFIXES and not _LOOKS_LIKE_HTML.match(text):
        return raw.read(text, str(file), language)
    found = raw.read("\n\n".join(blocks(text)), str(file), language)
    return (replace(sentence, location=Location(str(file))) for sentence in found)


def _declared_encoding(file: Path) -> str | None:
    """As browsers read it: pages that say Latin-1 or GB2312 use the larger sets that grew out of them."""
    try:
        with expanded(file).open("rb") as stream:
            declared = _CHARSET.search(stream.read(4096)) if file.is_file() else None
        name = codecs.lookup(declared[1].decode()).name if declared else None
    except (OSError, LookupError):
        return None
    if name is None or name.startswith("utf"):
        return None
    return {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "gbk": "gb18030"}.get(name, name)


def _suffix(file: Path) -> str:
    return Path(uncompressed(file.name.lower())).suffix
