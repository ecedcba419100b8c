"""How large a sentence may be. The limits on lines and files are in `neuraltb.files.reading`."""

from neuraltb.errors import InputError, Location

MAX_WORDS = 1500
MAX_DEPTH = 5000
MAX_NODES = 50_000  # With traces, lemmas and metadata, which are not words.


def check_size(nodes: int, depth: int, location: Location) -> None:
    """Refuse a tree while it is still being read, before it has cost much time or memory."""
    if depth > MAX_DEPTH:
        raise InputError(f"the tree is nested deeper than the limit of {MAX_DEPTH:,} brackets", location)
    if nodes > MAX_NODES:
        raise InputError(
            f"the tree is past the limit of {MAX_WORDS:,} words or {MAX_NODES:,} nodes", location
        )


def check_length(words: int, location: Location | None) -> None:
    if words > MAX_WORDS:
        raise InputError(f"the sentence has {words:,} words, and the limit is {MAX_WORDS:,}", location)
