"""The numbers that tie an empty element to its antecedent."""

import re
from collections import defaultdict

from neuraltb.editing.brackets.sheet import Part, Sheet
from neuraltb.treebank.labels import indices, plain_tag
from neuraltb.treebank.node import NOTE
from neuraltb.whole.lesson import ON_FORM, Tie


def indices_of(part: Part) -> list[tuple[str, int]]:
    if part.entry.kind == NOTE or (part.is_word and plain_tag(part.label) == part.label):
        return []
    return indices(part.text)


def bearers(sheet: Sheet) -> dict[int, list[Part]]:
    """The nodes that have each index."""
    found = defaultdict[int, list[Part]](list)
    for part in sheet.top.walk():
        for _, number in indices_of(part):
            found[number].append(part)
    return dict(found)


def paired(sheet: Sheet) -> set[int]:
    return {number for number, parts in bearers(sheet).items() if len(parts) > 1}


def strip(part: Part, number: int) -> None:
    part.text = re.sub(rf"(?<=.)[-=]0*{number}(?=[-=]|\Z)", "", part.text)


def strip_orphans(sheet: Sheet, were_paired: set[int]) -> list[Part]:
    """Take away each index that has just lost its partner, and give the nodes that had one."""
    orphans = [(parts[0], n) for n, parts in bearers(sheet).items() if n in were_paired and len(parts) == 1]
    for part, number in orphans:
        strip(part, number)
    return [part for part, _ in orphans]


def bearer_of(part: Part, how: Tie) -> Part:
    """The node on which the index of `part` stands. In some schemes, that is the phrase over a trace."""
    is_held = part.is_empty and how.own != ON_FORM and part.parent is not None and part.parent.is_silent
    return part.parent if is_held and part.parent else part


def tie(sheet: Sheet, part: Part, antecedent: Part, how: Tie) -> None:
    """Give both one index: that of the antecedent, if it has one."""
    own = [number for sign, number in indices_of(antecedent) if sign == how.antecedent]
    number = own[-1] if own else max(bearers(sheet), default=0) + 1
    if not own:
        antecedent.text += f"{how.antecedent}{number}"
    bearer, sign = bearer_of(part, how), "-" if how.own == ON_FORM else how.own
    if (sign, number) not in indices_of(bearer):
        bearer.text += f"{sign}{number}"
