"""Scores of brackets, by our own rules or exactly by EVALB's, and of dependencies."""

from neuraltb.evaluation.attachment import score_dependencies
from neuraltb.evaluation.attachment_score import AttachmentScore
from neuraltb.evaluation.punctuation import punctuation_tags
from neuraltb.evaluation.score import Counts, Score
from neuraltb.evaluation.scoring import evaluate, evaluate_files, score_sentences
from neuraltb.evaluation.significance import Difference, compare
from neuraltb.evaluation.standard import count_brackets

__all__ = [
    "AttachmentScore",
    "Counts",
    "Difference",
    "Score",
    "compare",
    "count_brackets",
    "evaluate",
    "evaluate_files",
    "punctuation_tags",
    "score_dependencies",
    "score_sentences",
]
