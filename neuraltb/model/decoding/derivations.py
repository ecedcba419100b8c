"""CCG derivations: lexical categories and phrases, chosen together under the target's grammar."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from neuraltb.chart.grammar_chart import NO_CHAIN, Parse, Rules, best_parse
from neuraltb.chart.spans import span_offsets
from neuraltb.model.scheme import Scheme
from neuraltb.treebank import Tree
from neuraltb.treebank.ccg import Step, allows, binary_steps, steps

BEAMS = (16, 128)  # Symbols kept on each span. If neither finds a derivation, all are kept.
FORBIDDEN = -1e9  # For the chart, which needs finite scores. It is worse than any step that breaks the rules.

NO_DERIVATION = "no derivation was found"


@dataclass(frozen=True)
class Grammar:
    """The steps that the combinators allow among a scheme's categories, and those that its target takes."""

    own: frozenset[Step]
    rules: Rules
    empty_chain: int | None

    def parses(self, scores: np.ndarray, tag_scores: np.ndarray, lengths: Sequence[int]) -> list[Parse]:
        """For a packed batch's `scores` [spans, chain] and `tag_scores` [words, tag], with spans as there."""
        found = []
        spans, words = pairwise(span_offsets(lengths)), pairwise(np.cumsum([0, *lengths]))
        for (first, stop), own_words in zip(spans, words, strict=True):
            own = np.maximum(scores[first:stop], FORBIDDEN, dtype=np.float64)
            if len(own) == 1 and self.empty_chain is not None:  # It stands for the bare word, which scores 0.
                own -= own[0, self.empty_chain]
            tags = tag_scores[slice(*own_words)].astype(np.float64)
            for beam in (*BEAMS, len(self.rules.firsts)):
                parse = best_parse(own, tags, self.rules, beam)
                if not parse.breaches or beam >= len(self.rules.firsts) - 1:
                    break
            found.append(parse._replace(spans=parse.spans + first))
        return found

    def checked(self, tree: Tree) -> Tree:
        """If the tree is no derivation, say so in its `unmet`."""
        bad = [step for step in steps(tree) if not _is_allowed(step, self.own)]
        if not bad:
            return tree
        first = f"{bad[0][0] or 'a sentence'} from {' and '.join(bad[0][1:])}"
        more = f", nor {len(bad) - 1} more of the steps that join its fragments" if bad[1:] else ""
        unmet = f"{NO_DERIVATION}: no rule allows making {first}{more}"
        return replace(tree, prediction=tree.prediction._replace(unmet=unmet))


@lru_cache(maxsize=4)
def grammar_of(scheme: Scheme) -> Grammar:
    own, tags = frozenset(scheme.ccg_steps), scheme.tags
    symbols = [*tags, *sorted(scheme.categories - set(tags))]
    numbers = {name: number for number, name in enumerate(symbols)}
    results = {chain[-1] for chain in scheme.chains if chain}
    binary = binary_steps(results, symbols) | {step for step in own if len(step) == 3}
    table = np.array(
        sorted(
            (numbers[left], numbers[right], numbers[parent])
            for parent, left, right in binary
            if {parent, left, right} <= numbers.keys()
        ),
        np.int32,
    ).reshape(-1, 3)
    usable = {
        number: chain
        for number, chain in enumerate(scheme.chains)
        if chain and all(_is_allowed(step, own) for step in pairwise(chain))
    }
    bases = {name: [at for at, tag in enumerate(tags) if _is_allowed((name, tag), own)] for name in results}
    over_tags = [(number, tag) for number, chain in usable.items() for tag in bases[chain[-1]]]
    over_phrases = [(number, numbers[chain[-1]]) for number, chain in usable.items()]
    rules = Rules(
        np.searchsorted(table[:, 0], np.arange(len(symbols) + 1)),
        table[:, 1].copy(),
        table[:, 2].copy(),
        np.array([numbers[chain[0]] if chain else NO_CHAIN for chain in scheme.chains]),
        *(np.array(pairs, np.int64).reshape(-1, 2) for pairs in (over_phrases, over_tags)),
    )
    return Grammar(own, rules, scheme.chain_numbers.get(()))


def _is_allowed(step: Step, own: frozenset[Step]) -> bool:
    return step in own or allows(step[0], step[1:])
