"""Measure the head finder: `python benchmarks/heads.py DATA`. See docs/heads.md."""

import argparse
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from neuraltb.model.heads import HeadFinder, learn_heads
from neuraltb.model.heads.phrases import marked_heads
from neuraltb.treebank import DependencyTree, Tree, read, read_trees
from neuraltb.treebank.pairing import match_pairs

FOLDS = 5


def report(name: str, outcomes: Iterable[bool]) -> None:
    results = list(outcomes)
    print(f"{name}: {100 * sum(results) / len(results):.2f}% ({sum(results):,} of {len(results):,})")


def read_dependencies(path: Path) -> list[DependencyTree]:
    return [sentence for sentence in read(path) if isinstance(sentence, DependencyTree)]


def report_attachment(
    name: str, finder: HeadFinder, trees: Sequence[Tree], golds: Sequence[DependencyTree]
) -> None:
    """Every word counts, punctuation too."""
    unlabelled, labelled = [], []
    for tree, gold in zip(trees, golds, strict=True):
        assert len(tree.words) == len(gold.words), f"{tree.location} is not the sentence at {gold.location}"
        found = finder.dependencies(tree)
        for word, head in enumerate(gold.heads):
            unlabelled.append(found.heads[word] == head)
            labelled.append(unlabelled[-1] and found.relations[word] == gold.relations[word])
    report(f"{name}, unlabelled attachment", unlabelled)
    report(f"{name}, labelled attachment", labelled)


def right_heads(finder: HeadFinder, trees: Sequence[Tree]) -> Iterator[bool]:
    """For each phrase with several children, whether exactly the marked ones were found."""
    for tree in trees:
        marks = marked_heads(tree)
        for span, heads in finder.head_children(tree).items():
            yield heads == [child for child in children(span, marks) if marks[child]]


def children(span: tuple[int, int], spans: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    at = span[0]
    while at < span[1]:
        child = max(each for each in spans if each[0] == at and each[1] <= span[1] and each != span)
        at = child[1]
        yield child


def cross_validate(trees: Sequence[Tree]) -> Iterator[bool]:
    for fold in range(FOLDS):
        finder = learn_heads([tree for at, tree in enumerate(trees) if at % FOLDS != fold])
        yield from right_heads(finder, trees[fold::FOLDS])


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path, help="the folder that holds craft/ and cgel/")
    data = arguments.parse_args().data
    craft, cgel = data / "craft", data / "cgel"

    target, paired = read_trees(craft / "target"), read_dependencies(craft / "target-paired")
    started = time.process_time()
    finder = learn_heads(target, paired)
    print(f"CRAFT, training: {time.process_time() - started:.0f} CPU seconds")
    dev = read_trees(craft / "target-dev")
    report_attachment("CRAFT target-dev", finder, dev, [twin for twin in match_pairs(dev, paired) if twin])
    report_attachment(
        "CRAFT eval", finder, read_trees(craft / "eval-gold"), read_dependencies(craft / "eval")
    )

    marked = read_trees(cgel / "heads-train.mrg")
    report(f"CGEL heads-train, {FOLDS}-fold cross-validation", cross_validate(marked))
    report("CGEL heads-eval", right_heads(learn_heads(marked), read_trees(cgel / "heads-eval.mrg")))


if __name__ == "__main__":
    main()
