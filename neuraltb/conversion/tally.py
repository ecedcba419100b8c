"""How often each of a user's rules applied."""

from collections import Counter
from collections.abc import Iterable, Mapping
from threading import Lock

from neuraltb import team
from neuraltb.console import say
from neuraltb.treebank.nearest import suggestion
from neuraltb.treebank.rules import Rule, names_of, rule_for


class Tally:
    """Several threads may count at once."""

    def __init__(self, rules: Mapping[str, Rule]) -> None:
        self._rules, self._lock = rules, Lock()
        self._counts, self._labels = Counter[tuple[str, str]](), set[str]()

    def saw(self, labels: Iterable[str]) -> None:
        """Note the source's labels, to find the nearest to one that a rule misspells."""
        with self._lock:
            self._labels.update(labels)

    def count(self, rule: Rule, held_before: bool, holds: bool) -> None:
        """For one node of the source: whether its rule held in the method's own tree, and in the last."""
        with self._lock:
            self._counts[rule.label, "applied"] += 1
            self._counts[rule.label, "changed"] += holds and not held_before
            self._counts[rule.label, "broken"] += not holds

    def tell(self) -> None:
        """Every process of a team must call this."""
        shares = team.gathered((self._counts, self._labels))
        counts = sum((own for own, _ in shares), Counter[tuple[str, str]]())
        labels = {label for _, own in shares for label in own}
        names = {name for label in labels for name in names_of(label)}
        for label, rule in self._rules.items():
            applied, changed, broken = (counts[label, what] for what in ("applied", "changed", "broken"))
            if applied:
                news = f"applied {_times(applied)}, and changed the result {_times(changed)}"
                news += f"; it could not hold {_times(broken)}" if broken else ""
            elif label in names and all(rule_for(each, self._rules) != rule for each in labels):
                news = "never applied: a rule for a longer label always took its place"
            else:
                news = f"never applied: the source has no label {label}{suggestion(label, names)}"
            say(f"{rule.location}: the rule `{rule}` {news}.")


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
