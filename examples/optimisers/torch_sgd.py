"""`torch.optim.SGD` on full gradients, with and without momentum, in both precisions. Needs the extra "torch"."""

import functools
import sys
from collections.abc import Callable, Iterator
from typing import Any

import torch
from numpy.typing import NDArray

import ratecheck

Point = NDArray[Any]


def sgd(
    dtype: torch.dtype, grad: Callable[[Point], Point], x0: Point, t: float, N: int, beta: float = 0.0
) -> Iterator[Point]:
    x = torch.tensor(x0, dtype=dtype)
    optimiser = torch.optim.SGD([x], lr=t, momentum=beta)
    yield x.numpy()
    for _ in range(N):
        x.grad = torch.tensor(grad(x.numpy()), dtype=dtype)
        optimiser.step()
        yield x.numpy()


def claims(dtype: torch.dtype) -> Iterator[ratecheck.Claim]:
    name = str(dtype).removeprefix("torch.")
    for suffix, share, expect in (("", "1", "held"), ("-1%-better", "0.99", "violated")):
        claim = functools.partial(
            ratecheck.Claim, function="smooth-convex", method=functools.partial(sgd, dtype), expect=expect
        )
        yield claim(
            id=f"sgd-{name}-rate{suffix}",
            where="0 < t <= 1/L",
            holds=f"f(x[N]) - f_star <= {share} * R**2 / (4*N*t + 2/L)",
        )
        # The second step is the first that has momentum. A linear piece of f makes it as long as it can be.
        yield claim(
            id=f"momentum-{name}-second-step{suffix}",
            where=["0 < t <= 1/L", "0 < beta < 1", "N == 2"],
            holds=f"norm(x[2] - x[1]) <= {share} * (1 + beta) * t * norm(grad(x[0]))",
        )


CLAIMS = [*claims(torch.float64), *claims(torch.float32)]

if __name__ == "__main__":
    results = ratecheck.check(CLAIMS)
    for result in results:
        print(ratecheck.Results([result]))
    sys.exit(0 if results.as_expected else 1)
