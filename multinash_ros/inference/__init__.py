"""From poses to a belief over modes, and the decision to commit."""
