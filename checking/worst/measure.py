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

_NOISE = 1e-7  # in the scaled program
_TRUSTED = 1e-5  # the relative error past which a share is not reported


class Posed(NamedTuple):
    sdp: Sdp
    core: Array
    unit: float  # what the value 1 stands for


@dataclass(frozen=True)
class Measurement:
    program: Program
    is_ratio: bool
    solution: Solution
    border: float  # the value past which the case is false

    @property
    def excess(self) -> float:
        return self.solution.value - self.border

    @property
    def is_suspect(self) -> bool:
        return bool(self.excess > (_NOISE + 30 * self.solution.error) * max(1.0, self.border))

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


def _joined(program: Program, extra: list[Rows], gain: Array, unit: float) -> Posed:
    rows = Rows.stack([program.body, *extra])
    more, size = len(rows) - len(program.body), len(program.sizes)
    equal = np.concatenate([program.equal, np.zeros(more, dtype=bool)])
    core = np.concatenate([program.core, np.ones(more, dtype=bool)])
    return Posed(Sdp(rows, equal, gain, np.zeros((size, size))), core, unit)


def _side(rows: Rows, factor: float, level: Array) -> Rows:
    scaled = rows.times(np.full(len(rows), factor))
    return replace(scaled, scalars=scaled.scalars + level)


def as_ratio(program: Program) -> Posed:
    """The greatest small side, when the large one is at most 1."""
    small, large = program.smalls.sizes().min() or 1.0, program.larges.sizes().max()
    top = program.column(TOP)
    larges = replace(_side(program.larges, -1 / large, 0 * top), constant=np.ones(len(program.larges)))
    posed = _joined(program, [_side(program.smalls, 1 / small, -top), larges], top, small / large)
    posed.sdp.equal[-1] = len(larges) == 1 and _is_constant(program.case.larges[0])
    return posed


def as_difference(program: Program, factor: float = 1.0, *, bounded: bool = True) -> Posed:
    """The greatest excess of the small side over `factor` times the large one. It is 0 if the case holds."""
    unit = max(program.smalls.sizes().max(), program.larges.sizes().max()) or 1.0
    top, bottom, size = program.column(TOP), program.column(BOTTOM), len(program.sizes)
    extra = [_side(program.smalls, 1 / unit, -top), _side(program.larges, -factor / unit, bottom)]
    if bounded:
        extra.append(Rows.single(-program.column(ONE) / size, 1.0, -np.eye(size) / size, np.eye(size)))
        if F_STAR in program.columns:
            nothing = np.zeros((0, size))
            extra += [Rows.single(sign * program.column(F_STAR), 1.0, nothing, nothing) for sign in (1, -1)]
    return _joined(program, extra, top - bottom, unit)


def _is_constant(form: Form) -> bool:
    return not form.products and set(form.scalars) == {ONE}


def measure(program: Program, meter: Meter, *, below: float = 0.0) -> Measurement:
    """Once the share is known to be under `below`, the solve may stop at a relaxation."""
    model = program.scene.model
    gaps = (i for form in program.case.larges for kind, i in form.scalars if kind == "gap")
    is_bound = program.case.is_bound and all(model.contains(model.points[i].u) for i in gaps)
    if is_bound and program.larges.sizes().max() > 0:
        sdp, core, unit = as_ratio(program)
        enough = below ** (1 + program.case.squared) / unit
        found = Measurement(program, True, solve(sdp, core, meter, enough=enough), 1 / unit)
        if found.share is not None or found.solution.status is Status.INFEASIBLE:
            return found
    sdp, core, _ = as_difference(program)
    return Measurement(program, False, solve(sdp, core, meter, enough=_NOISE), 0.0)


class Greatest(NamedTuple):
    value: float
    status: Status
    error: float


def greatest(program: Program) -> Greatest:
    """The largest small side of a case whose large side is 1."""
    sdp, core, unit = as_ratio(program)
    found = solve(sdp, core, Meter())
    if found.status is Status.INACCURATE and _has_ray(program):
        return Greatest(np.inf, Status.UNBOUNDED, 0.0)
    if not np.isfinite(found.value):
        return Greatest(found.value, found.status, np.inf if found.status is Status.INACCURATE else 0.0)
    error = max(found.error, TOLERANCE) * max(1.0, abs(found.value))
    is_zero = found.status is Status.SOLVED and abs(found.value) <= 10 * error
    status = Status.SOLVED if is_zero or error <= _TRUSTED / 10 * abs(found.value) else Status.INACCURATE
    value, error = (0.0, 10 * error * unit) if is_zero else (found.value * unit, error * unit)
    if program.case.squared:
        root = np.sqrt(max(value, 0.0))
        value, error = root, np.sqrt(max(value, 0.0) + error) - root
    return Greatest(float(value), status, float(error))


def _has_ray(program: Program) -> bool:
    """Whether the small side can be positive with every constant at zero, and so be scaled up without end."""
    sdp, core, _ = as_difference(program, 0.0)
    rows = replace(sdp.rows, scalars=sdp.rows.scalars * (1 - program.column(ONE)))
    found = solve(replace(sdp, rows=rows), core, Meter(), enough=_NOISE)
    return bool(found.value > 1e-4 + 100 * found.error)


@contextmanager
def quietly() -> Iterator[None]:
    """The precision that balls need, and no warnings about overflow, which shows in a solve's status."""
    with precision(), np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
