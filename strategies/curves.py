"""Meeting hypotheses that could not be solved for a parameter, by finding their edges numerically."""

import math
from collections.abc import Callable
from itertools import pairwise

from flint import fmpq

from ratecheck.claims.evaluate import COMPARE, evaluate
from ratecheck.claims.exact_scene import ExactScene, NeedsFloats
from ratecheck.claims.expressions import Relation
from ratecheck.claims.plan import Variable
from ratecheck.problems.exact import Exact, Rational
from ratecheck.problems.rationals import nearby
from ratecheck.strategies.source import Source

_HALVINGS = 44


def onto_curves(
    source: Source, variable: Variable, scene: ExactScene, drawn: Rational, probes: list[Rational]
) -> Rational | None:
    """The drawn value if it meets the variable's curves, and otherwise one that does, often on an edge."""

    def difference(curve: Relation, value: Rational) -> Exact | None:
        source.effort += 1
        trial = ExactScene(scene.statement, scene.instance)
        trial.values = {**scene.values, variable.name: Exact(value)}
        try:
            return evaluate(curve.left, trial) - evaluate(curve.right, trial)  # type: ignore[no-any-return]
        except (ArithmeticError, NeedsFloats):
            return None

    def fits(value: Rational) -> bool:
        gaps = ((curve.op, difference(curve, value)) for curve in variable.curves)
        try:
            return all(gap is not None and COMPARE[op](gap, 0) for op, gap in gaps)
        except ArithmeticError:
            return False

    def estimate(curve: Relation) -> Callable[[float], float]:
        def at(value: float) -> float:
            gap = difference(curve, fmpq(*value.as_integer_ratio()))
            return math.inf if gap is None else gap.approx()

        return at

    if fits(drawn):
        return drawn
    candidates = set(probes)
    if not variable.whole:
        marks = sorted(mark for curve in variable.curves for mark in _landmarks(estimate(curve), probes))
        marks += [(a + b) / 2 for a, b in pairwise(marks)]
        near = {nearby(mark * (1 + nudge), digits) for mark in marks for nudge, digits in _APPROACHES}
        candidates |= {value for value in near if probes[0] <= value <= probes[-1]}
    fitting = sorted(filter(fits, candidates))
    if not fitting:
        return None
    edge = source.pick(f"{variable.name} edge", (0, -1, None))
    return fitting[edge] if edge is not None else min(fitting, key=lambda value: abs(value - drawn))


# An edge is tried as a short fraction, which it often is, and from just either side.
_APPROACHES = ((0, 3), (0, 6), (1e-9, 12), (-1e-9, 12))


def _landmarks(gap: Callable[[float], float], probes: list[Rational]) -> list[float]:
    """Where `gap` is least, which finds a range that falls between two probes, and where it crosses zero."""
    points = [float(probe) for probe in probes]
    lowest = min(range(len(points)), key=lambda index: gap(points[index]))
    a, b = points[max(lowest - 1, 0)], points[min(lowest + 1, len(points) - 1)]
    for _ in range(_HALVINGS):
        third = (b - a) / 3
        a, b = (a, b - third) if gap(a + third) < gap(b - third) else (a + third, b)
    marks = [a]
    signs = [(point, gap(point) > 0) for point in sorted([*points, a])]
    for (a, above), (b, next_above) in pairwise(signs):
        if above != next_above:
            for _ in range(_HALVINGS):
                middle = (a + b) / 2
                a, b = (middle, b) if (gap(middle) > 0) == above else (a, middle)
            marks.append(a)
    return marks
