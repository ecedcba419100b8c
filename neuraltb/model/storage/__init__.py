"""Model folders, on disk and on the hub. No code in them is run."""
