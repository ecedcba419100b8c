"""Running text: sentencex finds the sentences, and ICU the words. Only white space is lost."""

import re
from collections.abc import Iterator
from itertools import pairwise

from neuraltb.errors import InputError, Location
from neuraltb.treebank.sentence import Text

_WRAPPED_WIDTH = 200  # A text with a longer line was not wrapped, so each of its lines ends a paragraph.
_LINE = re.compile(r".+")
_PARAGRAPH = re.compile(r"(?:^[^\S\n]*+\S.*+\n?)++", re.MULTILINE)
_LANGUAGE = re.compile(r"([A-Za-z]{2,3})(?:[-_]\w{2,8})*", re.ASCII)
# ICU cuts at every sign, but treebanks keep these whole: addresses, hyphenated words, times, dashes, dots.
_WHOLE = re.compile(
    r"""(?:https?://|www\.) [!#-'*-;=?-Z_a-z~]* [\w/]
      | (?<![\w.+-]) [\w.+-]++ @ [\w-]++ (?:\.[\w-]++)+
      | (?<=\w) - (?=\w) | (?<=\d) : (?=\d)
      | \.\.+ | --+""",
    re.VERBOSE,
)
_ENGLISH_CLITIC = re.compile(r"(?<=\w)(?:n['’]t|['’](?:s|m|d|re|ve|ll))\b", re.IGNORECASE)


def read(text: str, file: str, language: str) -> Iterator[Text]:
    import sentencex

    if not (code := _LANGUAGE.fullmatch(language)):
        raise InputError(f"{language!r} is not a language code such as en, is or zh")
    language = code[1].lower()
    is_wrapped = all(len(line) <= _WRAPPED_WIDTH for line in text.split("\n"))
    line, counted = 1, 0
    for paragraph in (_PARAGRAPH if is_wrapped else _LINE).finditer(text):
        # The sentences are cut from our own text, in case the splitter does not give all of it back.
        flowing = paragraph[0].replace("\n", " ")
        ends: list[int] = []
        for sentence in sentencex.segment(language, flowing):
            if (start := flowing.find(sentence, ends[-1] if ends else 0)) >= 0:
                if _follows_ordinal(flowing, start):
                    del ends[-1:]
                ends.append(start + len(sentence))
        for start, end in pairwise([0, *ends, len(flowing)]):
            if words := _tokenise(flowing[start:end].strip(), language):
                line += text.count("\n", counted, paragraph.start() + start)
                counted = paragraph.start() + start
                yield Text(words, location=Location(file, line))


def _follows_ordinal(text: str, start: int) -> bool:
    """Tell a false sentence break, as in the German `am 3. des Monats`."""
    return text[start : start + 1].islower() and bool(
        re.search(r"[0-9]\. +$", text[max(0, start - 5) : start])
    )


def _tokenise(sentence: str, language: str) -> tuple[str, ...]:
    from icu4py.breakers import WordBreaker

    cuts = {0}
    end = 0
    for piece in WordBreaker(sentence, language):
        cuts.add(end := end + len(piece))
    for whole in _WHOLE.finditer(sentence):
        joins = whole.end() - whole.start() == 1
        cuts -= set(range(whole.start() + (not joins), whole.end() + joins))
    # A full stop that did not end the sentence belongs to an abbreviation or an ordinal.
    last_letter = max((word.end() for word in re.finditer(r"\w+", sentence)), default=0)
    cuts -= {stop.start() for stop in re.finditer(r"(?<=\w)\.(?![.\"”’')])", sentence[:last_letter])}
    if language == "en":
        cuts |= {clitic.start() for clitic in _ENGLISH_CLITIC.finditer(sentence)}
    edges = sorted(cuts | {0, len(sentence)})
    return tuple(word for start, end in pairwise(edges) for word in sentence[start:end].split())
