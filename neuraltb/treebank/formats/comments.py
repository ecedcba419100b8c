"""What stands between sentences: above all the `#` lines, which give a sentence its id and comments."""

import re
from collections.abc import Iterable

# Comments of CoNLL-U, the Penn Treebank, Lisp, NEGRA and CorpusSearch; SGML tags, with any text they hold.
ASIDE = re.compile(
    r"""(?:\#|\*x\*|;|%|//) .*+
      | (?:/~?\*|(?P<sgml><!--)) (?s:.*?) (?:(?(sgml)-->|\*~?/)|(?P<endless>\Z))
      | <[^<>\n]*+> (?: [^\s(<\[] [^<\n]*+ (?=</) | [ ]++ [^\s(<\[] [^<\n]*+ (?=</) )?""",
    re.VERBOSE,
)
_NOT_SPACE = re.compile(r"\S")
_ID = re.compile(r"sent_id\s*[=\s]\s*(.+)")


def read(lines: Iterable[str]) -> tuple[str | None, tuple[str, ...]]:
    """Split `#` lines into the sentence's id and its other comments."""
    name, comments = None, []
    for line in lines:
        comment = line.strip().removeprefix("#").strip()
        if name is None and (match := _ID.fullmatch(comment)):
            name = match[1]
        else:
            comments.append(comment)
    return name, tuple(comments)


def first_content(text: str, position: int = 0) -> int | None:
    """Find the next character that is neither white space nor part of a comment."""
    while found := _NOT_SPACE.search(text, position):
        aside = ASIDE.match(text, found.start())
        if not aside or aside["endless"] is not None:
            return found.start()
        position = aside.end()
    return None


def spell(name: str | None, comments: Iterable[str]) -> list[str]:
    every = [f"sent_id = {name}", *comments] if name else comments
    return [f"# {line}".rstrip() for comment in every for line in re.split(r"[\r\n]+", comment)]
