"""Teaching a head finder, from `-HD` marks or from the same sentences as dependencies."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from neuraltb.console import say
from neuraltb.errors import InputError, Location
from neuraltb.model.heads.features import TEMPLATES, View, arc, cohead, reachable
from neuraltb.model.heads.finder import HeadFinder
from neuraltb.model.heads.maxent import Lessons
from neuraltb.model.heads.phrases import HEAD, MARK, Phrase, around, climb, marked_heads
from neuraltb.treebank import DependencyTree, Tree, category
from neuraltb.treebank.pairing import match_pairs

# The share of trees that are seen without function tags, as a parser's k best trees have none.
WITHOUT_FUNCTIONS = 0.25


def learn_heads(
    trees: Sequence[Tree], paired: Sequence[DependencyTree] | None = None, seed: int = 1
) -> HeadFinder:
    """Learn from `paired` dependencies if there are any, and else from the children that are marked `-HD`."""
    lessons = {name: Lessons(templates) for name, templates in TEMPLATES.items()}
    roots, chance = Counter[str](), random.Random(seed)
    shown = [_without_functions(tree) if chance.random() < WITHOUT_FUNCTIONS else tree for tree in trees]
    if paired:
        if stray := next((each for each in paired if not isinstance(each, DependencyTree)), None):
            raise InputError("heads are learned from dependencies, and --paired has brackets", stray.location)
        for tree, twin in zip(shown, match_pairs(trees, paired), strict=True):
            if twin:
                _study_pair(tree, twin, lessons)
                roots.update(name for name, head in zip(twin.relations, twin.heads, strict=True) if not head)
        lack = "no paired tree has a phrase of two or more children"
    else:
        unmarked = sum(
            _study_marks(*each, lessons) for each in zip(shown, map(marked_heads, trees), strict=True)
        )
        if unmarked and lessons["head"]:
            say(f"Phrases that teach nothing, as no child is marked {MARK}: {unmarked:,}.")
        lack = f"mark head children with {MARK}, or give these sentences' dependencies with --paired"
    if not lessons["head"]:
        where = trees[0].location if trees else None
        raise InputError(f"there are no heads to learn from: {lack}", where and Location(where.file))
    say(f"Learning heads from {len(lessons['head']):,} phrases.")
    models = {name: each.learn(seed) for name, each in lessons.items() if each}
    del roots["_"]
    return HeadFinder(models, max(roots, key=roots.__getitem__, default="root"))


def _study_marks(tree: Tree, marks: Mapping[tuple[int, int], bool], lessons: Mapping[str, Lessons]) -> int:
    """Returns how many phrases have no marked child."""
    view = View(tree)

    def heads(phrase: Phrase) -> list[int]:
        return [at for at, child in enumerate(phrase.children) if marks[child.start, child.end]]

    unmarked = 0
    for phrase, links in climb(tree, lambda phrase: around(min(heads(phrase), default=0), phrase)):
        if not (marked := heads(phrase)):
            unmarked += 1
            continue
        children, first = view.children(phrase), links.index(HEAD)
        lessons["head"].add(children, first)
        for at in range(first + 1, len(children)):
            lessons["cohead"].add([cohead(children, at, first)], name="head" if at in marked else "dependent")
    return unmarked


def _study_pair(tree: Tree, twin: DependencyTree, lessons: Mapping[str, Lessons]) -> None:
    view, depths = View(tree), _depths(twin.heads)

    def true_links(phrase: Phrase) -> list[int]:
        """The head is the child nearest the root. It also takes each child whose governor is no sibling."""
        children = phrase.children
        head = min(range(len(children)), key=lambda at: depths[children[at].head])
        owners = {word + 1: at for at, child in enumerate(children) for word in range(child.start, child.end)}
        links = [owners.get(twin.heads[child.head], head) for child in children]
        return [HEAD if at == head else link for at, link in enumerate(links)]

    for step in climb(tree, true_links):
        children, head = view.children(step.phrase), step.links.index(HEAD)
        lessons["head"].add(children, head)
        for child, governor in step.arcs():
            options = reachable(child, head, len(children))
            if len(options) > 1 and governor in options:
                arcs = [arc(children, child, option, head) for option in options]
                lessons["link"].add(arcs, options.index(governor))
            word = step.phrase.children[child].head
            if twin.heads[word] and twin.relations[word] != "_":
                lessons["relation"].add([arc(children, child, governor, head)], name=twin.relations[word])
    for word, (tag, relation) in enumerate(zip(twin.tags, twin.relations, strict=True)):
        if tag != "_":
            lessons["tag"].add([view.word(word, relation)], name=tag)


def _depths(heads: Sequence[int]) -> list[int]:
    """How many arcs lead from each word up to a root."""
    depths = [0] * len(heads)
    for word, head in enumerate(heads):
        while head:
            depths[word] += 1
            head = heads[head - 1]
    return depths


def _without_functions(tree: Tree) -> Tree:
    return replace(tree, brackets=tuple(each._replace(label=category(each.label)) for each in tree.brackets))
