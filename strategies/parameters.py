"""Drawing one parameter from the range that the hypotheses leave it, ends included."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from ratecheck.claims import limits
from ratecheck.claims.evaluate import evaluate
from ratecheck.claims.exact_scene import ExactScene
from ratecheck.claims.plan import Bound, Variable
from ratecheck.claims.rough_scene import RoughScene
from ratecheck.claims.vocabulary import CONSTANTS
from ratecheck.problems.exact import Exact, Rational, to_float
from ratecheck.problems.rationals import rounded
from ratecheck.strategies import grids
from ratecheck.strategies.curves import onto_curves
from ratecheck.strategies.grids import Grid
from ratecheck.strategies.source import Source


class NoRoom(Exception):
    """The choices so far leave this parameter no value."""


class End(NamedTuple):
    value: Rational
    strict: bool


def _end(bounds: Sequence[Bound], scene: ExactScene, *, lower: bool) -> End | None:
    """The tightest bound, moved inward if it is irrational."""
    ends = []
    for bound in bounds:
        if bound.value.is_Rational:
            value = Exact(fmpq(bound.value.p, bound.value.q))
        elif bound.needs_run:
            rough = evaluate(bound.value, RoughScene(scene.statement, scene.instance))
            value = Exact(fmpq(*float(rough.value).as_integer_ratio())).widened(16 * rough.error)
        else:
            value = evaluate(bound.value, scene)
        ends.append(End(rounded(value, up=lower), bound.strict))
    if len(ends) == 1:
        return ends[0]
    return max(ends, key=lambda end: (end.value if lower else -end.value, end.strict), default=None)


def draw_parameter(source: Source, variable: Variable, scene: ExactScene) -> Rational:
    """Raises `NoRoom`, or ArithmeticError where a bound is undefined."""
    low, high = _end(variable.lower, scene, lower=True), _end(variable.upper, scene, lower=False)
    if variable.name == "R" and (low is None or low.value < 0):
        low = End(fmpq(0), high is None or high.value > 0)
    grid, place = (
        _whole_range(variable.name, low, high)
        if variable.whole
        else _real_range(source, variable.name, low, high, scene)
    )
    value = place(source(variable.name, grid) if len(grid.values) > 1 else grid.values[0])
    method = scene.statement.setting.method
    open_ends = (to_float(end.value) for end in (low, high) if end and end.strict)
    if method and not method.is_built_in and to_float(value) in open_ends:
        raise NoRoom  # in floats it is on the end, and the user's code may rightly refuse that
    if variable.curves:
        value = onto_curves(source, variable, scene, value, _probes(variable, grid, place))
        if value is None:
            raise NoRoom
    return value


def _probes(variable: Variable, grid: Grid, place: Callable[[Rational], Rational]) -> list[Rational]:
    if variable.whole:
        return sorted({place(fmpq(offset)) for offset in range(200)})
    # An unbounded parameter may have been drawn on a scale far from the one that the curves allow.
    signs = {value / abs(value) for value in grid.values if value} if grid.kind is grids.Kind.SIZE else set()
    return sorted(
        map(place, {*grid.values, *(sign * fmpq(10) ** power for sign in signs for power in range(-15, 16))})
    )


def _whole_range(name: str, low: End | None, high: End | None) -> tuple[Grid, Callable[[Rational], Rational]]:
    last = None if high is None else int(high.value.ceil() - 1 if high.strict else high.value.floor())
    if low is None:
        first = -4 if last is None else last - 20
    else:
        first = int(low.value.floor() + 1 if low.strict else low.value.ceil())
    limit = min((end for end in (last, limits.LARGEST.get(name)) if end is not None), default=None)
    if limit is not None and first > limit:
        raise NoRoom
    if first == limit:
        return grids.indices(1), lambda _: fmpq(first)
    top = grids.COUNT.ends[1]

    def place(offset: Rational) -> Rational:
        if limit is None:
            return first + offset
        # Wrapping round spreads the long draws over a short range.
        return fmpq(
            limit if last is not None and offset == top else first + int(offset) % (limit - first + 1)
        )

    return grids.DIMENSION if name == "dim" else grids.COUNT, place


def _real_range(
    source: Source, name: str, low: End | None, high: End | None, scene: ExactScene
) -> tuple[Grid, Callable[[Rational], Rational]]:
    if low and high:
        start, width = low.value, high.value - low.value
        if width < 0 or (width == 0 and (low.strict or high.strict)):
            raise NoRoom
        return grids.PLACE[low.strict, high.strict] if width else grids.indices(
            1
        ), lambda u: start + u * width
    end = low or high
    if end is None:
        unit = _unit(source, name, scene)
        return grids.SIGNED, lambda value: value * unit
    unit = (abs(end.value) or _unit(source, name, scene)) * (1 if low else -1)
    grid = grids.SIZE_OR_ZERO if not end.strict else grids.CONSTANT if name in CONSTANTS else grids.SIZE
    return grid, lambda size: end.value + size * unit


def _unit(source: Source, name: str, scene: ExactScene) -> Rational:
    """A scale for an unbounded parameter. It may be a pure number, a step size or a curvature."""
    problem = scene.instance.problem
    constant = problem.L or problem.mu or problem.B
    if name in CONSTANTS or constant is None:
        return fmpq(1)
    return source.pick(f"{name} unit", (1 / constant, fmpq(1), constant), (2, 1, 1))
