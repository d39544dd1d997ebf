"""The worst case as a number, with an honest account of how well it is known."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ratecheck.checking.worst.forms import ONE
from ratecheck.checking.worst.measure import NOISE, TRUSTED, Measurement, ratio
from ratecheck.checking.worst.posing import as_difference, as_ratio, is_constant
from ratecheck.checking.worst.program import Program
from ratecheck.checking.worst.sdp import TOLERANCE, Status
from ratecheck.checking.worst.solve import Meter, solve


def _settled(program: Program, resizings: int) -> Measurement:
    """A solution that is far larger than expected is solved for again, in sizes that suit it."""
    measured = ratio(program, Meter())
    found = measured.solution
    if not (resizings and measured.is_outsized):
        return measured
    again = _settled(program.resized(found.gram, found.scalars), resizings - 1)
    if not again.solution.error < 1e-5:
        return replace(measured, drift=np.inf if np.isinf(again.solution.value) else 1e-4)
    if resizings > 1 or not again.is_outsized:
        return again
    before, after = (each.solution.value / each.border for each in (measured, again))
    return replace(again, drift=abs(after - before) / max(abs(after), abs(before), 1e-300))


class Greatest(NamedTuple):
    value: float
    status: Status
    error: float


def greatest(program: Program) -> Greatest:
    """The largest ratio of a case's sides, whose large side is 1 unless the measure is a quotient."""
    measured = _settled(program, 3)
    found, unit = measured.solution, 1 / measured.border
    if (found.status is Status.INACCURATE or measured.drift) and _has_ray(program):
        return Greatest(np.inf, Status.UNBOUNDED, 0.0)
    if found.status is Status.UNBOUNDED:  # which a solver also says of some programs that nothing meets
        sdp, core, *_ = as_ratio(program)
        if solve(replace(sdp, gain=0 * sdp.gain), core, Meter()).status is Status.INFEASIBLE:
            return Greatest(np.nan, Status.INFEASIBLE, 0.0)
    if not np.isfinite(found.value):
        return Greatest(found.value, found.status, np.inf if found.status is Status.INACCURATE else 0.0)
    # Where a solver stalls, its value is usually off by the square root of its residuals.
    miss = max(found.error, TOLERANCE) if found.status is Status.SOLVED else np.sqrt(found.error)
    error = max(miss * max(1.0, abs(found.value)), measured.drift * abs(found.value))
    if found.status is Status.SOLVED and abs(found.value) <= 10 * miss:
        value, error, status = 0.0, 10 * error * unit, Status.SOLVED
    else:
        status = Status.SOLVED if error <= TRUSTED / 2 * abs(found.value) else Status.INACCURATE
        value, error = found.value * unit, error * unit
    if program.case.squared:
        root = np.sqrt(max(value, 0.0))
        value, error = root, np.sqrt(max(value, 0.0) + error) - root
    return Greatest(float(value), status, float(error))


def _has_ray(program: Program) -> bool:
    """Whether the small side can be positive with every constant at zero, and so be scaled up without end."""
    if not is_constant(program.case.larges[0]):
        return False
    sdp, core, *_ = as_difference(program, 0.0)
    rows = replace(sdp.rows, scalars=sdp.rows.scalars * (1 - program.column(ONE)))
    found = solve(replace(sdp, rows=rows), core, Meter(), enough=NOISE)
    return bool(found.value > 1e-4 + 100 * found.error)
