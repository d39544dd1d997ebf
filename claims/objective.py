"""The oracles of a worked example, derived from its formula by SymPy."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from ratecheck.claims.evaluate import Scene, evaluate
from ratecheck.claims.expressions import algebraic
from ratecheck.claims.instance import KINK_SLOPE
from ratecheck.claims.statement import Statement
from ratecheck.problems.arithmetic import Arithmetic, Array, Scalar
from ratecheck.problems.exact import Rational


@functools.lru_cache(maxsize=256)
def derivatives(statement: Statement, order: int) -> tuple[sympy.Expr, ...]:
    """All partial derivatives of that order, row by row."""
    if order == 0:
        extreme = (sympy.Min, sympy.Max)
        return (
            algebraic(statement.objective).replace(
                lambda e: isinstance(e, extreme), lambda e: e.rewrite(sympy.Abs)
            ),
        )
    partials = (entry.diff(x) for entry in derivatives(statement, order - 1) for x in statement.coordinates)
    return tuple(entry.replace(sympy.DiracDelta, lambda *_: 0) for entry in partials)


class _AtPoint(Scene):
    def __init__(self, numbers: Arithmetic, parameter: Callable[[str], Scalar]) -> None:
        super().__init__()
        self.numbers, self.parameter = numbers, parameter

    def look_up(self, name: str) -> Scalar:
        return self.parameter(name)

    def number(self, value: Rational) -> Scalar:
        return self.numbers.scalar(value) if self.numbers.is_exact else np.float64(self.numbers.scalar(value))

    def call_sign(self, a: Scalar) -> Scalar:
        return self.value(KINK_SLOPE) if a == 0 else self.number(1 if a > 0 else -1)

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name.removeprefix("call_"))


class Objective:
    def __init__(self, statement: Statement, numbers: Arithmetic, parameter: Callable[[str], Scalar]) -> None:
        self._statement, self._numbers, self._parameter = statement, numbers, parameter

    def _partials(self, x: Array, order: int) -> Array:
        scene = _AtPoint(self._numbers, self._parameter)
        scene.values = {name.name: entry for name, entry in zip(self._statement.coordinates, x, strict=True)}
        return np.array([evaluate(entry, scene) for entry in derivatives(self._statement, order)])

    def f(self, x: Array) -> Scalar:
        return self._partials(x, 0)[0]

    def grad(self, x: Array) -> Array:
        return self._partials(x, 1)

    def hess(self, x: Array, v: Array) -> Array:
        return np.asarray(self._partials(x, 2).reshape(len(x), -1) @ v)

    def project(self, y: Array) -> Array:
        return y.copy()
