"""What a user says that each source label may become."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from neuraltb.errors import InputError, Location
from neuraltb.files import read_text
from neuraltb.treebank.labels import category, without_indices
from neuraltb.treebank.nearest import suggestion

ALWAYS = "!"


class Rule(NamedTuple):
    label: str
    targets: frozenset[str]
    """Empty if it is to become nothing."""
    always: bool
    """It must become one of them, where otherwise it may also get no bracket."""
    location: Location

    def __str__(self) -> str:
        return " ".join([self.label, *sorted(self.targets), *[ALWAYS] * self.always])


def read_rules(
    path: Path, known: Collection[str], encoding: str | None = None, kind: str = "category"
) -> dict[str, Rule]:
    """Read lines such as `np NP NML`: a source label, then target labels. Lines of one label add up."""
    rules: dict[str, Rule] = {}
    for number, line in enumerate(read_text(path, encoding).split("\n"), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        where, (label, *targets) = Location(str(path), number), line.split()
        if always := targets[-1:] == [ALWAYS] and ALWAYS not in known:
            targets.pop()
        if always and not targets:
            raise InputError(f"{ALWAYS} goes after the labels that {label} must become", where)
        if unknown := next((name for name in targets if name not in known), None):
            cause = f"the target has no {kind} {unknown!r}{suggestion(unknown, known)}"
            raise InputError(f"{cause}; it has {' '.join(sorted(known))}", where)
        old = rules.get(label, Rule(label, frozenset(), False, where))
        rules[label] = old._replace(targets=old.targets.union(targets), always=old.always or always)
    if not rules:
        raise InputError("the label map is empty", Location(str(path)))
    return rules


def rule_for(label: str, rules: Mapping[str, Rule]) -> Rule | None:
    """The rule that names most of the label: `NP-SBJ` before `NP`, and `obl:tmod` before `obl`."""
    return next((rules[name] for name in names_of(label) if name in rules), None)


def names_of(label: str) -> Iterator[str]:
    name, shortest = without_indices(label), category(label)
    while len(name) > len(shortest):
        yield name
        name = name.rpartition("-")[0]
    yield shortest
    while shortest := shortest.rpartition(":")[0]:
        yield shortest
