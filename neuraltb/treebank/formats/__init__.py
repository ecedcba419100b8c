"""One file a format, and `table.py`, which lists them."""
