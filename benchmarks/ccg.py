"""How many of a parser's CCG derivations the combinators allow.

With no open CCG treebank at hand, this makes a categorial one by program from CRAFT's dependencies. It uses
application and punctuation only, so it is simpler than CCGbank.
"""

from dataclasses import replace

from common import argument_parser

import neuraltb
from neuraltb import Bracket, DependencyTree, Tree
from neuraltb.model.decoding.forest import Forest
from neuraltb.model.example import Example
from neuraltb.model.predictor import unguided
from neuraltb.treebank.pairing import match_pairs

ARGUMENTS = {
    **dict.fromkeys(("nsubj", "nsubjpass", "dobj", "pobj", "attr"), "NP"),
    **dict.fromkeys(("ccomp", "xcomp", "csubj", "pcomp"), "S"),
}
LONGEST = 30
LONGEST_TAG = 70  # Modifiers of modifiers double in length, and CCGbank avoids that by changing types.


def functor(result: str, slash: str, argument: str) -> str:
    return slash.join(f"({part})" if "/" in part or "\\" in part else part for part in (result, argument))


def derivation(tree: DependencyTree) -> Tree:
    """Each head takes its right dependents and then its left ones, as arguments or as modifiers."""
    tags, brackets = list(tree.words), []

    def dependents(word: int) -> list[int]:
        return [other for other, head in enumerate(tree.heads) if head == word + 1]

    def size(word: int) -> int:
        return 1 + sum(map(size, dependents(word)))

    def grow(word: int, label: str, start: int, end: int) -> None:
        own = dependents(word)
        for other in [*(d for d in own if d < word), *(d for d in reversed(own) if d > word)]:
            brackets.append(Bracket(start, end, label))
            towards, away = ("/", "\\") if other < word else ("\\", "/")
            if argument := ARGUMENTS.get(tree.relations[other]):
                part, label = argument, functor(label, away, argument)
            elif tree.relations[other] == "punct" and size(other) == 1:
                part = ","
            else:
                part = functor(label, towards, label)
            if other < word:
                grow(other, part, start, start := start + size(other))
            else:
                grow(other, part, end - size(other), end)
                end -= size(other)
        tags[word] = label

    root = tree.heads.index(0)
    grow(root, "S" if tree.tags[root] in ("VERB", "AUX") else "NP", 0, len(tags))
    return Tree(tree.words, tuple(tags), tuple(sorted(brackets, key=lambda b: (b.start, -b.end))), root=None)


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    craft = arguments.data / "craft"
    target, dev = (neuraltb.read(craft / name) for name in ("target", "target-dev"))
    paired = match_pairs(target + dev, neuraltb.read(craft / "target-paired"))
    train, dev, test = (
        [each for each in map(derivation, filter(is_usable, part)) if max(map(len, each.tags)) <= LONGEST_TAG]
        for part in (paired[: len(target)], paired[len(target) :], neuraltb.read(craft / "eval"))
    )
    if not (folder := arguments.work / "ccg").exists():
        neuraltb.train(train, dev=dev, encoder="none", width=128).save(folder)
    parser = neuraltb.load(folder)

    def without_grammar(forest: Forest) -> list[Tree]:
        return unguided(function_tags=True)(replace(forest, keeps_to_grammar=False))

    outputs = {
        "true": test,
        "parsed": parser.parse(test),
        "without the grammar": parser.decode(
            [Example(each.words) for each in test], without_grammar, "Parsing"
        ),
    }
    print(f"{len(train)} training derivations, and {len(test)} to parse")
    for name, trees in outputs.items():
        score, summary = neuraltb.evaluate(test, trees), neuraltb.inspect(trees)
        whole, steps = summary["valid_derivations"] / len(trees), summary["valid_steps"] / summary["steps"]
        print(f"{name}: F1 {score.f1:.2f}; lexical categories {score.tagging:.1f}%", end="; ")
        print(f"{whole:.1%} are valid, and {steps:.1%} of their steps")
    print(neuraltb.evaluate(test, outputs["parsed"], against=outputs["without the grammar"]).difference)


def is_usable(tree: DependencyTree) -> bool:
    shape = neuraltb.inspect([tree])
    return 1 < len(tree.words) <= LONGEST and not shape["non_projective"] and not shape["several_roots"]


if __name__ == "__main__":
    main()
