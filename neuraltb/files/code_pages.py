"""Which legacy encodings make sense of some bytes.

General detectors judge a file as prose, but a treebank is mostly ASCII labels. So only the words that hold
other bytes are judged here: as Western spelling, and as everyday Chinese characters. The encodings that are
most easily taken for these are judged too, so that such a file is refused and not misread.
"""

import re
from contextlib import suppress
from itertools import islice

NAMES = {"cp1252": "Windows-1252 (Latin-1)", "gb18030": "GB18030", "cp950": "Big5"}

_SAMPLE_WORDS = 5000
_PLAUSIBLE, _MARGIN = 0.75, 0.1

_FOREIGN_WORD = re.compile(rb"(?<![^\x00-\x20])[\x21-\x7f]*+[^\x00-\x20]++")
_UTF8_LATIN = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
_SPELLING = re.compile(r"[^\x00-@\[-`{-\x7f‘’‚“”„«»‹›–—…\xa0\xad´]+")
_WESTERN_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ",  # French
    "äöüßé",  # German
    "áéíñóúüàèòçï",  # Spanish, Catalan
    "áâãàçéêíóôõúü",  # Portuguese
    "àèéìíòóù",  # Italian
    "åäöæøéü",  # Danish, Norwegian, Swedish, Finnish
    "áðéíóúýþæöø",  # Icelandic, Faroese
    "äöõüšž",  # Estonian
)
_CENTRAL_ALPHABETS = ("áčďéěíňóřšťúůýžäĺľôŕ", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_LOOK_ALIKES = {
    "cp1250": _CENTRAL_ALPHABETS,
    "iso8859-2": _CENTRAL_ALPHABETS,
    "cp1254": ("çğıöşüâîi̇",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
# The first level of each standard holds its everyday characters.
_EVERYDAY = {"gb2312": (0xB0A1, 0xD7F9), "big5": (0xA440, 0xC67E), "euc_kr": (0xB0A1, 0xC8FE)}
_STANDARDS = {"gb18030": ("gb2312", "big5"), "cp950": ("big5",), "euc_kr": ("euc_kr",)}
_WIDE_PUNCTUATION = re.compile(r"[·\u2010-\u2026\u3000-\u301f\uff01-\uff5e]")


def plausible_encodings(data: bytes | bytearray) -> list[str]:
    """List the best reading and those that come close to it. A single one is always among `NAMES`."""
    words = (match[0] for match in _FOREIGN_WORD.finditer(data))
    sample = b" ".join(islice(words, _SAMPLE_WORDS))
    scores = {encoding: _everyday_share(_read(sample, encoding), encoding) for encoding in _STANDARDS}
    scores["cp1252"] = 0 if _UTF8_LATIN.search(data) else _western_share(_read(sample, "cp1252"))
    japanese = _read(sample, "euc_jp").replace(" ", "")
    scores["euc_jp"] = len(re.findall("[ぁ-ん]", japanese)) > sum(not each.isascii() for each in japanese) / 4
    if scores["cp1252"] == 1 and len({byte for byte in sample if byte > 0x7F}) == 1:
        return ["cp1252"]  # One sign over and over, as in `°C`, is not Chinese.
    least = max(_PLAUSIBLE, max(scores.values()) - _MARGIN)
    encodings = [encoding for encoding, score in scores.items() if score >= least]
    if encodings == ["cp1252"] and not _fits(sample, "cp1252", _WESTERN_ALPHABETS):
        encodings += [each for each, alphabets in _LOOK_ALIKES.items() if _fits(sample, each, alphabets)]
    return encodings if NAMES.keys() & encodings else []


def _read(sample: bytes, encoding: str) -> str:
    with suppress(UnicodeDecodeError):
        return sample.decode(encoding)
    return ""


def _western_share(text: str) -> float:
    words = [word for word in _SPELLING.findall(text) if not word.isascii()]
    return sum(map(_is_western, words)) / len(words) if words else float(bool(text))


def _is_western(word: str) -> bool:
    foreign = [letter for letter in word if not letter.isascii()]
    if not word.isalpha():  # One sign, as in `°C` or `m²`.
        return sum(not letter.isalpha() for letter in word) == 1 and (len(foreign) == 1 or len(word) > 3)
    if len(foreign) == len(word) > 1:  # Few words have no plain letter, and those are short.
        return len(word) <= 3 and word[1:].islower()
    return word.isupper() or not any(letter.isupper() and not letter.isascii() for letter in word[1:])


def _fits(sample: bytes, encoding: str, alphabets: tuple[str, ...]) -> bool:
    """Tell whether one language has nearly all the letters, and the signs that stand inside words."""
    words = [word for word in _SPELLING.findall(_read(sample, encoding).lower()) if len(word) > 2]
    letters = [letter for word in words for letter in word if not letter.isascii()]
    if len(set(letters)) < 2:
        return False
    return any(sum(letter in alphabet for letter in letters) > 0.95 * len(letters) for alphabet in alphabets)


def _everyday_share(text: str, encoding: str) -> float:
    # An accented letter and the plain one after it often form a Chinese character, in the middle of a word.
    unglued = re.findall(r"(?<![a-z])[^\x00-\x7f](?![a-z])", text)
    everyday = {character for character in set(unglued) if _is_everyday(character, encoding)}
    return sum(each in everyday for each in unglued) / max(1, sum(not each.isascii() for each in text))


def _is_everyday(character: str, encoding: str) -> bool:
    return bool(_WIDE_PUNCTUATION.match(character)) or any(
        _EVERYDAY[standard][0]
        <= int.from_bytes(character.encode(standard, "ignore"))
        <= _EVERYDAY[standard][1]
        for standard in _STANDARDS[encoding]
    )
