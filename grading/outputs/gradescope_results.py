"""Gradescope's results.json."""

import json
from typing import Any

from ratecheck.grading.assignments.model import VISIBILITIES, Assignment, Task
from ratecheck.grading.grade import Grade, Part
from ratecheck.grading.outputs.text import part_text
from ratecheck.grading.sandbox import access

FORMAT = 1


def visibility(assignment: Assignment, task: Task, part: Part) -> str:
    applying = [task.visibility, *([assignment.hidden_visibility] if part.hidden else [])]
    return max(applying, key=VISIBILITIES.index)


def as_json(assignment: Assignment, grade: Grade, *, seconds: float | None = None) -> str:
    tests = [
        {
            "name": f"{task.id} ({'hidden' if part.hidden else 'visible'} cases)",
            "number": f"{number}.{1 + part.hidden}",
            "score": part.score,
            "max_score": part.points,
            "status": "failed" if part.feedback else "passed",
            "output": part_text(part),
            "output_format": "text",
            "tags": [task.id],
            "visibility": visibility(assignment, task, part),
        }
        for number, task in enumerate(assignment.tasks, 1)
        for part in grade.tasks.get(task.id, ())
    ]
    protections = "none needed" if grade.protections is None else access.describe(grade.protections)
    results: dict[str, Any] = {
        "score": grade.total,
        **({} if seconds is None else {"execution_time": round(seconds, 1)}),
        "output": "\n".join(grade.notes),
        "output_format": "text",
        "visibility": "visible",
        "stdout_visibility": "hidden",
        "extra_data": {"format": FORMAT, "submission": grade.name, "protections": protections},
        "tests": tests,
    }
    return json.dumps(results, indent=1) + "\n"
