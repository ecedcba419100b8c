"""Parsing with more than the words: other parsers' opinions, and a user's constraints."""
