"""How large a sentence may be. The limits on lines and files are in `neuraltb.files.reading`."""

from neuraltb.errors import InputError, Location

MAX_WORDS = 1500
MAX_DEPTH = 5000
MAX_NODES = 50_000  # With traces, lemmas and metadata, which are not words.


def check_length(words: int, location: Location | None) -> None:
    if words > MAX_WORDS:
        raise InputError(f"the sentence has {words:,} words, and the limit is {MAX_WORDS:,}", location)
