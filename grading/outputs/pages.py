"""Filling in the templates. In HTML every value is escaped."""

import functools
from pathlib import Path
from typing import Any

import jinja2

from ratecheck.grading.assignments.model import Assignment
from ratecheck.grading.grade import Grade, points_text
from ratecheck.grading.outputs.gradescope_results import visibility


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["points"] = points_text
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def feedback_page(assignment: Assignment, grade: Grade) -> str:
    """The page is handed out after grading, so it leaves out only what is never to be shown."""
    shown = [
        (task, [part for part in grade.tasks[task.id] if visibility(assignment, task, part) != "hidden"])
        for task in assignment.tasks
    ]
    return render("feedback.html", assignment=assignment, grade=grade, shown=shown)
