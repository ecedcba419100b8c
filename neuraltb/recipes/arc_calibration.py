"""Measuring how overconfident a dependency converter is."""

from collections.abc import Sequence
from dataclasses import replace

from neuraltb.arcs.analysis import Analysis
from neuraltb.arcs.arc_scorer import ArcScorer
from neuraltb.arcs.converter import SourceModel
from neuraltb.conversion.arc_models import ArcMethod
from neuraltb.evaluation.estimate import CALIBRATING, measured_calibration
from neuraltb.model.parser import Parser
from neuraltb.recipes.corpora import Corpora
from neuraltb.sampling import evenly_spaced
from neuraltb.treebank import Sentence, text_key
from neuraltb.treebank.assessment import Calibration

FEWEST_PAIRS = 50  # Fewer would not repay the training.
TRIAL_EPOCHS, MOST_WORDS = {"all": 3}, 60_000
LEAST_PAIRED = 0.9  # Else the trial, which learns from pairs alone, says little of the converter.


def arc_calibration(
    model: SourceModel, parser: Parser, corpora: Corpora, sources: Sequence[Sentence], seed: int
) -> Calibration | None:
    """`model` has learned from the development pairs, so a trial scorer is trained without them."""
    held_out = evenly_spaced([(e.guide, e.arcs) for e in corpora.dev if e.guide and e.arcs], CALIBRATING)
    pairs = [(each.guide, each.arcs) for each in corpora.target if each.guide and each.arcs]
    learned = {text_key(each.words) for each in (*corpora.target, *corpora.dev)}
    sample = evenly_spaced([each for each in sources if text_key(each.words) not in learned], CALIBRATING)
    if min(len(held_out), len(sample)) < FEWEST_PAIRS or len(pairs) < LEAST_PAIRED * len(corpora.target):
        return None
    lessons = [
        (model.view(source, tree.words), Analysis.of(tree, False))
        for source, tree in evenly_spaced(pairs, MOST_WORDS, sum(len(tree.words) for _, tree in pairs))
    ]
    arcs = ArcScorer.trained(lessons, parser.network.batcher.scheme.arc_labels, TRIAL_EPOCHS, seed)
    trial, last = ArcMethod(replace(model, arcs=arcs, tagger=None)), ArcMethod(replace(model, tagger=None))
    return measured_calibration(
        [tree for _, tree in held_out],
        trial.convert(parser, [source for source, _ in held_out], "Calibrating"),
        *(each.convert(parser, sample, "Calibrating") for each in (trial, last)),
    )
