"""The names of the features that a `TreeNetwork` reads. Saved models hold them, so none may change."""

import re
from collections.abc import Iterator
from itertools import groupby

from neuraltb.model.example import Example, Morphology
from neuraltb.treebank import category, plain, without_indices

_TAG_PARTS = re.compile(r"[^\W_]+")
MOST_TAG_PARTS = 6


def all_names(example: Example) -> Iterator[str]:
    """For building a vocabulary."""
    assert example.source is not None
    for word in example.source_words():
        yield from word_names(*word)
    for chain in example.source.chains().values():
        yield from node_names(tuple(map(without_indices, chain)))
    yield from example.details.context


def word_names(word: str, tag: str, morphology: Morphology) -> list[str]:
    form = plain(word)
    lower, parts = form.lower(), _TAG_PARTS.findall(tag)
    names = [f"word {lower}", f"shape {_shape(form)}", f"tag {tag}", f"tag stem {tag[:2]}"]
    names += (f"suffix {lower[-size:]}" for size in (1, 2, 3, 4) if size < len(lower))
    names += (f"prefix {lower[:size]}" for size in (1, 3) if size < len(lower))
    if len(parts) > 1:  # Such tags are too many to learn one by one.
        names += (f"tag starts {parts[0]}", f"tag ends {parts[-1]}")
        names += (f"tag has {part}" for part in parts[1:MOST_TAG_PARTS])
    names += [f"coarse {morphology.coarse_tag}"] if morphology.coarse_tag else []
    names += [f"lemma {morphology.lemma}"] if morphology.lemma else []
    return names + [f"feature {feature}" for feature in morphology.features]


def node_names(chain: tuple[str, ...]) -> list[str]:
    """`chain` has the labels on one span, outermost first."""
    names = [f"label {chain[0]}", f"top {category(chain[0]).partition(':')[0]}"]
    if len(chain) > 1:
        names += [
            f"chain {' '.join(map(category, chain))}",
            *(f"below {category(each)}" for each in chain[1:]),
        ]
    for label in chain:
        names += (f"function {part}" for part in label[len(category(label)) :].split("-") if part)
    return names


def _shape(form: str) -> str:
    kinds = ("A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in form[:20])
    return "".join(kind for kind, _ in groupby(kinds))[:4]
