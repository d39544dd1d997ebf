"""Reading steps from a run in floats, and testing any reading against the real method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import arb, fmpq

from ratecheck.checking.worst.forms import Number, Vector
from ratecheck.checking.worst.opaque import ROUNDING
from ratecheck.checking.worst.runs import MOST_CALLS, Reading, Run, Trace, Unreadable
from ratecheck.claims.statement import Statement
from ratecheck.problems.arithmetic import Array

_AGREEMENT = 1e-10
# Probes as (dimension, size of the start, size of the answers). Odd sizes find clipping and stopping tests.
PLAIN_PROBES = ((1, 1.0, 1.0), (3, 1.0, 1.0), (101, 1.0, 1.0))
_SIZES = (1e-100, 1e-14, 1e-7, 1e-3, 0.03, 0.3, 10.0, 1e4, 1e100)
WIDE_PROBES = (
    *((dimension, size, size) for size in _SIZES for dimension in (1, 3)),
    *((2, 1.0, size) for size in _SIZES),
    *((dimension, 1.0, 1.0) for dimension in (1, 1, 1, 1, 2, 2, 5, 200)),
)


def in_floats(statement: Statement, scalars: Mapping[str, Any], horizon: int, size: float) -> Trace | None:
    """With the unknowns as the axes of a space that has room for all, coordinates are coefficients."""
    axes = size * np.eye(MOST_CALLS + 1)
    run = Run(statement, lambda index: axes[index].copy(), lambda: size * size / (1 + run.asked) - run.asked)
    iterates = run.iterates(statement.setting.method, scalars, horizon)  # type: ignore[arg-type]
    if run.fault:
        raise Unreadable(run.fault)
    points = [*(x for _, x in run.calls), *(iterates or ())]
    if iterates is None or any(x.shape != axes[0].shape or not np.isfinite(x).all() for x in points):
        return None
    if any(x[index:].any() for index, (_, x) in enumerate(run.calls, 1)):
        return None
    if any(x[len(run.calls) + 1 :].any() for x in iterates):
        return None
    balls: dict[float, Number] = {
        1.0: fmpq(1)
    }  # one object for each float, so that equal points are seen to be

    def combination(x: Array) -> Vector:
        entries = {int(index): float(x[index]) / size for index in np.flatnonzero(x)}
        return Vector({k: balls.setdefault(c, arb(c, abs(c) * ROUNDING)) for k, c in entries.items()})

    return Trace(
        [(name, combination(x)) for name, x in run.calls],
        [*map(combination, iterates)],
        Reading.FLOATS,
        run.missing,
    )


def agrees(
    found: Trace,
    statement: Statement,
    scalars: Mapping[str, Any],
    probes: tuple[tuple[int, float, float], ...],
) -> bool:
    """Whether the real method, given random answers in floats, goes where the trace says."""
    vectors = [*(x for _, x in found.calls), *found.iterates]
    coefficients = np.zeros((len(vectors), len(found.calls) + 1))
    for row, vector in zip(coefficients, vectors, strict=True):
        row[list(vector.terms)] = [float(c) for c in vector.terms.values()]
    generator = np.random.default_rng(0)
    for dimension, start, size in probes:
        answers = generator.standard_normal((len(found.calls) + 1, dimension))
        answers[0] *= start
        answers[1:] *= size
        run = Run(statement, lambda index, rows=answers: rows[index].copy(), generator.standard_normal)  # type: ignore[misc]
        iterates = run.iterates(statement.setting.method, scalars, len(found.iterates) - 1)  # type: ignore[arg-type]
        if run.fault:
            raise Unreadable(run.fault)
        if iterates is None or [name for name, _ in run.calls] != [name for name, _ in found.calls]:
            return False
        points = [*(x for _, x in run.calls), *iterates]
        if any(x.shape != (dimension,) for x in points):
            return False
        allowed = _AGREEMENT * np.maximum.accumulate(np.abs(coefficients) @ np.abs(answers))
        if (np.abs(np.array(points, dtype=float) - coefficients @ answers) > allowed).any():
            return False
        if np.isnan(points).any() and np.isfinite(allowed).all():
            return False
    return True
