"""Worst cases as lines for a terminal and as a JSON document."""

import math
from importlib.metadata import version
from typing import Any

from ratecheck.checking.worst.answers import Sweep, WorstCase
from ratecheck.checking.worst.sdp import Status

FORMAT = 1

_MEANINGS = {
    Status.UNBOUNDED: "unbounded: what is given does not limit the measure",
    Status.INFEASIBLE: "infeasible: no function of the class meets what is given",
}


def sweep_lines(sweep: Sweep) -> list[str]:
    """A table, or for a single case its value and the function that attains it."""
    if sweep.swept:
        table = sweep.table.drop(columns="error")
        return table.to_string(index=False, float_format=lambda value: f"{value:.7g}").splitlines()
    (case,) = sweep.cases
    lines = [f"Worst case of {sweep.measure}: {_value(case)}"]
    if case.function is not None:
        size = f"{case.function.dimension} dimension{'s' * (case.function.dimension > 1)}"
        lines.append(f"This reaches {case.function.value:.7g}, in {size}:")
        lines += [f"  {line}" for line in str(case.function).splitlines()]
    elif math.isfinite(case.value):
        lines.append("No function that attains it could be confirmed.")
    return lines


def _value(case: WorstCase) -> str:
    if case.status is Status.INACCURATE:
        reached = (
            f"about {case.value:.3g}, give or take {case.error:.1g}"
            if math.isfinite(case.value)
            else "no value"
        )
        return f"inaccurate: the solver stopped with {reached}"
    if case.status is Status.UPPER_BOUND:
        return f"at most {case.value:.7g}; for non-convex functions on a set the program is a relaxation"
    return _MEANINGS.get(case.status, f"{case.value:.7g}")


def sweep_document(sweep: Sweep, question: dict[str, Any]) -> dict[str, Any]:
    """JSON has no infinity, so a value that is not finite is null and the status says why."""
    cases = [
        {
            "parameters": case.parameters,
            "value": case.value if math.isfinite(case.value) else None,
            "status": str(case.status),
            "error": case.error if math.isfinite(case.error) else None,
            "function": None if sweep.swept or case.function is None else case.function.as_dict(),
        }
        for case in sweep.cases
    ]
    return {"format": FORMAT, "ratecheck": version("ratecheck"), **question, "worst_cases": cases}
