"""Labelled bracket scores, with breakdowns, by our own rules or exactly by EVALB's."""

from neuraltb.evaluation.punctuation import punctuation_tags
from neuraltb.evaluation.score import Counts, Score
from neuraltb.evaluation.scoring import evaluate, evaluate_files
from neuraltb.evaluation.significance import Difference, compare
from neuraltb.evaluation.standard import count_brackets

__all__ = [
    "Counts",
    "Difference",
    "Score",
    "compare",
    "count_brackets",
    "evaluate",
    "evaluate_files",
    "punctuation_tags",
]
