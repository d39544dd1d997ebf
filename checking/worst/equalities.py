"""Meeting a hypothesis such as f(x[0]) - f_star == 1, which rounded data only just misses."""

from dataclasses import replace

from flint import fmpq

from ratecheck.claims.evaluate import evaluate
from ratecheck.claims.exact_scene import ExactScene
from ratecheck.claims.expressions import Relation
from ratecheck.claims.instance import Instance
from ratecheck.claims.plan import needs_run, plan_for
from ratecheck.claims.statement import Statement
from ratecheck.problems.exact import Rational

_PROBE = fmpq(1, 2**80)


def onto_equalities(statement: Statement, instance: Instance) -> Instance:
    """Raise or lower the one piece that a value of f depends on. If none will do, nothing changes."""
    for relation in plan_for(statement).to_confirm:
        if (
            relation.op == "=="
            and "f" in relation.calls
            and not relation.loop
            and not needs_run(relation, statement)
        ):
            instance = _onto(statement, relation, instance)
    return instance


def _onto(statement: Statement, relation: Relation, instance: Instance) -> Instance:
    shape = instance.problem.shape
    name = "floors" if hasattr(shape, "floors") else "drops"
    heights = getattr(shape, name)

    def moved(piece: int, shift: Rational) -> Instance:
        changed = (*heights[:piece], heights[piece] + shift, *heights[piece + 1 :])
        return replace(instance, problem=replace(instance.problem, shape=replace(shape, **{name: changed})))  # type: ignore[type-var]

    def miss(candidate: Instance) -> Rational | None:
        scene = ExactScene(statement, candidate)
        return (evaluate(relation.left, scene) - evaluate(relation.right, scene)).rational

    before = miss(instance)
    for piece in range(len(heights) if before else 0):
        after = miss(moved(piece, _PROBE))
        if after is not None and after != before:
            shift = before * _PROBE / (before - after)
            if heights[piece] + shift >= 0 and miss(moved(piece, shift)) == 0:
                return moved(piece, shift)
    return instance
