"""The methods, as a textbook writes them. A claim names one with hyphens, as in `gradient-descent`."""

from ratecheck.algorithms.gradient import (
    gradient_descent,
    projected_gradient,
    subgradient,
    subgradient_decaying,
)
from ratecheck.algorithms.line_searches import (
    backtracking,
    backtracking_half_gain,
    backtracking_shrink_first,
    backtracking_strict,
    exact_line_search,
)
from ratecheck.algorithms.momentum import heavy_ball, nesterov, nesterov_strongly_convex, optimised_gradient
from ratecheck.algorithms.span import random_span

__all__ = [
    "backtracking",
    "backtracking_half_gain",
    "backtracking_shrink_first",
    "backtracking_strict",
    "exact_line_search",
    "gradient_descent",
    "heavy_ball",
    "nesterov",
    "nesterov_strongly_convex",
    "optimised_gradient",
    "projected_gradient",
    "random_span",
    "subgradient",
    "subgradient_decaying",
]
