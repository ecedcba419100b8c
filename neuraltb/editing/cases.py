"""Like cases: how trusted trees treat what the person has selected."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from neuraltb.editing.bench import Precedent, search_keys
from neuraltb.treebank import Sentence

MOST_SEARCHED, MOST_SHOWN, MOST_OF_A_VERDICT = 100, 6, 3


class Cases:
    """Trees that can be looked up by their words and tags."""

    def __init__(self, trees: Sequence[Sentence]) -> None:
        self.trees = trees

    @cached_property
    def _by_word(self) -> Mapping[str, list[int]]:
        numbers = defaultdict[str, list[int]](list)
        for number, tree in enumerate(self.trees):
            for word in set(search_keys(tree.words, tree.tags)):
                numbers[word].append(number)
        return dict(numbers)

    def having(self, keys: Sequence[str]) -> list[Sentence]:
        """Those that have the most of the keys, where a rare key counts for more."""
        weights = Counter[int]()
        for numbers in (self._by_word.get(key, []) for key in set(keys)):
            weights.update(dict.fromkeys(numbers, (len(self.trees) // max(len(numbers), 1)).bit_length()))
        return [self.trees[number] for number, _ in weights.most_common(MOST_SEARCHED)]


def likest(
    trees: Iterable[tuple[str, Sentence]], likeness: Callable[[Any], Precedent | None]
) -> list[dict[str, Any]]:
    """Each tree comes with a word for where it is from. A verdict that is common leaves room for others."""
    found = [(case, origin, tree) for origin, tree in trees if (case := likeness(tree))]
    shown, verdicts = list[dict[str, Any]](), Counter[str]()
    for case, origin, tree in sorted(found, key=lambda each: -each[0].likeness)[: 6 * MOST_SHOWN]:
        if len(shown) < MOST_SHOWN and verdicts[case.verdict] < MOST_OF_A_VERDICT:
            snippet, where = case.snippet(), str(tree.location or "")
            if all(snippet != each["snippet"] for each in shown):
                verdicts[case.verdict] += 1
                shown.append({"verdict": case.verdict, "snippet": snippet, "origin": origin, "where": where})
    return shown
