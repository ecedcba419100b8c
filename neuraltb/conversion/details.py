"""All that a source says beyond its bare brackets and tags, in the form that a converter reads.

What belongs to the tree goes into its labels, as function tags, so that a reverse model can predict it. What
belongs to a word goes beside the tree, and is looked up where a source is made up.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice, tee

from neuraltb.model.example import Details, Example, Morphology
from neuraltb.treebank import Bracket, DependencyTree, Sentence, Tree, as_brackets, plain, without_indices
from neuraltb.treebank.node import Node, Pairs, Token
from neuraltb.treebank.projection import projections

Words = Sequence[str]


def detailed_example(sentence: Sentence, context: tuple[str, ...] = ()) -> Example:
    tokens = sentence.tokens
    tree = (
        _with_arc_marks(sentence, tokens)
        if isinstance(sentence, DependencyTree)
        else _with_trace_marks(sentence)
    )
    morphology = [
        _morphology(each.tag if each.fine_tag else "", each.lemma, each.features) for each in tokens
    ]
    return Example(sentence.words, tree, guide=sentence, details=Details(morphology, context))


def detailed_examples(
    sentences: Iterable[Sentence], before: Words = (), after: Words = ()
) -> Iterator[Example]:
    """`before` and `after` are the sentences beside them, if they are a part of a treebank."""
    ahead, behind = tee(sentences)
    return map(detailed_example, behind, contexts((each.words for each in ahead), before, after))


def neighbours(sentences: Sequence[Sentence], start: int, stop: int) -> tuple[Words, Words]:
    """The words of the sentences before and after `sentences[start:stop]`."""
    return sentences[start - 1].words if start else (), sentences[stop].words if stop < len(sentences) else ()


def contexts(sentences: Iterable[Words], before: Words = (), after: Words = ()) -> Iterator[tuple[str, ...]]:
    """How each sentence and its neighbours begin and end, which shows headings, captions and speech."""
    three = tee(chain([before], sentences, [after]), 3)
    for previous, own, following in zip(
        *(islice(each, at, None) for at, each in enumerate(three)), strict=False
    ):
        yield (*_outline("previous", previous), *_outline("this", own), *_outline("next", following))


def _outline(which: str, words: Words) -> tuple[str, ...]:
    if not words:
        return (f"no {which} sentence",)
    first, last, size = plain(words[0]).lower(), plain(words[-1]), len(words).bit_length()
    ending = last if not last[:1].isalnum() else "a word"
    return f"{which} opens {first}", f"{which} ends {ending}", f"{which} size {size}"


@lru_cache(maxsize=2**16)
def _morphology(coarse_tag: str, lemma: str | None, features: Pairs) -> Morphology:
    named = tuple(f"{name}={value}" for name, value in features)
    return Morphology("" if coarse_tag == "_" else coarse_tag, (lemma or "").lower(), named)


def _with_arc_marks(sentence: DependencyTree, tokens: Sequence[Token]) -> Tree:
    """Mark what the brackets lose: an arc that had to be lifted, and a word's further, enhanced heads."""
    spans, labels = projections(sentence.heads), list(sentence.relations)
    for word, (head, token) in enumerate(zip(sentence.heads, tokens, strict=True)):
        if head and not spans[head - 1][0] <= word < spans[head - 1][1]:
            labels[word] += "-lifted"
        if token.enhanced:
            further = {relation.partition(":")[0] for other, relation in token.enhanced if other != str(head)}
            labels[word] += "".join(f"-also:{relation}" for relation in sorted(further))
    is_marked = tuple(labels) != sentence.relations
    return as_brackets(replace(sentence, relations=tuple(labels)) if is_marked else sentence)


def _with_trace_marks(tree: Tree) -> Tree:
    """Mark a phrase with the kinds of its empty children, and mark one that is an antecedent."""
    if tree.annotation is None:
        return tree
    marks: dict[Bracket, set[str]] = defaultdict(set)
    spoken = set[Node]()
    for node in reversed(list(tree.top.walk())):
        if node.is_word or any(child in spoken for child in node.children):
            spoken.add(node)
            own = marks[Bracket(node.start, node.end, node.label)]
            empty = (
                child
                for child in node.children
                if child not in spoken and (child.is_phrase or child.is_empty)
            )
            own.update(":".join(["-has", each.category.strip("-"), *each.functions[:1]]) for each in empty)
            own.update(["-indexed"] if node.index is not None else [])
    brackets = [
        each._replace(label=without_indices(each.label) + "".join(sorted(marks[each])))
        for each in tree.brackets
    ]
    return Tree(tree.words, tree.tags, brackets)


class MorphologyGuesser:
    """Gives a word with a made-up tag the morphology that such words most often have in the real source."""

    def __init__(self, sources: Iterable[Example]) -> None:
        counts = defaultdict[Hashable, Counter[Morphology]](Counter)
        for example in sources:
            for word, tag, morphology in example.source_words() if example.details.morphology else ():
                whole, *endings = self._keys(word, tag)
                counts[whole][morphology] += 1
                for key in endings:  # Another word's lemma is of no use.
                    counts[key][morphology._replace(lemma="")] += 1
        self._commonest = {key: each.most_common(1)[0][0] for key, each in counts.items()}

    def __call__(self, tree: Tree) -> list[Morphology]:
        known = self._commonest
        return [
            next((known[key] for key in self._keys(word, tag) if key in known), Morphology())
            for word, tag in zip(tree.words, tree.tags, strict=True)
        ]

    @staticmethod
    def _keys(word: str, tag: str) -> list[Hashable]:
        form = plain(word).lower()
        return [(tag, form, "whole"), (tag, form[-3:]), (tag, form[-1:]), tag]
