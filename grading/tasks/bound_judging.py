"""Judging a stated bound against the exact worst case, in balls, so that rounding convicts nobody."""

import functools
import re
import threading
from typing import Any

import flint
import sympy
from flint import arb, fmpq

from ratecheck.basics.errors import InputError
from ratecheck.claims.claim import Claim
from ratecheck.claims.evaluate import Scene, evaluate
from ratecheck.claims.expressions import Relation, symbol
from ratecheck.grading.tasks.bound_settings import SETTINGS, Point, Setting, points

_BITS = 200
# The precision is global, and a Dask worker grades in several threads.
_PRECISION = threading.Lock()
_CLOSED_FORM = {"sqrt", "exp", "log", "abs", "min", "max", "floor", "ceil", "when"}
_RELATION = re.compile("[<≤⩽]")


class _Balls(Scene):
    def __init__(self, values: dict[str, Any]) -> None:
        super().__init__()
        self.values = values

    def number(self, value: Any) -> Any:
        return arb(value)

    def at_most(self, a: Any, b: Any) -> bool:
        return not a > b

    def __getattr__(self, name: str) -> Any:
        operation = getattr(arb, {"call_abs": "__abs__"}.get(name, name.removeprefix("call_")))
        return lambda first, *rest: functools.reduce(operation, rest, first) if rest else operation(first)


class FalseBound(Exception):
    """The formula cannot be read or does not hold; `cause` names the kind of fault."""

    def __init__(self, cause: str, text: str) -> None:
        super().__init__(text)
        self.cause = cause


def tightness(setting_name: str, formula: str) -> float:
    """The mean share of the bound that the worst case reaches. Raises FalseBound."""
    setting = SETTINGS[setting_name]
    shares = []
    with _PRECISION, flint.ctx.workprec(_BITS):
        bound = _read(setting, formula)
        for point, counts, values, worst in _worst_cases(setting_name):
            stated = evaluate(bound, _Balls(values))
            if stated < worst:
                raise FalseBound(_likely_cause(point), _counterexample(setting, point, stated, worst))
            # Equal numbers overlap as balls; a ball too wide to tell has come from a division by zero.
            if not (stated >= worst or stated.rel_accuracy_bits() > _BITS // 4):
                raise FalseBound(
                    "The formula is undefined somewhere.", f"It has no value at {_at(setting, point)}."
                )
            if counts:
                shares.append(float(worst / stated))
    return sum(shares) / len(shares)


@functools.cache
def _worst_cases(setting_name: str) -> list[tuple[Point, bool, dict[str, Any], Any]]:
    setting = SETTINGS[setting_name]
    worst = _read(setting, setting.worst)
    table = []
    for point, counts in points(setting):
        values = {name: arb(fmpq(value.numerator, value.denominator)) for name, value in point.items()}
        table.append((point, counts, values, evaluate(worst, _Balls(values))))
    return table


def _relations(setting: Setting, holds: str) -> tuple[Relation, ...]:
    claim = Claim(
        function=setting.function, set=setting.set, method=setting.method, where=setting.where, holds=holds
    )
    return claim.statement.conclusions


def _read(setting: Setting, formula: str) -> sympy.Expr:
    """The right side, from either the right side alone or the whole inequality."""
    whole = bool(_RELATION.search(formula.partition(" if ")[0]))
    try:
        relation, *others = _relations(setting, formula if whole else f"{setting.measure} <= {formula}")
    except InputError as error:
        raise FalseBound(
            "The formula cannot be read.", f"It cannot be read: {str(error).partition('holds: ')[2] or error}"
        ) from None
    model = _relations(setting, f"{setting.measure} <= norm(x[0] - x_star)")[0]
    with sympy.evaluate(False):
        right = relation.right.xreplace({model.right: symbol("R")})
    stated = Relation(right, "<=", right)
    if others or relation.loop or relation.op != "<=" or relation.left != model.left:
        raise FalseBound(
            "The formula cannot be read.", f"Give one formula: the right side of {setting.measure} <= ..."
        )
    if stated.calls - _CLOSED_FORM or stated.names - {*setting.names, "t"}:
        raise FalseBound(
            "The formula uses more than the given constants.",
            f"Give a closed formula in {', '.join(setting.names)}: no iterates, values of f or sums.",
        )
    return right


def _at(setting: Setting, point: Point) -> str:
    return ", ".join(f"{name} = {point[name]}" for name in setting.names)


def _decimal(ball: Any, digits: int) -> str:
    return re.sub(r"(\.\d*[1-9])0+\b|\.0+\b", r"\1", ball.str(digits, radius=False))


def _counterexample(setting: Setting, point: Point, stated: Any, worst: Any) -> str:
    digits = next((n for n in (6, 12, 24) if _decimal(stated, n) != _decimal(worst, n)), 50)
    return (
        f"It is false. With {_at(setting, point)}, take {setting.witness(point)}. "
        f"Then {setting.measure} = {_decimal(worst, digits)}, "
        f"but your bound is {_decimal(stated, digits)}."
    )


def _likely_cause(point: Point) -> str:
    if point["N"] > 1:
        return "The bound holds at first, but falls faster with N than the method does."
    if point["R"] != 1 or point["L"] != 1:
        return "The bound does not scale rightly with L or R: check the units of both sides."
    return "The bound is already too small after one step."
