"""Editing constituency trees: the tree at hand, the person's edits, and what the model does after each."""
