"""`ratecheck self-check`: the grader on the visible cases, for students."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from ratecheck.basics.errors import InputError, suggestion
from ratecheck.commands import Subparsers


def register(subparsers: Subparsers) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        "self-check",
        help="try your own submission on an assignment's visible cases",
        description="Try your own submission on an assignment's visible cases. Nothing is written.",
    )
    parser.add_argument(
        "assignment", metavar="ASSIGNMENT", help="a TOML file, its folder, or gradient-methods"
    )
    parser.add_argument(
        "submission", metavar="SUBMISSION", type=Path, help="a .py file, notebook, folder or zip"
    )
    parser.add_argument("--task", metavar="ID", action="append", help="check only this task; may be repeated")
    return parser


def run(arguments: argparse.Namespace) -> int:
    from ratecheck.grading.assignments.reading import load
    from ratecheck.grading.grader import grade_submission
    from ratecheck.grading.outputs.text import self_check_text
    from ratecheck.grading.sandbox import access
    from ratecheck.grading.submissions.contents import read_contents
    from ratecheck.grading.submissions.finding import find_submissions

    assignment = load(arguments.assignment)
    visible = {task.id: task for task in assignment.tasks if task.visibility == "visible"}
    if not visible:
        raise InputError(f"{arguments.assignment}: no task is visible, so there is nothing to check.")
    for wanted in arguments.task or ():
        if wanted not in visible:
            raise InputError(f"--task: there is no visible task '{wanted}'.{suggestion(wanted, visible)}")
    assignment = replace(
        assignment, tasks=tuple(visible[key] for key in dict.fromkeys(arguments.task or visible))
    )
    (submission,) = find_submissions([arguments.submission], assignment, layout="student")
    grade = grade_submission(assignment, read_contents(submission), visible_only=True)
    print(self_check_text(assignment, grade))
    if grade.protections is not None and access.warning(grade.protections):
        print(
            "ratecheck: warning: isolation is weak on this system; check only your own code.", file=sys.stderr
        )
    return int(any(part.feedback for parts in grade.tasks.values() for part in parts))
