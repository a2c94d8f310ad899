"""Model-labels real lines that came with no labels."""
