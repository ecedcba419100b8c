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


def escapes_in(written: str) -> str:
    """The brackets to write by name, to do as these words do."""
    named = named_brackets(written) | {"(", ")"}
    return "".join(bracket for bracket in NAMES if bracket in named)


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


def escape_field(text: str, reserved: str = "") -> str:
    """Spell a word or label for a format that gives the `reserved` characters a meaning."""
    text = escape_spaces(text)
    return text.translate({ord(character): code(character) for character in reserved}) if reserved else text


def needs_escapes(text: str) -> bool:
    return _UNSAFE_IN_WORD.search(text) is not None


# A dialect looks for hyphens and plus signs, and must not find those of `-LRB-` or `-U+0020-`. So it is shown
# each of these as a zero byte, which no file holds, and four letters.
_MASK = re.compile(r"\0([0-9A-F]{4}|[LR][RSC]B_)")


def mask(written: str, names: bool = True) -> str:
    if "-" not in written:
        return written
    pattern = _NAME_OR_CODE if names else _CODE
    return pattern.sub(lambda match: "\0" + (match[1] or match[0][1:4] + "_"), written)


def mask_signs(masked: str) -> str:
    """Mask the first character, and all others but letters and digits, so that none has a meaning."""
    pattern = rf"({_MASK.pattern})|\A[\x00-\uffff]|(?=[\x00-\uffff])[\W_]"
    return re.sub(pattern, lambda match: match[1] or f"\0{ord(match[0]):04X}", masked)


def masks_as_characters(masked: str) -> str:
    if "\0" not in masked:
        return masked
    return _MASK.sub(lambda match: _BRACKETS.get(f"-{match[1][:3]}-") or chr(int(match[1], 16)), masked)


def masks_as_escapes(masked: str) -> str:
    if "\0" not in masked:
        return masked
    return _MASK.sub(lambda match: f"-{match[1][:3]}-" if match[1][3] == "_" else f"-U+{match[1]}-", masked)
