"""Tasks that ask for an iterative method."""
