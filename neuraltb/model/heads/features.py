"""What the head finder looks at: Wang and Zong's Table 1, recast so that each child is scored by itself."""

from collections.abc import Sequence

from neuraltb.model.heads.maxent import Facts
from neuraltb.model.heads.phrases import Phrase, unmarked
from neuraltb.treebank import Tree, plain

REACH = 12  # How many siblings away a governor may be, unless it is the head. It keeps long lists linear.
LONGEST_RULE = 8


def _templates(text: str) -> tuple[str, ...]:
    return tuple(" ".join(template.split()) for template in text.split(","))


_CHILD = """
    label, tag, word, kind, phrase label, phrase label functions, phrase tag, phrase word, phrase label tag,
    phrase label core, phrase label size, phrase label edges, phrase label twins, phrase kind kin,
    phrase label left, phrase label right, phrase label left right, phrase label left2 left,
    phrase label right right2, phrase label before, phrase label after, phrase word right, phrase word after,
    phrase label left_word, phrase label right_word, phrase label before after, phrase tag left_tag right_tag,
    phrase label edges first last, rule place, rule place word, rule place tag, rule place parent,
    phrase own_functions label edges, phrase label functions twins, phrase label functions before,
    phrase label edges opening, kind left_kind right_kind, phrase kind kinds_before, phrase kind kinds_after,
    phrase word right_functions, phrase word right_tag, phrase label right right_functions,
    phrase label left left_functions, label edges, label twins, phrase shape edges, phrase label ending
"""
TEMPLATES = {
    "head": _templates(_CHILD),
    "cohead": _templates(f"{_CHILD}, phrase, phrase label head_label, phrase label head_label left"),
    "link": _templates("""
        is_head side, phrase label is_head side, phrase word is_head side, label to_label is_head side,
        phrase label to_label is_head side, phrase label to_label distance, label to_label distance is_head,
        tag to_tag distance, word to_label distance, label to_word distance, word to_word side,
        phrase label to_label between, label to_label between is_head, kind to_kind kinds_between is_head,
        label to_label passed side, phrase label is_head passed side, word passed side is_head,
        label to_label left side is_head, label to_label right side is_head, label left right distance,
        label to_label to_left side, label to_label to_right side, label to_left to_label to_right side,
        kind to_kind left_kind to_left_kind side passed, kind to_kind right_kind to_right_kind side passed,
        label functions to_label to_functions side is_head, phrase label edges is_head distance,
        phrase label before is_head distance, phrase label after is_head distance,
        phrase kind kinds_after is_head passed side, phrase kind kinds_before is_head passed side,
        label to_label to_twins side, label head_side side crosses_head, label to_label head_side side,
        rule place to_place, word right_word distance, word left_word distance, shape to_shape distance
    """),
    "relation": _templates("""
        label, tag, word, label functions, phrase label functions side, phrase label to_label side,
        phrase tag to_tag side, label word, label to_word side, phrase word side, label core opening,
        phrase label left, phrase label right, label to_label is_head side, label to_label between,
        phrase label before, phrase label after, label tag to_tag to_core, label to_left_word side,
        label to_label left_word, label functions to_opening to_tag, phrase parent label side,
        phrase own_functions label side, label opening to_tag, label functions core tag, label closing
    """),
    "tag": _templates("tag, word, tag word, tag ending, tag relation, tag shape"),
}


