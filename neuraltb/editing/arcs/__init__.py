"""Editing dependency trees: arcs, relations, tags and the other columns of a word."""
