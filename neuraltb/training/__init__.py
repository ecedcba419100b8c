"""Training a parser with Lightning."""
