"""The network and its input: sentences and source trees in, a score for each label on each span out."""
