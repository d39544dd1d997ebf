"""Gradient descent with SciPy's line search, against the strong Wolfe conditions and what follows from them."""

import sys
from collections.abc import Callable, Iterator
from typing import Any

from numpy.typing import NDArray
from scipy.optimize import line_search

import ratecheck

Point = NDArray[Any]


def wolfe_descent(
    f: Callable[[Point], float], grad: Callable[[Point], Point], x0: Point, c1: float, c2: float, N: int
) -> Iterator[Point]:
    x = x0
    yield x
    for _ in range(N):
        direction = -grad(x)
        step, *_, new_slope = line_search(f, grad, x, direction, c1=c1, c2=c2)
        # When it runs out of iterations it still returns a step, and only this last value says so.
        if new_slope is None:
            return
        x = x + step * direction
        yield x


def claim(id: str, holds: str, expect: str = "held") -> ratecheck.Claim:
    return ratecheck.Claim(
        id=id,
        function="smooth",
        method=wolfe_descent,
        where=[
            "0 < c1 <= 0.1",
            "0.2 <= c2 <= 0.9",
            "N == 1",
            "norm(x[1] - x[0]) > 0",
        ],  # the search found a step
        let={"g": "grad(x[0])", "gain": "f(x[0]) - f(x[1])"},
        holds=holds,
        expect=expect,
    )


CLAIMS = [
    claim("wolfe-decrease", "gain >= c1 * dot(g, x[0] - x[1])"),
    claim("wolfe-curvature", "abs(dot(grad(x[1]), g)) <= c2 * norm(g)**2"),
    claim("wolfe-step-length", "step[0] >= (1 - c2)/L"),
    claim("wolfe-step-length-1%-longer", "step[0] >= 1.01 * (1 - c2)/L", "violated"),
]

if __name__ == "__main__":
    results = ratecheck.check(CLAIMS)
    for result in results:
        print(ratecheck.Results([result]))
    sys.exit(0 if results.as_expected else 1)
