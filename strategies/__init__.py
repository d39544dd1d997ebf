"""Hypothesis strategies for problems, sets and points, for use in any `@given` test."""

from ratecheck.strategies.public import convex_sets, points, problems

__all__ = ["convex_sets", "points", "problems"]
