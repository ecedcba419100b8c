"""Round brackets: one reader and one writer, and the dialects as data."""
