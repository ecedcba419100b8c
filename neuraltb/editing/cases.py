"""Like cases: how trusted trees treat what the person has selected."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from neuraltb.editing.bench import Precedent
from neuraltb.treebank import Sentence, plain

MOST_SEARCHED, MOST_SHOWN, MOST_OF_A_VERDICT = 150, 6, 3


class Cases:
    """Trees that can be looked up by their words."""

    def __init__(self, trees: Sequence[Sentence]) -> None:
        self.trees = trees

    @cached_property
    def _by_word(self) -> Mapping[str, list[int]]:
        numbers = defaultdict[str, list[int]](list)
        for number, tree in enumerate(self.trees):
            for word in {plain(word).casefold() for word in tree.words}:
                numbers[word].append(number)
        return dict(numbers)

    def having(self, words: Sequence[str]) -> list[Sentence]:
        """Those with all the words come first, and then those with the rarest."""
        lists = sorted((self._by_word.get(word, []) for word in words), key=len)
        with_all = sorted(set(lists[0]).intersection(*lists[1:]))
        numbers = dict.fromkeys(n for each in (with_all, *lists) for n in each[:MOST_SEARCHED])
        return [self.trees[number] for number in list(numbers)[:MOST_SEARCHED]]


def likest(
    trees: Iterable[tuple[str, Sentence]], likeness: Callable[[Any], Precedent | None]
) -> list[dict[str, Any]]:
    """Each tree comes with a word for where it is from. A verdict that is common leaves room for others."""
    found = [(case, origin, tree) for origin, tree in trees if (case := likeness(tree))]
    shown, verdicts = list[dict[str, Any]](), Counter[str]()
    for case, origin, tree in sorted(found, key=lambda each: -each[0].likeness)[: 4 * MOST_SHOWN]:
        if verdicts[case.verdict] < MOST_OF_A_VERDICT and all(
            case.snippet != each["snippet"] for each in shown
        ):
            verdicts[case.verdict] += 1
            where = str(tree.location or "")
            shown.append({"verdict": case.verdict, "snippet": case.snippet, "origin": origin, "where": where})
    return shown[:MOST_SHOWN]
