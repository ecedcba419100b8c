"""Whole trees: what the target's annotators write beyond brackets, predicted after the chart."""
