"""From a solve that finds a claim false to a small counterexample that exact arithmetic confirms."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ratecheck.checking.confirm import Finding, confirm
from ratecheck.checking.reading import read
from ratecheck.checking.worst.forms import ONE
from ratecheck.checking.worst.measure import Measurement, as_difference, as_ratio
from ratecheck.checking.worst.program import Program
from ratecheck.checking.worst.rows import Rows
from ratecheck.checking.worst.sdp import Sdp, Solution, Status
from ratecheck.checking.worst.sketch import Sketch
from ratecheck.checking.worst.solve import Meter, solve
from ratecheck.claims.instance_scene import NotApplicable
from ratecheck.claims.method import TooLong
from ratecheck.claims.rough_scene import RoughScene
from ratecheck.strategies.instances import meets

ALL_DIGITS = 13
_DIGITS = (1, 2, 3, 4, 5, 6, 8, 10, ALL_DIGITS)
_BLACKBOARD = 3  # dimensions in which it is worth dropping pieces one by one
_WIDEST_MARGIN = 1e-3
_SMALL = 16  # vectors, up to which a few more solves cost little


class Attempt(NamedTuple):
    finding: Finding | None
    had_room: bool  # whether the solver found data that breaks the claim with every inequality strict


def examples(measured: Measurement, target: float, meter: Meter) -> Iterator[tuple[Program, Solution, bool]]:
    """Solutions that reach `target`, of ever lower rank, and whether their inequalities are all strict.

    Strict inequalities survive rounding, and put each iterate inside one piece of the function.
    """
    first = measured.program
    program = Program(first.scene, first.layout, first.case, for_example=True)
    sdp, core, _ = (as_ratio if measured.is_ratio else as_difference)(program)
    size, body = len(program.sizes), len(program.body)
    nothing = np.zeros((0, size))
    rows = Rows.stack([sdp.rows, Rows.single(sdp.gain, -target, nothing, nothing)])
    equal, core = np.append(sdp.equal, False), np.append(core, True)
    price = np.abs(measured.solution.weights[: len(first.body)][~first.equal]).sum()
    margin = min(_WIDEST_MARGIN, (measured.solution.value - target) / (2 * price + 1e-9))
    strict = program.can_be_strict & ~program.equal
    of_claim = strict & (np.arange(body) < len(program.singles))
    for tightened, amount in ((strict, margin), (strict, margin / 30), (of_claim, margin), (of_claim, 0.0)):
        constant = rows.constant.copy()
        constant[:body] -= amount * tightened
        weighting = np.eye(size)
        for _ in range(4 if size <= _SMALL else 2):
            posed = Sdp(
                replace(rows, constant=constant), equal, -program.column(ONE) / size, weighting / size
            )
            found = solve(posed, core, meter)
            if not found.error < 1e-5:
                break
            yield (
                program,
                found,
                tightened is strict and found.status is Status.SOLVED and found.error < amount / 30,
            )
            # The log-determinant heuristic: charge most for the directions that are nearly unused.
            core = core | (found.weights != 0)
            spreads, directions = np.linalg.eigh(found.gram)
            weighting = (
                directions / (1 + 300 * np.maximum(spreads, 0) / max(spreads[-1], 1e-12)) @ directions.T
            )


def dimensions(solution: Solution) -> list[int]:
    """The dimensions worth trying, least first."""
    spreads = np.linalg.eigvalsh(solution.gram)
    ranks = (int((spreads > share * spreads[-1]).sum()) for share in (1e-2, 1e-4, 1e-6, 1e-10))
    return sorted({min(max(rank, 1), len(spreads)) for rank in (1, 2, 3, *ranks)})


def refute(measured: Measurement, meter: Meter) -> Attempt:
    # Half of the excess is spent on simplicity, and half is kept against rounding.
    kept = min(measured.excess / 2, measured.border / 4) if measured.is_ratio else measured.excess / 4
    best: Finding | None = None
    had_room, idle = False, 0
    for program, solution, is_strict in examples(measured, measured.border + kept, meter):
        had_room |= is_strict
        idle += best is not None
        for dimension in dimensions(solution):
            if best is not None and dimension >= best.instance.problem.dimension:
                break
            if (finding := _confirmed(Sketch.of(program, solution, dimension))) is not None:
                best, idle = finding, 0
        if best and (
            best.instance.problem.dimension == 1 or idle >= (2 if len(program.sizes) <= _SMALL else 1)
        ):
            break
    return Attempt(best, had_room)


def _looks_false(sketch: Sketch, digits: int) -> bool:
    statement = sketch.scene.statement
    try:
        scene = RoughScene(statement, sketch.instance(digits))
        return any(reading.suspect for reading in read(scene)) and meets(sketch.scene.plan.to_confirm, scene)
    except (ArithmeticError, NotApplicable, TooLong):
        return False


def _confirmed(sketch: Sketch) -> Finding | None:
    statement = sketch.scene.statement
    if not (_looks_false(sketch, ALL_DIGITS) or _looks_false(sketch, 4)):
        return None
    whole = sketch
    while len(sketch.x_star) <= _BLACKBOARD:
        simpler = next((option for option in sketch.simpler() if _looks_false(option, 7)), None)
        if simpler is None:
            break
        sketch = simpler
    options = [*((sketch, digits) for digits in _DIGITS), (whole, ALL_DIGITS)]
    findings = (
        confirm(statement, option.instance(digits))
        for option, digits in options
        if _looks_false(option, digits)
    )
    return next((finding for finding in findings if finding.violated), None)
