"""How a dependency target splits and joins words. Its arcs are then found over those words."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from neuraltb.arcs.analysis import origins_of
from neuraltb.treebank import DependencyTree, Sentence, Tree
from neuraltb.whole.token_learning import learn_tokeniser
from neuraltb.whole.tokens import ANY_TAG, Tokeniser, multiword_tokens

_NO_TAG = "_"


def tokeniser_for(
    target: Sequence[DependencyTree], twins: Sequence[Sentence | None], source: Sequence[Sentence]
) -> Tokeniser:
    """As `learn_tokeniser`, but its rules go by the source's tags. The target's multiword tokens add more."""
    flat = [Tree(tree.words, _source_tags(tree, twin), ()) for tree, twin in zip(target, twins, strict=True)]
    learned = learn_tokeniser(flat, twins, source)
    split = defaultdict[str, Counter[tuple[str, ...]]](Counter)
    whole = Counter(word.lower() for tree in target for word in tree.words)
    for tree in target:
        for start, (end, form) in multiword_tokens(tree).items():
            split[form.lower()][tuple(word.lower() for word in tree.words[start:end])] += 1
    rules = {
        form: {ANY_TAG: list(seen.most_common(1)[0][0])}
        for form, seen in split.items()
        if seen.total() > whole[form]
    }
    return replace(learned, rules=rules | learned.rules, parts={})


def _source_tags(tree: DependencyTree, twin: Sentence | None) -> tuple[str, ...]:
    if twin is None:
        return (_NO_TAG,) * len(tree.words)
    return tuple(twin.tags[each.start] if each else _NO_TAG for each in origins_of(tree.words, twin.words))
