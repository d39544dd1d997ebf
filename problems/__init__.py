"""Functions, sets and norms with their constants."""
