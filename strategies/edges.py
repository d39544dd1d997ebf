"""Moving a point that fails a hypothesis onto that hypothesis's boundary."""

from dataclasses import replace

from ratecheck.claims.evaluate import COMPARE, evaluate
from ratecheck.claims.exact_scene import ExactScene
from ratecheck.claims.expressions import Relation
from ratecheck.claims.instance import Instance
from ratecheck.claims.plan import needs_run
from ratecheck.claims.statement import Statement
from ratecheck.problems.exact import Exact, Rational
from ratecheck.problems.rationals import Vector, basis_vector, dot, plus, scaled, unit_near, zeros

_EXACT_DIMENSIONS = 5


def onto_edge(
    statement: Statement, instance: Instance, condition: Relation, length: Rational
) -> dict[str, Vector]:
    """A new x or y that meets the condition with equality, if one secant step along some line finds it.

    That is so for a condition that is linear in the point, and for a bound on its distance from another.
    """
    name = next((name for name in ("y", "x") if name in condition.names), None)
    problem = instance.problem
    if name is None or condition.op not in ("<=", ">=", "==") or problem.dimension > _EXACT_DIMENSIONS:
        return {}
    if condition.loop or condition.names & {*statement.parameters} or needs_run(condition, statement):
        return {}
    if statement.objective is not None and statement.parameters:
        return {}

    def gap(point: Vector) -> Exact:
        scene = ExactScene(statement, replace(instance, points={**instance.points, name: point}))
        return evaluate(condition.left, scene) - evaluate(condition.right, scene)  # type: ignore[no-any-return]

    point = instance.points[name]
    if COMPARE[condition.op](gap(point), 0):
        return {}
    beside = plus(point, basis_vector(problem.dimension - 1, problem.dimension), length)
    for anchor in (beside, zeros(problem.dimension), problem.x_star, instance.points.get("x", point)):
        away = plus(point, anchor, -1)
        if dot(away, away):
            away = scaled(unit_near(away), length)  # so that distances along it are rational
            at_anchor, further = gap(anchor).rational, gap(plus(anchor, away)).rational
            if at_anchor is not None and further not in (None, at_anchor):
                moved = plus(anchor, away, at_anchor / (at_anchor - further))
                if gap(moved).rational == 0:
                    return {name: moved}
    return {}