class View:
    """The facts about a sentence's words and phrases."""

    def __init__(self, tree: Tree) -> None:
        self._words = [plain(word).lower() for word in tree.words]
        self._shapes = [_shape(word) for word in tree.words]
        self._tags = [unmarked(tag) for tag in tree.tags]

    def word(self, at: int, relation: str = "") -> dict[str, str]:
        word, tag, shape = self._words[at], self._tags[at], self._shapes[at]
        return {"word": word, "tag": tag, "ending": word[-3:], "shape": shape, "relation": relation}

    def children(self, phrase: Phrase) -> list[dict[str, str]]:
        children, count = phrase.children, len(phrase.children)
        # Two blanks at the end stand for what lies beyond either edge.
        labels = [child.label for child in children] + ["", ""]
        functions = [child.functions for child in children] + ["", ""]
        words = [self._words[child.head] for child in children] + ["", ""]
        tags = [self._tags[child.head] for child in children] + ["", ""]
        kinds = [label[:1] for label in labels]  # Related labels mostly begin alike: NN, NNS, NP.
        shared = {
            "phrase": phrase.label,
            "own_functions": phrase.functions,
            "parent": phrase.parent,
            "rule": " ".join([phrase.label, *labels[: min(count, LONGEST_RULE)], str(count)]),
            "first": labels[0],
            "last": labels[count - 1],
        }
        return [
            {
                **shared,
                **self.word(child.head),
                "label": child.label,
                "functions": child.functions,
                "core": child.core,
                "kind": kinds[at],
                "size": str(min(child.end - child.start, 4)),
                "opening": self._words[child.start],
                "closing": self._tags[child.end - 1],
                "place": str(at),
                "edges": f"{min(at, 2)} {min(count - 1 - at, 2)}",
                "twins": f"{child.label in labels[:at]} {child.label in labels[at + 1 :]}",
                "kin": f"{kinds[at] in kinds[:at]} {kinds[at] in kinds[at + 1 :]}",
                "before": _bag(labels[:at]),
                "after": _bag(labels[at + 1 : count]),
                "kinds_before": _bag(kinds[:at]),
                "kinds_after": _bag(kinds[at + 1 : count]),
                "left": labels[at - 1],
                "left2": labels[at - 2],
                "left_kind": kinds[at - 1],
                "left_word": words[at - 1],
                "left_tag": tags[at - 1],
                "left_functions": functions[at - 1],
                "right": labels[at + 1],
                "right2": labels[at + 2],
                "right_kind": kinds[at + 1],
                "right_word": words[at + 1],
                "right_tag": tags[at + 1],
                "right_functions": functions[at + 1],
            }
            for at, child in enumerate(children)
        ]


def reachable(child: int, head: int, count: int) -> list[int]:
    """The siblings that a child may depend on."""
    return sorted({head, *range(max(child - REACH, 0), min(child + REACH + 1, count))} - {child})


def cohead(children: Sequence[Facts], child: int, head: int) -> Facts:
    return {**children[child], "head_label": children[head]["label"]}


def arc(children: Sequence[Facts], child: int, governor: int, head: int) -> Facts:
    """The facts about one child depending on another. The governor's own begin with `to_`."""
    low, high = sorted((child, governor))
    between, side = children[low + 1 : min(high, low + REACH)], "<" if governor < child else ">"
    return {
        **children[child],
        **{renamed: children[governor][name] for renamed, name in _GOVERNOR_FACTS},
        "side": side,
        "distance": f"{side}{min(high - low, 5)}",
        "is_head": str(governor == head),
        "head_side": str(head < child),
        "crosses_head": str(low < head < high),
        "between": side + _bag([facts["label"] for facts in between]),
        "kinds_between": side + _bag([facts["kind"] for facts in between]),
        "passed": str(min(sum(facts["kind"] == children[governor]["kind"] for facts in between), 2)),
    }


_GOVERNOR_FACTS = sorted(
    {
        (name, name.removeprefix("to_"))
        for template in TEMPLATES["link"] + TEMPLATES["relation"]
        for name in template.split()
        if name.startswith("to_")
    }
)


def _bag(labels: Sequence[str]) -> str:
    return " ".join(sorted(set(labels)))


def _shape(word: str) -> str:
    tests = (word[:1].isupper(), any(map(str.isdigit, word)), any(map(str.isalpha, word)))
    return "".join("01"[test] for test in tests)
