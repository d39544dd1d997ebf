"""PyProximal's proximal gradient method against the textbook rates. Needs the extra "examples"."""

import sys
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray
from pyproximal import ProxOperator
from pyproximal.optimization.primal import ProximalGradient

import ratecheck

Point = NDArray[Any]


class Smooth(ProxOperator):  # type: ignore[misc]
    def __init__(self, f: Callable[[Point], float], grad: Callable[[Point], Point]) -> None:
        super().__init__(hasgrad=True)
        self._f, self._grad = f, grad

    def __call__(self, x: Point) -> float:
        return self._f(x)

    def grad(self, x: Point) -> Point:
        return self._grad(x)


class Indicator(ProxOperator):  # type: ignore[misc]
    """Of a convex set. Its proximal map is the projection."""

    def __init__(self, project: Callable[[Point], Point]) -> None:
        super().__init__()
        self._project = project

    def __call__(self, x: Point) -> float:
        return 0.0

    def prox(self, x: Point, tau: float) -> Point:
        return self._project(x)


def proximal_gradient(
    f: Callable[[Point], float],
    grad: Callable[[Point], Point],
    project: Callable[[Point], Point],
    x0: Point,
    L: float,
    N: int,
    acceleration: str | None = None,
) -> list[Point]:
    iterates = [x0]
    ProximalGradient(
        Smooth(f, grad),
        Indicator(project),
        x0,
        tau=1 / L,
        niter=N,
        acceleration=acceleration,
        callback=lambda x: iterates.append(x.copy()),
    )
    return iterates


def fista(
    f: Callable[[Point], float],
    grad: Callable[[Point], Point],
    project: Callable[[Point], Point],
    x0: Point,
    L: float,
    N: int,
) -> list[Point]:
    return proximal_gradient(f, grad, project, x0, L, N, acceleration="fista")


def claim(id: str, method: Callable[..., Any], bound: str, expect: str = "held") -> ratecheck.Claim:
    return ratecheck.Claim(
        id=id,
        function="smooth-convex",
        set="closed-convex",
        method=method,
        holds=f"f(x[N]) - f_star <= {bound}",
        expect=expect,
    )


CLAIMS = [
    claim("proximal-gradient-rate", proximal_gradient, "L*R**2 / (4*N)"),
    claim("proximal-gradient-rate-1%-better", proximal_gradient, "0.99 * L*R**2 / (4*N)", "violated"),
    claim("fista-rate", fista, "2*L*R**2 / (N + 1)**2"),
]

if __name__ == "__main__":
    results = ratecheck.check(CLAIMS)
    for result in results:
        print(ratecheck.Results([result]))
    sys.exit(0 if results.as_expected else 1)
