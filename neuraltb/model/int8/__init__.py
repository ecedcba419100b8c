"""Parsing with 8-bit integers on a CPU, where their matrix products are faster than those of floats.

Weights are rounded once, with a scale for each output. Inputs are rounded as they come, with one for each
row, so a sentence's scores do not depend on its batch. Training and stored models keep their floats.
"""
