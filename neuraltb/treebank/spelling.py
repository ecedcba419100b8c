"""One spelling for what treebanks write in several ways, to compare words. Outputs are never respelled."""

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from neuraltb.treebank.escapes import unname_brackets

_QUOTES = str.maketrans(dict.fromkeys("“”„‟", '"') | dict.fromkeys("`‘’‚‛", "'"))


@lru_cache(maxsize=2**16)
def plain(word: str) -> str:
    """Spell brackets as themselves, quotes straight and accents composed, with no stray space at the edges.

    >>> plain("-LRB-"), plain("``"), plain("n’t")
    ('(', '"', "n't")
    """
    word = unname_brackets(word.strip() or word).replace("\\/", "/").replace("\\*", "*")
    return unicodedata.normalize("NFC", word).translate(_QUOTES).replace("''", '"')


def text_key(words: Iterable[str]) -> str:
    """A looser key, which is equal whatever the tokenisation, punctuation and case."""
    text = "".join(map(plain, words)).casefold()
    return "".join(each for each in text if unicodedata.category(each)[0] in "LMN") or text


def sentence_key(words: Iterable[str]) -> tuple[str, ...]:
    """Make a key that is equal for the same words in any two treebanks."""
    return tuple(map(plain, words))
