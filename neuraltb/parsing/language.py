"""Whether a source is in the language that a model knows."""

from collections import Counter
from collections.abc import Collection, Sequence

from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import Sentence, Text, plain
from neuraltb.treebank.alignment import letters

SAMPLE_SENTENCES, COMMONEST = 200, 20
FEWEST_KNOWN_WORDS, FEWEST_SEEN = 50, 8
LEAST_KNOWN = 0.65


def foreignness(known: Collection[str], sources: Sequence[Sentence | Text]) -> str | None:
    """Say why `sources` seem to be in another language than the `known` words, if they do.

    A language's commonest words are much the same in any text, so even a small target has them. How many of
    all the words are known says little, as it depends on the target's size and subject.
    """
    sample = (plain(word).lower() for each in evenly_spaced(sources, SAMPLE_SENTENCES) for word in each.words)
    counts, words = Counter(word for word in sample if letters(word).isalpha()), set(known)
    common = [(word, count) for word, count in counts.most_common(COMMONEST) if count > 1]
    if len(words) < FEWEST_KNOWN_WORDS or counts.total() < FEWEST_SEEN:
        return None
    seen = sum(count for _, count in common)
    share = sum(count for word, count in common if word in words) / max(seen, 1)
    is_strange = share < LEAST_KNOWN - 2 * max(seen, 1) ** -0.5
    # Too short a text has no common words, but may still be in another script.
    if not is_strange and not set("".join(counts)).isdisjoint("".join(filter(str.isalpha, words))):
        return None
    unknown = [word for word, _ in counts.most_common(COMMONEST) if word not in words]
    return (
        "the input seems to be in another language than the model's target, which lacks "
        f"{len(unknown)} of its {min(len(counts), COMMONEST)} commonest words ({', '.join(unknown[:4])})"
    )
