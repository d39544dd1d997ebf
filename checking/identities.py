"""Proving a claim's equalities with SymPy, for all values at once.

In a worked example vectors have symbolic coordinates. Otherwise they are combinations of symbols in a space of
any dimension, and f, grad and project are functions about which nothing is assumed.
"""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from ratecheck.claims.evaluate import Scene, evaluate
from ratecheck.claims.expressions import Relation, algebraic
from ratecheck.claims.objective import derivatives
from ratecheck.claims.plan import plan_for
from ratecheck.claims.statement import Statement
from ratecheck.claims.vocabulary import CONSTANTS, POINTS
from ratecheck.problems.exact import Rational
from ratecheck.problems.rationals import symbolic

IDENTITY = "identity"
_LARGEST = 400  # operations in a relation that is tried
_HIGHEST_POWER = 6


class _OutOfReach(Exception):
    pass


class _Symbolic(Scene):
    def __init__(self, statement: Statement) -> None:
        super().__init__()
        self.statement = statement

    def number(self, value: Rational) -> sympy.Expr:
        return symbolic(value)

    def whole(self, value: Any) -> int:
        raise _OutOfReach

    def look_up(self, name: str) -> Any:
        plan = plan_for(self.statement)
        if name in plan.definitions:
            return evaluate(plan.definitions[name], self)
        for variable in plan.after:
            # Writing a parameter as its bound plus a positive symbol lets SymPy settle signs and branches.
            bounds = [bound.value for bound in variable.lower if bound.strict and bound.value.is_Rational]
            if variable.name == name and bounds:
                return bounds[0] + sympy.Dummy(name, positive=True)
        return sympy.Dummy(name, positive=True) if name in CONSTANTS else sympy.Dummy(name, real=True)

    def at_most(self, a: Any, b: Any) -> bool:
        gap = sympy.factor(b - a)
        if not (gap.is_nonnegative or gap.is_negative):
            raise _OutOfReach
        return bool(gap.is_nonnegative)

    def call_dot(self, u: Any, v: Any) -> sympy.Expr:
        raise NotImplementedError

    def call_norm_2(self, v: Any) -> sympy.Expr:
        return sympy.sqrt(sympy.factor(self.call_dot(v, v)))

    def call_norm(self, v: Any) -> sympy.Expr:
        if self.statement.setting.any_norm:
            raise _OutOfReach
        return self.call_norm_2(v)

    def call_abs(self, a: sympy.Expr) -> sympy.Expr:
        return abs(sympy.factor(a))

    def call_sign(self, a: sympy.Expr) -> sympy.Expr:
        if not sympy.factor(a).is_nonzero:  # at a kink the slope is anything between -1 and 1
            raise _OutOfReach
        return sympy.sign(sympy.factor(a))

    def __getattr__(self, name: str) -> Any:
        if name in ("call_sqrt", "call_exp", "call_log", "call_sin", "call_cos"):
            return getattr(sympy, name.removeprefix("call_"))
        raise _OutOfReach


class _InCoordinates(_Symbolic):
    def look_up(self, name: str) -> Any:
        if name in POINTS:
            return np.array([sympy.Dummy(name, real=True) for _ in self.statement.coordinates])
        return super().look_up(name)

    def _partials(self, x: Any, order: int) -> Any:
        at_point = _Symbolic(self.statement)
        at_point.values = {name: self.value(name) for name in self.statement.parameters}
        at_point.values |= {
            name.name: entry for name, entry in zip(self.statement.coordinates, x, strict=True)
        }
        return np.array([evaluate(entry, at_point) for entry in derivatives(self.statement, order)])

    def call_f(self, x: Any) -> Any:
        return self._partials(x, 0)[0]

    def call_grad(self, x: Any) -> Any:
        return self._partials(x, 1)

    def call_hess(self, x: Any, v: Any) -> Any:
        return self._partials(x, 2).reshape(len(x), -1) @ v

    def call_vec(self, *entries: sympy.Expr) -> Any:
        return np.array(entries)

    def call_dot(self, u: Any, v: Any) -> sympy.Expr:
        return u @ v


class _InAnySpace(_Symbolic):
    def __init__(self, statement: Statement) -> None:
        super().__init__(statement)
        self.atoms: dict[tuple[str, Any], sympy.Symbol] = {}
        self.vectors: list[sympy.Symbol] = []

    def _atom(self, kind: str, key: Any, *, is_vector: bool) -> sympy.Symbol:
        if (kind, key) not in self.atoms:
            self.atoms[kind, key] = sympy.Dummy(kind, real=True)
            self.vectors += [self.atoms[kind, key]] if is_vector else []
        return self.atoms[kind, key]

    def look_up(self, name: str) -> Any:
        return (
            self._atom(name, None, is_vector=True) if name in (*POINTS, "x_star") else super().look_up(name)
        )

    def call_f(self, x: sympy.Expr) -> sympy.Expr:
        return self._atom("f", sympy.expand(x), is_vector=False)

    def call_grad(self, x: sympy.Expr) -> sympy.Expr:
        return self._atom("grad", sympy.expand(x), is_vector=True)

    def call_project(self, y: sympy.Expr) -> sympy.Expr:
        return self._atom("project", sympy.expand(y), is_vector=True)

    def call_dot(self, u: sympy.Expr, v: sympy.Expr) -> sympy.Expr:
        left, right = ([(a, w.diff(a)) for a in self.vectors if w.has(a)] for w in (u, v))
        pairs = ((frozenset({a, b}), p * q) for a, p in left for b, q in right)
        return sympy.Add(*(weight * self._atom("dot", pair, is_vector=False) for pair, weight in pairs))

    def call_norm_2(self, v: sympy.Expr) -> sympy.Expr:
        return sympy.sqrt(sympy.expand(self.call_dot(v, v)))


def _is_identity(statement: Statement, relation: Relation) -> bool:
    if relation.op != "==" or relation.loop or statement.setting.method:
        return False
    forms = [*relation.parts, *([statement.objective] if statement.objective is not None else [])]
    exponents = (power.exp for form in forms for power in algebraic(form).atoms(sympy.Pow))
    if sum(map(sympy.count_ops, forms)) > _LARGEST or any(
        e.is_Rational and abs(e) > _HIGHEST_POWER for e in exponents
    ):
        return False
    scene = (_InAnySpace if statement.objective is None else _InCoordinates)(statement)
    try:
        return bool(sympy.factor(evaluate(relation.left, scene) - evaluate(relation.right, scene)) == 0)
    except (_OutOfReach, ArithmeticError, ValueError):
        return False


@functools.lru_cache(maxsize=16)
def identities(statement: Statement) -> list[dict[str, Any]]:
    """A certificate for each conclusion whose two sides SymPy shows to be the same."""
    reach = "every function and dimension" if statement.objective is None else "every point"
    return [
        {
            "kind": IDENTITY,
            "relation": place,
            "factor": "1",
            "scope": f"{relation.text} is an identity wherever it is defined, for {reach}.",
        }
        for place, relation in enumerate(statement.conclusions)
        if _is_identity(statement, relation)
    ]


def verify_identity(statement: Statement, certificate: Mapping[str, Any]) -> str | None:
    return None if certificate in identities(statement) else "it is not an identity of this claim"
