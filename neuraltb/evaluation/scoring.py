"""The entry points: each picks a way of counting, and the reading that goes with it."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import cast

from neuraltb.errors import InputError
from neuraltb.evaluation.alignment import check_alignment, over_words_of
from neuraltb.evaluation.attachment import score_dependencies
from neuraltb.evaluation.attachment_score import AttachmentScore
from neuraltb.evaluation.evalb import score_lines
from neuraltb.evaluation.lines import Line, as_line, parse_lines
from neuraltb.evaluation.parameters import read_parameters
from neuraltb.evaluation.score import Score
from neuraltb.evaluation.significance import compare, interval
from neuraltb.evaluation.standard import score_trees
from neuraltb.evaluation.subset import places_in, warn_unless_random, without_repeats
from neuraltb.evaluation.whole import score_whole
from neuraltb.files import display_name, expanded, read_text
from neuraltb.treebank import DependencyTree, Sentence, Tree, TreebankLike, read
from neuraltb.treebank.choice import FormatChoice
from neuraltb.treebank.reading import read_string

_NOT_FOR_EVALB = "EVALB's parameters count brackets, and these are dependencies: leave out --params"


def evaluate(
    gold: Sequence[Tree],
    predicted: Sequence[Tree],
    params: str | os.PathLike[str] | None = None,
    whole: bool = False,
) -> Score:
    """Score predicted trees against the gold trees of the same sentences, in the same order.

    Traces, function tags and the wrapper root are dropped, and punctuation is deleted by the gold tags.

    Args:
        gold: The true trees.
        predicted: The trees to score.
        params: An EVALB parameter file, to count exactly as EVALB does instead.
        whole: Score whole trees too. The two sides may then be tokenised differently.

    Raises:
        InputError: The two do not line up. The message names the first sentence that differs.
    """
    if whole:
        check_alignment(gold, predicted, retokenised=True)
        score = evaluate(gold, [*map(over_words_of, gold, predicted)], params)
        return replace(score, whole=score_whole(gold, predicted))
    if params is None:
        return score_trees(gold, predicted)
    return score_lines([*map(as_line, gold)], [*map(as_line, predicted)], read_parameters(params))


def score_sentences(
    gold: Sequence[Sentence],
    predicted: Sequence[Sentence],
    params: str | os.PathLike[str] | None = None,
    whole: bool = False,
) -> Score | AttachmentScore:
    """`evaluate` for brackets, and `score_dependencies` for dependencies."""
    if not has_dependencies(gold, predicted):
        return evaluate(cast(Sequence[Tree], gold), cast(Sequence[Tree], predicted), params, whole)
    if params is not None:
        raise InputError(_NOT_FOR_EVALB, gold[0].location)
    arcs = cast(Sequence[DependencyTree], gold), cast(Sequence[DependencyTree], predicted)
    return score_dependencies(*arcs, punctuation=not whole)


def has_dependencies(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> bool:
    """Whether both sides are dependencies. One of each kind is refused."""
    kinds = {True: "dependencies", False: "brackets"}
    wanted = bool(gold) and isinstance(gold[0], DependencyTree)
    for sentence in chain(gold, predicted) if gold else ():
        if isinstance(sentence, DependencyTree) != wanted:
            cause = f"these are {kinds[not wanted]}, and cannot be scored against the gold {kinds[wanted]}"
            raise InputError(cause, sentence.location)
    return wanted


def evaluate_files(
    gold: TreebankLike,
    predicted: TreebankLike,
    params: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    against: TreebankLike | None = None,
    format: str | None = None,
    whole: bool = False,
    subset: bool = False,
) -> Score | AttachmentScore:
    """`score_sentences` for files, folders or anything else that `read` takes.

    With `params`, a file of one tree a line is read as EVALB reads it, blank lines and all.
    """
    outputs = [predicted] if against is None else [predicted, against]
    choice = FormatChoice.of(format, is_strict=False)
    scores: list[Score | AttachmentScore] = []
    if params is None or whole or subset:
        truths: Sequence[Sentence] = read(gold, encoding=encoding, format=choice)
        truths = without_repeats(truths) if subset else truths
        for output in outputs:
            trees = read(output, encoding=encoding, format=choice)
            has_dependencies(truths, trees)  # Name the wrong kind, and not some sentence that it lacks.
            scored = [trees[place] for place in places_in(trees, truths)] if subset else trees
            score = score_sentences(truths, scored, params, whole)
            scores.append(replace(score, interval=interval(score, len(trees))) if subset else score)
        if subset:
            warn_unless_random(truths)
    else:
        parameters, lines = read_parameters(params, encoding), _read_lines(gold, encoding, choice)
        scores += (score_lines(lines, _read_lines(each, encoding, choice), parameters) for each in outputs)
    score, *others = scores
    if others and len(others[0].by_sentence) != len(score.by_sentence):
        raise InputError("the two outputs cannot be paired: only one of them has the gold file's blank lines")
    return replace(score, difference=compare(score, others[0])) if others else score


def _read_lines(source: TreebankLike, encoding: str | None, choice: FormatChoice) -> list[Line]:
    if (
        isinstance(source, str | os.PathLike)
        and not expanded(source).is_dir()
        and not choice.name_for(source)
    ):
        text, name = read_text(source, encoding), display_name(source)
        if lines := parse_lines(text, name):
            return lines
        if not expanded(source).is_file():  # A pipe cannot be read a second time.
            source = read_string(text, name)
    trees = read(source, encoding=encoding, format=choice)
    if arcs := next((each for each in trees if isinstance(each, DependencyTree)), None):
        raise InputError(_NOT_FOR_EVALB, arcs.location)
    return [as_line(tree) for tree in trees if isinstance(tree, Tree)]
