"""Training trees from saved pages that state known facts (Howlett and Curran, 2008)."""
