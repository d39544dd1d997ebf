"""The function that attains a worst case: a confirmed counterexample to a bound just below it."""

from collections.abc import Mapping

import numpy as np

from ratecheck.checking.board import in_words
from ratecheck.checking.confirm import Finding
from ratecheck.checking.counterexample import record
from ratecheck.checking.worst.measure import measure, quietly
from ratecheck.checking.worst.program import programs
from ratecheck.checking.worst.question import Question
from ratecheck.checking.worst.refute import refute
from ratecheck.checking.worst.scene import GramScene
from ratecheck.checking.worst.solve import Meter
from ratecheck.claims.claim import Claim
from ratecheck.claims.rough_scene import RoughScene
from ratecheck.problems.arithmetic import FLOATS, Array
from ratecheck.problems.exact import Rational
from ratecheck.problems.problem import Problem

_SHORTFALLS = (1e-5, 1e-4, 1e-3, 1e-2)


class WorstFunction(Problem):
    """Has `f`, `grad`, `project`, `x_star` and `f_star`, to run any method on.

    `points` has the start `x0`, and any of x, y and z. `value` is the measure that the method reached here.
    """

    def __init__(self, claim: Claim, finding: Finding) -> None:
        super().__init__(finding.instance.problem)
        assert finding.failed is not None
        self._claim, self._finding = claim, finding
        self.value = finding.failed.left.approx()
        self.points = {name: FLOATS.array(point) for name, point in finding.instance.points.items()}
        self.x0 = self.points.get("x0")

    @property
    def iterates(self) -> Array:
        statement = self._claim.statement
        has_run = statement.setting.method is not None
        return np.array(RoughScene(statement, self._finding.instance).iterates if has_run else [])

    def as_dict(self) -> dict[str, object]:
        """The exact data, in the form in which a counterexample is stored."""
        return {
            "value": self.value,
            "dimension": self.dimension,
            "instance": self._finding.instance.as_dict(),
        }

    def __repr__(self) -> str:
        lines = in_words(record(self._claim.statement, self._finding), self._claim.as_dict())
        return "\n".join(lines[:-1])


def attaining(question: Question, values: Mapping[str, Rational], worst: float) -> WorstFunction | None:
    with quietly():
        for shortfall in _SHORTFALLS:
            claim = question.claim(f"{worst - shortfall * (abs(worst) or 1.0):.9e}")
            scene = GramScene(claim.statement, values)
            for program in programs(scene, scene.cases(0), for_example=True):
                measured = measure(program, Meter())
                if measured.is_suspect and (finding := refute(measured, Meter()).finding) is not None:
                    return WorstFunction(claim, finding)
    return None
