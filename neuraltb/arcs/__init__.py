"""Dependencies as the target: scoring arcs, finding the best tree, and writing it as the target would."""
