"""Exact evaluation around a method that only runs on floats. Its iterates become balls that allow for rounding."""

import functools
from typing import Any

import numpy as np
from flint import fmpq

from ratecheck.claims.exact_scene import ExactScene
from ratecheck.claims.instance import Instance
from ratecheck.claims.rough import ROUNDING, Rough, length
from ratecheck.claims.rough_scene import RoughScene
from ratecheck.claims.statement import Statement
from ratecheck.problems.arithmetic import FLOATS, Array
from ratecheck.problems.exact import Exact

# Large enough to move a single-precision number, small enough that their squares are near double rounding.
_NUDGES = (0.7e-7, 1.9e-7, 3.1e-7)
_SAFETY = 16


def _nudged_run(statement: Statement, instance: Instance, nudge: float) -> Array:
    scene = RoughScene(statement, instance)
    x0 = scene.value("x0").value
    inputs: dict[str, Any] = {"x0": scene.vector(x0 + nudge * (1.7 * x0 - 0.7 * scene.value("x_star").value))}
    for name in {*statement.supplied} & {*statement.vocabulary.names} - statement.whole_numbers:
        inputs[name] = Rough(scene.value(name).value * (1 + nudge), 0.0)
    scene.values.update(inputs)
    return np.array(scene.iterates)


class EnclosedScene(ExactScene):
    @functools.cached_property
    def iterates(self) -> list[Array]:
        """The rounding is measured: exact arithmetic would respond to a tiny nudge of the inputs linearly."""
        run = functools.partial(_nudged_run, self.statement, self.instance)
        middle = run(0.0)
        bends = np.array([run(nudge) + run(-nudge) - 2 * middle for nudge in _NUDGES])
        if not np.isfinite(bends).all():
            raise ArithmeticError("the method gives NaN or overflows")
        problem = self.instance.problem
        sizes = np.abs(middle).max(axis=1) + length(FLOATS.array(problem.x_star)) + problem.shape.blur()
        least = ROUNDING * np.arange(1, len(middle) + 1) * np.maximum.accumulate(sizes)
        radii = _SAFETY * np.maximum.accumulate(np.abs(bends).max(axis=(0, 2))) + 4 * least
        return [
            np.array([Exact(fmpq(*entry.as_integer_ratio())).widened(float(radius)) for entry in x.tolist()])
            for x, radius in zip(middle, radii, strict=True)
        ]
