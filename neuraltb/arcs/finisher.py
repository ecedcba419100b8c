"""From a tree's arcs to a sentence of the target's CoNLL-U: lemmas, features, tokens, spaces and the text."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from neuraltb.arcs.analysis import FINE_TAG, Analysis, origins_of
from neuraltb.arcs.converter import spell_features
from neuraltb.arcs.spacing import Spacing
from neuraltb.arcs.tagger import Tagger, bare
from neuraltb.arcs.templates import View
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import DependencyTree, Sentence, Text, Tree
from neuraltb.treebank.escapes import unname_brackets
from neuraltb.treebank.universal import (
    NO_SPACE,
    Row,
    composed,
    from_rows,
    has_space_after,
    is_text,
    surface,
    text_of,
)

TAGGER_EPOCHS, MOST_WORDS = 5, 100_000
_OF_SPACING = ("SpaceAfter=", "SpacesAfter=")


@dataclass(frozen=True, eq=False)
class ArcFinisher:
    """What it needs beside the source's own lemmas, tags and spaces is learned from the target.

    Attributes:
        tagger: For trees that have no features yet.
        lemmas: For a tag and a word in lower case, its usual lemma.
        names_brackets: Whether the target writes `-LRB-`.
    """

    tagger: Tagger
    spacing: Spacing
    lemmas: dict[str, str]
    names_brackets: bool

    @classmethod
    def trained(cls, target: Sequence[DependencyTree], seed: int) -> "ArcFinisher":
        sample = evenly_spaced(target, MOST_WORDS, sum(len(tree.words) for tree in target))
        analyses = [Analysis.of(tree, with_ties=False) for tree in sample]
        lemmas = defaultdict[str, Counter[str]](Counter)
        for token in (token for tree in target for token in tree.tokens):
            if token.lemma:
                lemmas[f"{token.tag} {token.form.lower()}"][token.lemma] += 1
        return cls(
            Tagger.trained([(View.of(bare(each)), each) for each in analyses], TAGGER_EPOCHS, seed),
            Spacing.trained(sample, seed),
            {key: seen.most_common(1)[0][0] for key, seen in lemmas.items()},
            any(unname_brackets(word) != word for tree in target for word in tree.words),
        )

    def tagged(self, tree: Analysis) -> Analysis:
        return tree._replace(features=self.tagger(View.of(bare(tree)), tree))

    def finished(self, pairs: Iterable[tuple[DependencyTree, Sentence | Text]]) -> Iterator[DependencyTree]:
        """Finish each tree, given with the sentence that it was made from."""
        return (self._finished(tree, given) if tree.words else tree for tree, given in pairs)

    def _finished(self, tree: DependencyTree, given: Sentence | Text) -> DependencyTree:
        rows, origins = tree.rows(), origins_of(tree.words, given.words)
        if not tree.lines:
            for row, features in zip(rows, self.tagged(Analysis.of(tree)).features, strict=True):
                row["XPOS"], row["FEATS"] = dict(features).get(FINE_TAG, "_"), spell_features(features)
        for row in rows:
            form = row["FORM"] if self.names_brackets else unname_brackets(row["FORM"])
            row["FORM"] = " ".join(form.split()) or "_"
            row["LEMMA"] = self.lemmas.get(f"{row['UPOS']} {row['FORM'].lower()}", "_")
        if not isinstance(given, Text):
            _carry_over(rows, origins, given)
        tree = replace(tree, words=tuple(row["FORM"] for row in rows))
        rows = self._with_spaces(self._with_tokens(rows, tree, origins, given), origins, given)
        rows = [{name: composed(cell) for name, cell in row.items()} for row in rows]
        text = f"text = {text_of(rows)}"
        comments = [text if is_text(each) else each for each in given.comments]
        return from_rows(
            rows,
            id=given.id,
            comments=tuple(comments if text in comments else [*comments, text]),
            location=given.location,
            arc_confidences=tree.arc_confidences,
            unmet=tree.unmet,
            alternatives=tree.alternatives,
        )

    def _with_tokens(
        self, rows: list[Row], tree: DependencyTree, origins: list[range], given: Sentence | Text
    ) -> list[Row]:
        """Add the multiword tokens: the source's, or else those that the target would have."""
        found: list[tuple[range, str]] = []
        if isinstance(given, DependencyTree) and (
            tokens := [t for t in surface(given.rows()) if len(t[1]) > 1]
        ):
            for row, old in tokens:
                own = [at for at, origin in enumerate(origins) if origin and origin.start in old]
                found += [(range(own[0], own[-1] + 1), row["FORM"])] if len(own) > 1 else []
        found += self.spacing.multiword_tokens(tree)
        for origin, same in groupby(range(len(rows)), origins.__getitem__) if self.spacing.tokens else ():
            if len(origin) == 1 < len(parts := list(same)):  # A contraction that was taken apart
                form = given.words[origin.start]
                found += [(range(parts[0], parts[-1] + 1), form)] * (
                    form != "".join(tree.words[at] for at in parts)
                )
        taken, starts = set[int](), dict[int, Row]()
        for places, form in found:
            is_plain = form == "".join(tree.words[places.start : places.stop])
            if (
                taken.isdisjoint(places)
                and not any(map(str.isspace, form))
                and (self.spacing.tokens or not is_plain)
            ):
                taken.update(places)
                starts[places.start] = {"ID": f"{places.start + 1}-{places.stop}", "FORM": form}
        return [each for at, row in enumerate(rows) for each in (starts.get(at), row) if each]

    def _with_spaces(self, rows: list[Row], origins: list[range], given: Sentence | Text) -> list[Row]:
        tokens, known = list(surface(rows)), _joins(given)
        joins = self.spacing.joins([row["FORM"] for row, _ in tokens]) if known is None else []
        for at, (row, places) in enumerate(tokens):
            own, following = origins[places[-1]], origins[places.stop] if places.stop < len(origins) else None
            if own and own == following:  # The parts of one word
                is_joined = row["FORM"] + tokens[at + 1][0]["FORM"] in given.words[own.start]
            else:
                is_joined = at < len(joins) and joins[at] if known is None else bool(own) and known[own[-1]]
            if is_joined:
                row["MISC"] = "|".join(sorted({*row.get("MISC", "_").split("|"), NO_SPACE} - {"_"}))
        return rows


def _carry_over(rows: list[Row], origins: list[range], given: Sentence) -> None:
    """A word that was split or joined keeps only the source's tag, since the rest is not its own."""
    tokens, uses = given.tokens, Counter(origins)
    has_own_tags = isinstance(given, Tree) or given.columns[3:5] != ("UPOS", "XPOS")
    for row, origin in zip(rows, origins, strict=True):
        if not origin:
            continue
        token = tokens[origin.start]
        if tag := token.fine_tag or (has_own_tags and token.tag):
            row["XPOS"] = "_".join(tag.split())
        if len(origin) == uses[origin] == 1:
            row["LEMMA"] = " ".join((token.lemma or "").split()) or row["LEMMA"]
            misc = (f"{name}={value}" if value else name for name, value in token.misc)
            row["MISC"] = "|".join(each for each in misc if not each.startswith(_OF_SPACING)) or "_"


def _joins(given: Sentence | Text) -> list[bool] | None:
    """For each of its words, whether no space follows. None if the source does not say."""
    if not isinstance(given, DependencyTree):
        return None
    joins = [True] * len(given.words)
    for row, places in surface(given.rows()):
        joins[min(places[-1], len(joins) - 1)] = not has_space_after(row)
    return joins if any(joins) or any(map(is_text, given.comments)) else None
