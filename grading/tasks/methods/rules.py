"""The update rules. Each has switches that turn it into a known mistake; the defaults are the right rule."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ratecheck.grading.tasks.draws import Array

_MOST_SHRINKS = 200


@dataclass(frozen=True, eq=False)
class Inputs:
    f: Callable[[Array], float]
    grad: Callable[[Array], Array]
    project: Callable[[Array], Array]
    x0: Array
    step: Callable[[int], float]  # for a line search, the first size tried
    alpha: float = 0
    beta: float = 0
    slack: float = 0  # moves the line search's test, as rounding could


Rule = Callable[[Inputs], Iterator[Array]]


def fixed_steps(given: Inputs) -> Iterator[Array]:
    x = given.x0
    for k in count():
        yield x
        x = given.project(x - given.step(k) * given.grad(x))


def backtracking(
    given: Inputs,
    *,
    restart: bool = True,
    power: int = 2,
    most_shrinks: int = _MOST_SHRINKS,
    late: bool = False,
) -> Iterator[Array]:
    x, t = given.x0, given.step(0)
    while True:
        yield x
        value, g = given.f(x), given.grad(x)
        gain = given.alpha * np.linalg.norm(g) ** power
        value += given.slack * (1 + abs(value))
        t = given.step(0) if restart else t
        for _ in range(most_shrinks):
            if given.f(x - t * g) <= value - t * gain:
                break
            t *= given.beta
        x = x - t * (given.beta if late else 1) * g


def next_theta(theta: float) -> float:
    return (1 + math.sqrt(1 + 4 * theta * theta)) / 2


def nesterov(
    given: Inputs,
    *,
    theta: float = 1,
    recursion: Callable[[float], float] = next_theta,
    momentum: Callable[[float, float, int], float] = lambda theta, following, k: (theta - 1) / following,
    gradient_at_x: bool = False,
    step_from_x: bool = False,
    report_y: bool = False,
) -> Iterator[Array]:
    x = y = given.x0
    for k in count():
        yield y if report_y else x
        x_next = (x if step_from_x else y) - given.step(k) * given.grad(x if gradient_at_x else y)
        following = recursion(theta)
        y = x_next + momentum(theta, following, k) * (x_next - x)
        x, theta = x_next, following
