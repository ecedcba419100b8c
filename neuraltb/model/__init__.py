"""Trained models: the parser, the converter and the head finder, and their parts."""
