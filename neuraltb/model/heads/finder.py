"""The learned head finder (Wang and Zong, 2010, section 4), and its folder."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
from safetensors.numpy import load_file, save

from neuraltb.console import say
from neuraltb.files import atomic_folder
from neuraltb.model.heads.features import TEMPLATES, View, arc, cohead, reachable
from neuraltb.model.heads.maxent import Facts, Maxent
from neuraltb.model.heads.phrases import HEAD, Phrase, around, climb, dependency_tree, governors
from neuraltb.model.storage.manifest import WEIGHTS, check_model_output, opened_model, write_manifest
from neuraltb.treebank import DependencyTree, Tree

KIND = "head finder"


@dataclass(frozen=True, eq=False, repr=False)
class HeadFinder:
    """Finds heads from the bottom up, so that each phrase is judged by the head words of its children.

    Attributes:
        models: `head` picks a phrase's first head. Each of the others is there if the data could teach it:
            `cohead` tells further heads, `link` picks the sibling that a child depends on, `relation` names
            that arc, and `tag` gives a word its universal tag.
        root_relation: What the paired dependencies call the root's relation.
    """

    models: Mapping[str, Maxent]
    root_relation: str = "root"

    def __repr__(self) -> str:
        return f"<HeadFinder: {', '.join(self.models)}>"

    def dependencies(self, tree: Tree) -> DependencyTree:
        """The tree as dependencies, with one root. Further heads of a phrase depend on its first.

        Args:
            tree: A bracketed tree in the scheme that the finder learned.

        >>> finder = neuraltb.heads("ptb/", paired="ptb.conllu")
        >>> finder.dependencies(neuraltb.read("gold.mrg")[0]).heads.count(0)
        1
        """
        view = View(tree)
        steps = climb(tree, partial(self._link, view))
        heads = governors(steps, len(tree.words))
        relations = ["dep" if head else self.root_relation for head in heads]
        if namer := self.models.get("relation"):
            for step in steps:
                children, head = view.children(step.phrase), step.links.index(HEAD)
                for child, governor in step.arcs():
                    word = step.phrase.children[child].head
                    relations[word] = namer.classify(arc(children, child, governor, head))
        tagger = self.models.get("tag")
        tags = [tagger.classify(view.word(*each)) for each in enumerate(relations)] if tagger else []
        return dependency_tree(tree, heads, relations, tags)

    def governors(self, parses: Sequence[Tree]) -> list[tuple[int, ...]]:
        """For each parse of one sentence, the head of each word, counted from 1. The root has 0.

        The parses have the same tags. A phrase that several of them share is judged once.
        """
        link = cache(partial(self._link, View(parses[0])))
        return [governors(climb(tree, link), len(tree.words)) for tree in parses]

    def head_children(self, tree: Tree) -> dict[tuple[int, int], list[tuple[int, int]]]:
        """For the span of each phrase with several children, the spans of those that are its heads."""
        view, found = View(tree), {}
        for phrase, links in climb(tree, partial(self._link, view)):
            heads = [first := links.index(HEAD)]
            if judge := self.models.get("cohead"):
                children = view.children(phrase)
                later = range(first + 1, len(children))
                heads += [at for at in later if judge.classify(cohead(children, at, first)) == "head"]
            spans = [(child.start, child.end) for child in phrase.children]
            found[spans[0][0], spans[-1][1]] = [spans[at] for at in heads]
        return found

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write a folder of JSON and safetensors, which may be given wherever `heads` is asked for.

        Args:
            folder: A new or empty one, or that of an earlier head finder, which is replaced.
        """
        if check_model_output(folder, KIND):
            say(f"Replacing the head finder in {folder}.")
        models = {name: {"classes": m.classes, "features": m.features} for name, m in self.models.items()}
        with atomic_folder(folder) as draft:
            write_manifest(draft, KIND, {"root_relation": self.root_relation, "models": models})
            (draft / WEIGHTS).write_bytes(save({name: model.weights for name, model in self.models.items()}))

    @classmethod
    def load(cls, folder: Path) -> "HeadFinder":
        with opened_model(folder, KIND) as manifest:
            weights, models = load_file(folder / WEIGHTS), {}
            for name in dict.fromkeys(["head", *manifest["models"]]):
                stored = manifest["models"][name]
                if unknown := set(stored["features"]) - set(TEMPLATES[name]):
                    raise ValueError(f"it has the unknown feature {min(unknown)!r}")
                models[name] = Maxent(stored["features"], stored["classes"], weights[name])
            return cls(models, manifest["root_relation"])

    def _link(self, view: View, phrase: Phrase) -> list[int]:
        children = view.children(phrase)
        head = int(self.models["head"].scores(children).argmax())
        if len(children) > 2 and "link" in self.models:
            return _attach(self.models["link"], children, head)
        return around(head, phrase)


def _attach(model: Maxent, children: Sequence[Facts], head: int) -> list[int]:
    """Take the likeliest arcs first, passing over any that would close a cycle."""
    arcs = []
    for child in range(len(children)):
        if child != head:
            options = reachable(child, head, len(children))
            scores = model.scores([arc(children, child, governor, head) for governor in options])[:, 0]
            costs = np.logaddexp.reduce(scores) - scores
            arcs += [(cost, child, governor) for cost, governor in zip(costs.tolist(), options, strict=True)]
    links = [HEAD] * len(children)
    for _, child, governor in sorted(arcs):
        if links[child] == HEAD:
            top = governor
            while links[top] != HEAD:
                top = links[top]
            if top != child:
                links[child] = governor
    return links
