"""PyProximal's projections onto the balls of three norms, and the simplex. Needs the extra "examples".

A projection is checked as a method that takes one step, from x[0] to its projection x[1].
"""

import sys
from collections.abc import Callable, Iterator
from typing import Any

from numpy.typing import NDArray
from pyproximal.projection import BoxProj, EuclideanBallProj, L1BallProj, SimplexProj

import ratecheck

Point = NDArray[Any]


def ball(x0: Point, r: float) -> list[Point]:
    return [x0, EuclideanBallProj(0.0, r)(x0)]


def box(x0: Point, r: float) -> list[Point]:
    return [x0, BoxProj(-r, r)(x0)]


def l1_ball(x0: Point, r: float) -> list[Point]:
    return [x0, L1BallProj(len(x0), r)(x0)]


def simplex(x0: Point, r: float) -> list[Point]:
    return [x0, SimplexProj(len(x0), r)(x0)]


def claim(
    id: str, method: Callable[..., Any], holds: str, *where: str, expect: str = "held"
) -> ratecheck.Claim:
    return ratecheck.Claim(
        id=id, function="convex", method=method, where=["N == 1", "r > 0", *where], holds=holds, expect=expect
    )


def by_formula(method: Callable[..., Any], p: str) -> Iterator[ratecheck.Claim]:
    """A point of the set that meets the Pythagorean inequality for every y in it is the projection."""
    name, inside = method.__name__, f"norm(y, {p}) <= r"
    pythagoras = "norm(x[1] - y)**2 + {} * norm(x[0] - x[1])**2 <= norm(x[0] - y)**2"
    yield claim(f"{name}-is-feasible", method, f"norm(x[1], {p}) <= r")
    yield claim(f"{name}-pythagoras", method, pythagoras.format(1), inside)
    yield claim(f"{name}-pythagoras-1%-better", method, pythagoras.format(1.01), inside, expect="violated")


# These two find a threshold by bisection, to xtol = 1e-5 by default, and every entry may be that far off.
BY_BISECTION = [
    claim("l1-ball-is-feasible", l1_ball, "norm(x[1], 1) <= r", expect="violated"),
    claim("l1-ball-is-nearly-feasible", l1_ball, "norm(x[1], 1) <= r + dim * 1e-5"),
    claim("simplex-sums-to-r", simplex, "norm(x[1], 1) == r", expect="violated"),
    claim("simplex-nearly-sums-to-r", simplex, "abs(norm(x[1], 1) - r) <= dim * 1e-5"),
]
CLAIMS = [*by_formula(ball, "2"), *by_formula(box, "inf"), *BY_BISECTION]

if __name__ == "__main__":
    results = ratecheck.check(CLAIMS)
    for result in results:
        print(ratecheck.Results([result]))
    sys.exit(0 if results.as_expected else 1)
