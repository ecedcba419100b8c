"""A conversion as people inspect it: drawn, reported on, and handed over for correction."""
