"""Mutants of a claim, which show what its hypotheses are needed for and how much room its bound has."""
