"""From span scores to trees, with their confidence."""
