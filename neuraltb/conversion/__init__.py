"""The ways to convert, one in each file."""
