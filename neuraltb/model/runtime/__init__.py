"""Where a network runs: the device, its memory and its threads."""
