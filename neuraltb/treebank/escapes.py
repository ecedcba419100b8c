"""Spellings for the characters that would break a line of brackets or of words.

A bracket in a word has its Penn name, `-LRB-`. Any other such character is its code point, `-U+0020-`.
"""

import re

NAMES = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}

_BRACKETS = {name: bracket for bracket, name in NAMES.items()}
_NAME = re.compile("|".join(_BRACKETS))
_CODE = re.compile(r"-U\+([0-9A-F]{4})-")
_NAME_OR_CODE = re.compile(f"{_NAME.pattern}|{_CODE.pattern}")
# A hyphen is among them where it starts something that would be read as a code.
_UNSAFE = r"[\s\x00-\x1f\x7f-\x9f\ufeff\ud800-\udfff]|-(?=U\+[0-9A-F]{4})"
_UNSAFE_IN_TEXT = re.compile(_UNSAFE)
_UNSAFE_IN_LABEL = re.compile(rf"{_UNSAFE}|[()]|\\\Z")  # NLTK reads `\)` as a letter.
_UNSAFE_IN_WORD = re.compile(rf"{_UNSAFE}|[()\[\]{{}}]|\\\Z|-(?=[LR][RSC]B(?!-))")


def code(character: str) -> str:
    return f"-U+{ord(character):04X}-"


def escape_word(word: str, brackets: str = "()") -> str:
    """Spell a word for a tree, naming round brackets and the given ones. `-LRB-` stays as it is."""

    def spell(match: re.Match[str]) -> str:
        character = match[0]
        if character not in NAMES:
            return code(character)
        return NAMES[character] if character in "()" + brackets else character

    return _UNSAFE_IN_WORD.sub(spell, word)


def unescape_word(written: str) -> str:
    if "-" not in written:
        return written
    return _NAME_OR_CODE.sub(lambda match: _BRACKETS.get(match[0]) or chr(int(match[1], 16)), written)


def named_brackets(written: str) -> set[str]:
    """Find the brackets that are written by name."""
    return {_BRACKETS[name] for name in _NAME.findall(written)}


def unname_brackets(word: str) -> str:
    return _NAME.sub(lambda match: _BRACKETS[match[0]], word)


def escape_label(label: str) -> str:
    """Spell a label or tag. Names are not used, since `-LRB-` is a tag in its own right."""
    return _UNSAFE_IN_LABEL.sub(lambda match: code(match[0]), label)


def escape_spaces(word: str) -> str:
    """Spell a word for a line of text, where brackets do no harm."""
    return _UNSAFE_IN_TEXT.sub(lambda match: code(match[0]), word)


def unescape_codes(written: str) -> str:
    """Undo `escape_label` or `escape_spaces`."""
    return _CODE.sub(lambda match: chr(int(match[1], 16)), written) if "-U+" in written else written
