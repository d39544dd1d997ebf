"""Known mistakes in methods, each as the rule that it amounts to."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate, count

import numpy as np

from ratecheck.grading.tasks.draws import Array
from ratecheck.grading.tasks.methods.rules import (
    Inputs,
    Rule,
    backtracking,
    fixed_steps,
    nesterov,
    next_theta,
)


def _with_step(size: Callable[[Inputs, int], float], rule: Rule = fixed_steps) -> Rule:
    return lambda given: rule(replace(given, step=lambda k: size(given, k)))


def _with_gradient(direction: Callable[[Inputs, Array], Array], rule: Rule) -> Rule:
    return lambda given: rule(replace(given, grad=lambda x: direction(given, x)))


def _normalised(given: Inputs, x: Array) -> Array:
    g = given.grad(x)
    return g / float(np.linalg.norm(g) or 1)


def _unprojected(given: Inputs) -> Iterator[Array]:
    return fixed_steps(replace(given, project=lambda x: x))


def _projects_first(given: Inputs) -> Iterator[Array]:
    x = given.x0
    for k in count():
        yield x
        x = given.project(x)
        x = x - given.step(k) * given.grad(x)


def _projects_start_of_step(given: Inputs) -> Iterator[Array]:
    return accumulate(
        count(), lambda x, k: given.project(x) - given.step(k) * given.grad(x), initial=given.x0
    )


def _general(rule: Rule) -> dict[str, Rule]:
    return {
        "The step goes uphill: check the sign in front of the gradient.": _with_gradient(
            lambda given, x: -given.grad(x), rule
        ),
        "The gradient is taken at x_0 every time, not at the current point.": _with_gradient(
            lambda given, x: given.grad(given.x0), rule
        ),
        "The gradient is scaled to length 1, which this method does not do.": _with_gradient(
            _normalised, rule
        ),
        "The step size is upside down: it multiplies where it should divide, or the reverse.": _with_step(
            lambda given, k: 1 / given.step(k), rule
        ),
    }


GRADIENT_DESCENT: dict[str, Rule] = {
    **_general(fixed_steps),
    "The step shrinks like 1/k; use the size that you are given.": _with_step(
        lambda given, k: given.step(k) / (k + 1)
    ),
    "The step shrinks like 1/sqrt(k); use the size that you are given.": _with_step(
        lambda given, k: given.step(k) / math.sqrt(k + 1)
    ),
    "The first step size is used for every step.": _with_step(lambda given, k: given.step(0)),
    "The step sizes are off by one: check where k starts.": _with_step(lambda given, k: given.step(k + 1)),
    "This is Nesterov's method, a different algorithm: there is no momentum here.": nesterov,
}
PROJECTED_GRADIENT: dict[str, Rule] = {
    "The step is not followed by a projection.": _unprojected,
    "The projection comes before the gradient step; it belongs after it.": _projects_first,
    "Only the old point is projected; project the result of the whole step.": _projects_start_of_step,
    "The projected point is reported, but the next step starts from the unprojected one.": lambda given: map(
        given.project, _unprojected(given)
    ),
    "The gradient is projected, not the new point.": _with_gradient(
        lambda given, x: given.project(given.grad(x)), _unprojected
    ),
    **GRADIENT_DESCENT,
}
# With the right sizes, step(0) is 1/mu.
SUBGRADIENT: dict[str, Rule] = {
    "The step sizes are off by one: k starts at 0, and the denominator has k + 2.": _with_step(
        lambda given, k: 2 * given.step(0) / (k + 1)
    ),
    "The step size is 1/(mu (k + 1)), which is a different schedule.": _with_step(
        lambda given, k: given.step(0) / (k + 1)
    ),
    "The factor 2 is missing from the step size.": _with_step(lambda given, k: given.step(k) / 2),
    "A bracket is missing in the step size: k + 2 multiplies instead of dividing.": _with_step(
        lambda given, k: 2 * given.step(0) * (k + 2)
    ),
    "A bracket is missing in the step size: mu multiplies k only, not k + 2.": _with_step(
        lambda given, k: 2 / (k / given.step(0) + 2)
    ),
    "The best point so far is reported; report every iterate, even when f goes up.": lambda given: accumulate(
        fixed_steps(given), lambda best, x: min(best, x, key=given.f)
    ),
    **GRADIENT_DESCENT,
}
BACKTRACKING: dict[str, Rule] = {
    "The step size is carried over; each iteration must restart from the initial size.": partial(
        backtracking, restart=False
    ),
    "The step is shrunk before the first test, so the initial size is never tried.": _with_step(
        lambda given, k: given.beta * given.step(0), backtracking
    ),
    "The step is shrunk once more after it has passed the test.": partial(backtracking, late=True),
    "The test uses the gradient's norm; it needs the squared norm.": partial(backtracking, power=1),
    "The step is shrunk at most once: the test needs a loop, not an if.": partial(
        backtracking, most_shrinks=1
    ),
    "There is no line search: the initial size is always taken.": fixed_steps,
    "The test accepts any decrease; it must ask for a sufficient one.": lambda given: backtracking(
        replace(given, alpha=0)
    ),
    "The sign in the test is wrong, so it lets f go up.": lambda given: backtracking(
        replace(given, alpha=-given.alpha)
    ),
    "The test asks for only half the required decrease.": lambda given: backtracking(
        replace(given, alpha=given.alpha / 2)
    ),
    "The constant of the test and the shrinking factor are swapped.": lambda given: backtracking(
        replace(given, alpha=given.beta, beta=given.alpha)
    ),
    "The search starts from 1; start it from the initial size that you are given.": _with_step(
        lambda given, k: 1, backtracking
    ),
    "The test has 1/2 in place of the constant that you are given.": lambda given: backtracking(
        replace(given, alpha=0.5)
    ),
    "The step is always halved; shrink it by the factor that you are given.": lambda given: backtracking(
        replace(given, beta=0.5)
    ),
}
NESTEROV: dict[str, Rule] = {
    "A bracket is misplaced in the theta recursion: after 1 comes 1.618, not 2.118.": partial(
        nesterov, recursion=lambda theta: 1 + math.sqrt(1 + 4 * theta * theta) / 2
    ),
    "The theta recursion does not square theta.": partial(
        nesterov, recursion=lambda theta: (1 + math.sqrt(1 + 4 * theta)) / 2
    ),
    "There is no momentum: this is plain gradient descent. Is theta ever updated?": fixed_steps,
    "The momentum uses the new theta where the old one belongs.": partial(
        nesterov, momentum=lambda theta, following, k: (following - 1) / following
    ),
    "The momentum divides by the old theta, not the new one.": partial(
        nesterov, momentum=lambda theta, following, k: (theta - 1) / theta
    ),
    "The momentum has the wrong sign.": partial(
        nesterov, momentum=lambda theta, following, k: (1 - theta) / following
    ),
    "The momentum is k/(k + 3), a different variant: use the theta recursion.": partial(
        nesterov, momentum=lambda theta, following, k: k / (k + 3)
    ),
    "Theta runs one step ahead: it starts at 1, so the first momentum is 0.": partial(
        nesterov, theta=next_theta(1)
    ),
    "Theta starts at 0; it must start at 1.": partial(nesterov, theta=0),
    "The gradient is taken at x; it belongs at the extrapolated point y.": partial(
        nesterov, gradient_at_x=True
    ),
    "The gradient step starts from x; it must start from the extrapolated point y.": partial(
        nesterov, step_from_x=True
    ),
    "The extrapolated points y are returned; return the gradient-step points x.": partial(
        nesterov, report_y=True
    ),
    **_general(nesterov),
}
