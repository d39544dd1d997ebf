"""How far a class of functions takes one case of a claim."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ratecheck.checking.worst.forms import F_STAR, ONE, Form
from ratecheck.checking.worst.program import BOTTOM, TOP, Program
from ratecheck.checking.worst.rows import Rows
from ratecheck.checking.worst.sdp import TOLERANCE, Sdp, Solution, Status
from ratecheck.checking.worst.solve import Meter, solve
from ratecheck.problems.arithmetic import Array
from ratecheck.problems.exact import precision

_OUTSIZED = 1e3
_CHEAP = 16  # vectors
_NOISE = 1e-7  # in the scaled program
_TRUSTED = 1e-5  # the relative error past which a share is not reported


class Posed(NamedTuple):
    sdp: Sdp
    core: Array
    unit: float  # what the value 1 stands for
    divisors: Array  # what the inequalities of `Program.names` were divided by to make the rows


@dataclass(frozen=True)
class Measurement:
    program: Program
    is_ratio: bool
    solution: Solution
    border: float  # the value past which the case is false
    drift: float = 0.0  # how far the value still moved, relatively, if the solution never stopped growing

    @property
    def excess(self) -> float:
        return self.solution.value - self.border

    @property
    def is_suspect(self) -> bool:
        return bool(self.excess > (_NOISE + 30 * self.solution.error) * max(1.0, self.border))

    @property
    def is_outsized(self) -> bool:
        return bool(self.solution.error < 1e-2 and np.diag(self.solution.gram).max() > _OUTSIZED)

    @property
    def clearness(self) -> float:
        """By how much the case is false, relative to the size of its terms."""
        return self.excess / self.border if self.is_ratio else self.excess

    @property
    def bound(self) -> float | None:
        """The large side. Where it is a multiple of one quantity, such as R or the first gap, that is 1."""
        form = self.program.case.larges[0]
        coefficients = [*(c for c, _, _ in form.products), *form.scalars.values()]
        if not self.is_ratio or len(coefficients) != 1:
            return None
        return float(coefficients[0]) ** (0.5 if self.program.case.squared else 1)  # type: ignore[no-any-return]

    @property
    def share(self) -> float | None:
        """The largest value of the small side over the large one, if it is known well."""
        value, error = self.solution.value, self.solution.error
        if not (self.is_ratio and np.isfinite(value)) or not error * max(1.0, abs(value)) <= _TRUSTED * max(
            self.border, value
        ):
            return None
        ratio = max(value, 0.0) / self.border
        return float(np.sqrt(ratio) if self.program.case.squared else ratio)


def _posed(
    program: Program, sides: list[Rows], units: tuple[float, float], extra: list[Rows], gain: Array
) -> Posed:
    """The terms of a minimum may differ by many orders of magnitude, so each side's rows are scaled too."""
    sizes = [np.maximum(side.sizes(), 1) for side in sides]
    rows = Rows.stack(
        [program.body, *(side.times(1 / size) for side, size in zip(sides, sizes, strict=True)), *extra]
    )
    more, size = len(rows) - len(program.body), len(program.sizes)
    equal = np.concatenate([program.equal, np.zeros(more, dtype=bool)])
    core = np.concatenate([program.core, np.ones(more, dtype=bool)])
    divisors = np.concatenate([program.row_sizes, sizes[0] * units[0], sizes[1] * units[1]])
    return Posed(Sdp(rows, equal, gain, np.zeros((size, size))), core, units[0], divisors)


def _side(rows: Rows, factor: float, level: Array) -> Rows:
    scaled = rows.times(np.full(len(rows), factor))
    return replace(scaled, scalars=scaled.scalars + level)


def _small_size(program: Program) -> float:
    sizes = program.smalls.sizes()
    return float(sizes[sizes > 0].min()) if sizes.any() else 0.0


def as_ratio(program: Program) -> Posed:
    """The greatest small side, when the large one is at most 1."""
    small, large, top = _small_size(program) or 1.0, program.larges.sizes().max(), program.column(TOP)
    larges = replace(_side(program.larges, -1 / large, 0 * top), constant=np.ones(len(program.larges)))
    posed = _posed(program, [_side(program.smalls, 1 / small, -top), larges], (small, large), [], top)
    posed.sdp.equal[-1] = len(larges) == 1 and _is_constant(program.case.larges[0])
    return posed._replace(unit=small / large)


