"""Whole trees: their scores, what they cost, and what the finisher could reach at best.

python benchmarks/whole.py DATA [old-french] [craft] [alpino]
"""

import argparse
import time
from dataclasses import asdict, replace
from pathlib import Path

import neuraltb
from neuraltb.treebank import Text, Tree, category
from neuraltb.treebank.annotation import Annotation
from neuraltb.treebank.labels import plain_tag
from neuraltb.whole.finisher import Finisher
from neuraltb.whole.lesson import lesson_of
from neuraltb.whole.links import Chosen, move_back, write_indices


def old_french(data: Path, out: Path) -> None:
    paired = neuraltb.read(data / "target-paired.conllu") + neuraltb.read(data / "target-dev.conllu")
    training = {"dev": data / "target-dev.psd", "learn_from": data / "source.conllu", "paired": paired}
    conversion(data / "eval.conllu", data / "eval-gold.psd", out, target=data / "target.psd", **training)


def craft(data: Path, out: Path) -> None:
    training = {"dev": data / "target-dev", "learn_from": data / "source"}
    conversion(data / "eval", data / "eval-gold", out, target=data / "target", **training)


def conversion(source: Path, gold: Path, out: Path, **training: object) -> None:
    sentences, seconds = neuraltb.read(source), {}
    if not out.exists():
        train = Finisher.trained.__func__

        def timed(*arguments: object) -> Finisher:
            start = time.process_time()
            finisher = train(*arguments)
            seconds["of which the finisher"] = time.process_time() - start
            return finisher

        Finisher.trained, start = classmethod(timed), time.process_time()
        neuraltb.convert(sentences[:1], encoder="none", method="learned", save_model=out, **training)
        seconds["training"], Finisher.trained = time.process_time() - start, classmethod(train)
    model = neuraltb.load(out)
    neuraltb.convert(sentences[:50], model=model, method="learned", whole=True)  # Loads the compiled loops
    for name, whole in (("plain", False), ("whole", True)):
        start = time.process_time()
        trees = neuraltb.convert(source, model=model, whole=whole)
        trees.write(out.with_suffix(f".{name}"))
        seconds[name] = time.process_time() - start
        show(name, gold, out.with_suffix(f".{name}"))
    truths = neuraltb.read(gold)
    show(
        "on the true brackets", truths, model.whole(map(as_parsed, truths), sentences_over(truths, sentences))
    )
    show("ceiling of the links", truths, map(with_true_links, truths))
    print("CPU seconds:", {name: round(value, 1) for name, value in seconds.items()}, flush=True)


def alpino(data: Path, out: Path) -> None:
    """Every fifth sentence is scored, and the others are the target."""
    trees = neuraltb.read(data.parent / "formats" / "alpino")
    gold, target = trees[::5], [tree for number, tree in enumerate(trees) if number % 5]
    if not out.exists():
        neuraltb.train(target, encoder="none").save(out)
    model = neuraltb.load(out)
    for name, whole in (("parsed", False), ("parsed whole", True)):
        show(name, gold, neuraltb.parse(gold, model=model, whole=whole))
    show("the true brackets", gold, map(as_parsed, gold))
    show("on the true brackets", gold, model.whole(map(as_parsed, gold), (Text(each.words) for each in gold)))
    show("ceiling of the links", trees, map(with_true_links, trees))


def sentences_over(trees: neuraltb.Treebank, sources: neuraltb.Treebank) -> list:
    """The source of each tree, where the two have the same words."""
    pairs = zip(trees, sources, strict=True)
    return [source if len(source.words) == len(tree.words) else Text(tree.words) for tree, source in pairs]


def as_parsed(tree: Tree) -> Tree:
    """With no function tag, empty element, index or crossing branch."""
    brackets = [each._replace(label=category(each.label)) for each in tree.brackets]
    return Tree(tree.words, [*map(plain_tag, tree.tags)], brackets, tree.root)


def with_true_links(tree: Tree) -> Tree:
    """Take a tree apart as for training, and put it together again with no mistake."""
    draft, links = lesson_of(tree, None, [])
    chosen = {node: Chosen(link.tie, link.antecedents[0], 1.0) for node, link in links.items()}
    write_indices(draft.top, chosen)
    move_back(chosen)
    annotation = Annotation.of(draft.top, by_start=True)
    return replace(tree, **annotation.spans._asdict(), annotation=annotation)


def show(name: str, gold: object, predicted: object) -> None:
    given = predicted if isinstance(predicted, Path) else list(predicted)
    scores = asdict(neuraltb.evaluate(gold, given, whole=True).whole)
    print(
        f"{name}:",
        {key: round(value, 1) for key, value in scores.items() if isinstance(value, float)},
        flush=True,
    )


if __name__ == "__main__":
    jobs = {"old-french": old_french, "craft": craft, "alpino": alpino}
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("names", nargs="*", default=list(jobs))
    given = arguments.parse_args()
    for name in given.names:
        print(name, flush=True)
        jobs[name](given.data / name, Path("runs", "whole", name))
