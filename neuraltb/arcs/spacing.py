"""How a target writes its words as text: where spaces stand, and which words make one token."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from neuraltb.treebank import DependencyTree
from neuraltb.treebank.universal import has_space_after, surface
from neuraltb.whole.classifier import Classifier, Question

ANY_WORD = "\t"
LONGEST_TOKEN = 4


@dataclass(frozen=True, eq=False)
class Spacing:
    """Learned from the target, for sentences whose source does not say.

    Attributes:
        model: Whether a token has no space after it. It is needed only if some `are_joined`.
        tokens: For words in lower case, with the last one's tag, the multiword token that they usually are.
            `ANY_WORD` stands for a word that is written as it is, as in `dog's`.
    """

    model: Classifier
    are_joined: bool
    tokens: dict[str, str]

    @classmethod
    def trained(cls, target: Sequence[DependencyTree], seed: int) -> "Spacing":
        questions, forms = [], defaultdict[str, Counter[str]](Counter)
        for tree in target:
            tokens = list(surface(tree.rows()))
            asked = _questions([row["FORM"] for row, _ in tokens])
            for question, (row, _) in zip(asked, tokens, strict=False):
                questions.append(question._replace(answers=[(0, int(not has_space_after(row)))]))
            for row, places in (
                token for token in tokens if len(token[1]) > 1 and token[1].stop <= len(tree.words)
            ):
                exact, open_ended = _keys(tree, places)
                forms[exact][row["FORM"].lower()] += 1
                if row["FORM"] == "".join(tree.words[places.start : places.stop]):
                    forms[open_ended][ANY_WORD] += 1
        uses = Counter(
            key for tree in target if forms for places in _runs(tree) for key in _keys(tree, places)
        )
        usual = {
            key: seen.most_common(1)[0][0] for key, seen in forms.items() if 2 * seen.total() > uses[key]
        }
        are_joined = any(each.answers[0][1] for each in questions)
        return cls(Classifier.trained(questions if are_joined else [], 2, seed), are_joined, usual)

    def multiword_tokens(self, tree: DependencyTree) -> Iterator[tuple[range, str]]:
        """They may overlap, and the longest come first."""
        for places in _runs(tree) if self.tokens else ():
            if form := next(filter(None, map(self.tokens.get, _keys(tree, places))), None):
                words = "".join(tree.words[places.start : places.stop])
                is_plain = form in (ANY_WORD, words.lower())
                yield places, words if is_plain else form.capitalize() if words[0].isupper() else form

    def joins(self, forms: Sequence[str]) -> list[bool]:
        """For each token but the last, whether the next one follows with no space."""
        if not self.are_joined:
            return [False] * (len(forms) - 1)
        return [bool(self.model.probabilities(each)[0, 1] > 0.5) for each in _questions(forms)]


def _runs(tree: DependencyTree) -> Iterator[range]:
    size = len(tree.words)
    return (range(at, at + width) for width in range(LONGEST_TOKEN, 1, -1) for at in range(size - width + 1))


def _keys(tree: DependencyTree, places: range) -> tuple[str, str]:
    rest = " ".join([*(tree.words[at].lower() for at in places[1:]), tree.tags[places[-1]]])
    return f"{tree.words[places.start].lower()} {rest}", f"{ANY_WORD} {rest}"


def _questions(forms: Sequence[str]) -> Iterator[Question]:
    seen = Counter[str]()  # A straight quotation mark opens, and the next one closes.
    names = []
    for form in forms:
        names.append(form.lower() + " again" * (seen[form] % 2 and form in "\"'"))
        seen[form] += 1
    for at in range(len(forms) - 1):
        last, first = forms[at][-1], forms[at + 1][0]
        kinds = _kind(last), _kind(first)
        features = [f"a {names[at]}", f"b {names[at + 1]}", f"l {last}", f"f {first}"]
        yield Question([*features, f"lk {kinds[0]}", f"fk {kinds[1]}", f"k {kinds}"], [], [0, 1])


def _kind(character: str) -> str:
    return unicodedata.category(character) + unicodedata.east_asian_width(character)
