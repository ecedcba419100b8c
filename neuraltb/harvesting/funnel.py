"""From all the sentences of the pages to those worth parsing for one fact, with a count of each loss."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from neuraltb.harvesting.facts import Fact, folded, places
from neuraltb.treebank import Text

LEAST_LETTERS = 0.6
STEPS = {
    "pages": "pages with the keywords in a sentence",
    "found": "sentences with all the keywords",
    "noisy": "  less noisy or too long",
    "repeats": "  less repeats",
    "keyword_twice": "  less those with a keyword twice",
    "sentences": "sentences to parse",
    "discarded": "  less those that fit no relations",
    "failed": "  less those with no tree that meets them",
    "harvested": "trees harvested",
    "changed": "  of which the relations changed",
}


class Index:
    """The pages' sentences, by their words."""

    def __init__(self, pages: Sequence[Sequence[Text]]) -> None:
        self.sentences = [(page, each, folded(each.words)) for page, own in enumerate(pages) for each in own]
        self.holders: dict[str, set[int]] = defaultdict(set)
        for number, (_, _, words) in enumerate(self.sentences):
            for word in words:
                self.holders[word].add(number)

    def candidates(self, fact: Fact, longest: int) -> tuple[list[Text], dict[str, int]]:
        """The clean, distinct sentences that have each keyword once, and the funnel so far."""
        numbers = set.intersection(*(self.holders[word] for keyword in fact.keywords for word in keyword))
        counts = dict.fromkeys(STEPS, 0)
        pages, seen, kept = set(), set(), []
        for page, sentence, words in (self.sentences[number] for number in sorted(numbers)):
            times = [len(places(keyword, words)) for keyword in fact.keywords]
            if not all(times):
                continue
            pages.add(page)
            counts["found"] += 1
            if len(words) > longest or _is_noisy(words):
                counts["noisy"] += 1
            elif words in seen:
                counts["repeats"] += 1
            elif max(times) > 1:
                counts["keyword_twice"] += 1
            else:
                kept.append(sentence)
            seen.add(words)
        return kept, counts | {"pages": len(pages), "sentences": len(kept)}


def funnel_text(funnel: dict[str, Any]) -> str:
    lines = [funnel["fact"], *(f"  {funnel[step]:6,}  {title}" for step, title in STEPS.items())]
    if funnel["learned"] is not None:
        patterns = (", ".join(" > ".join(chain) for chain in pattern) for pattern in funnel["learned"])
        lines.append(
            f"  learned relations: {'; or '.join(patterns) or 'none, as too few confident sentences agree'}"
        )
    return "\n".join(lines)


def _is_noisy(words: Sequence[str]) -> bool:
    """Menus, tables and code have few letters; broken text has control or replacement characters."""
    text = "".join(words)
    kinds = [unicodedata.category(character) for character in text]
    is_broken = "\ufffd" in text or any(kind in ("Cc", "Co", "Cn") for kind in kinds)
    return is_broken or "|" in words or sum(kind[0] in "LMN" for kind in kinds) < LEAST_LETTERS * len(kinds)