def as_difference(program: Program, factor: float = 1.0, *, bounded: bool = True) -> Posed:
    """The greatest excess of the small side over `factor` times the large one. It is 0 if the case holds."""
    unit = max(_small_size(program), factor * program.larges.sizes().max()) or 1.0
    top, bottom, size = program.column(TOP), program.column(BOTTOM), len(program.sizes)
    sides = [_side(program.smalls, 1 / unit, -top), _side(program.larges, -factor / unit, bottom)]
    extra, nothing = [], np.zeros((0, size))
    if bounded:
        extra.append(Rows.single(-program.column(ONE) / size, 1.0, -np.eye(size) / size, np.eye(size)))
        if F_STAR in program.columns:
            extra += [Rows.single(sign * program.column(F_STAR), 1.0, nothing, nothing) for sign in (1, -1)]
    return _posed(program, sides, (unit, unit), extra, top - bottom)


def _is_constant(form: Form) -> bool:
    return not form.products and set(form.scalars) == {ONE}


def _ratio(program: Program, meter: Meter, below: float, resizings: int) -> Measurement:
    """A solution that is far larger than expected is solved for again, in sizes that suit it."""
    sdp, core, unit, _ = as_ratio(program)
    found = solve(sdp, core, meter, enough=below ** (1 + program.case.squared) / unit)
    measured = Measurement(program, True, found, 1 / unit)
    if not (resizings and measured.is_outsized):
        return measured
    again = _ratio(program.resized(found.gram, found.scalars), meter, below, resizings - 1)
    if not again.solution.error < 1e-5:
        return replace(measured, drift=np.inf if np.isinf(again.solution.value) else 1e-4)
    if resizings > 1 or not again.is_outsized:
        return again
    before, after = (each.solution.value / each.border for each in (measured, again))
    return replace(again, drift=abs(after - before) / max(abs(after), abs(before), 1e-300))


def measure(program: Program, meter: Meter, *, below: float = 0.0) -> Measurement:
    """Once the share is known to be under `below`, the solve may stop at a relaxation."""
    if program.case.is_bound and program.larges.sizes().max() > 0:
        found = _ratio(program, meter, below, 0)
        if found.is_outsized and not (found.is_suspect and found.share) and len(program.sizes) <= _CHEAP:
            again = _ratio(program.resized(found.solution.gram, found.solution.scalars), meter, below, 0)
            found = found if again.share is None else again
        if found.share is not None or found.solution.status is Status.INFEASIBLE:
            return found
    sdp, core, *_ = as_difference(program)
    return Measurement(program, False, solve(sdp, core, meter, enough=_NOISE), 0.0)


class Greatest(NamedTuple):
    value: float
    status: Status
    error: float


def greatest(program: Program) -> Greatest:
    """The largest ratio of a case's sides, whose large side is 1 unless the measure is a quotient."""
    measured = _ratio(program, Meter(), 0.0, 3)
    found, unit = measured.solution, 1 / measured.border
    if (found.status is Status.INACCURATE or measured.drift) and _has_ray(program):
        return Greatest(np.inf, Status.UNBOUNDED, 0.0)
    if not np.isfinite(found.value):
        return Greatest(found.value, found.status, np.inf if found.status is Status.INACCURATE else 0.0)
    # Where a solver stalls, its value is usually off by the square root of its residuals.
    miss = max(found.error, TOLERANCE) if found.status is Status.SOLVED else np.sqrt(found.error)
    error = max(miss * max(1.0, abs(found.value)), measured.drift * abs(found.value))
    if found.status is Status.SOLVED and abs(found.value) <= 10 * miss:
        value, error, status = 0.0, 10 * error * unit, Status.SOLVED
    else:
        status = Status.SOLVED if error <= _TRUSTED / 2 * abs(found.value) else Status.INACCURATE
        value, error = found.value * unit, error * unit
    if program.case.squared:
        root = np.sqrt(max(value, 0.0))
        value, error = root, np.sqrt(max(value, 0.0) + error) - root
    return Greatest(float(value), status, float(error))


def _has_ray(program: Program) -> bool:
    """Whether the small side can be positive with every constant at zero, and so be scaled up without end."""
    if not _is_constant(program.case.larges[0]):
        return False
    sdp, core, *_ = as_difference(program, 0.0)
    rows = replace(sdp.rows, scalars=sdp.rows.scalars * (1 - program.column(ONE)))
    found = solve(replace(sdp, rows=rows), core, Meter(), enough=_NOISE)
    return bool(found.value > 1e-4 + 100 * found.error)


@contextmanager
def quietly() -> Iterator[None]:
    """The precision that balls need, and no warnings about overflow, which shows in a solve's status."""
    with precision(), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
