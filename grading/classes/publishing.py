"""Writing the files that cover the whole class, and saying what they hold."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean

from ratecheck.basics.files import write_atomically
from ratecheck.grading.classes import gradebooks, records, summary
from ratecheck.grading.classes.batch import STUDENTS, Batch
from ratecheck.grading.classes.matching import match
from ratecheck.grading.classes.roster import Student
from ratecheck.grading.grade import points_text
from ratecheck.grading.outputs.pages import render
from ratecheck.grading.sandbox import access

_MISTAKES_IN_TERMINAL = 5


def publish(batch: Batch, roster: Sequence[Student] | None, warn: Callable[[str], None]) -> list[str]:
    """Write the files for what is graded so far. Returns lines for the terminal."""
    assignment, graded = batch.assignment, dict(sorted(batch.graded.items()))
    files = {"grades.csv": gradebooks.grades(assignment, graded, batch.failed)}
    warnings = list(_warnings(batch))
    if roster:
        matching = match(batch.submissions, roster)
        files |= gradebooks.for_roster(assignment, graded, roster, matching)
        warnings += [f"{who} {why}." for who, why in matching.unmatched]
    mistakes, protections = summary.common_mistakes(assignment, graded), summary.protections(graded)
    mean = round(fmean([record.total for record in graded.values()] or [0]), 2)
    files["summary.html"] = render(
        "summary.html",
        assignment=assignment,
        graded=graded,
        submitted=len(batch.submissions),
        mean=mean,
        links={name: f"{STUDENTS}/{folder}/{records.PAGE}" for name, folder in batch.folders.items()},
        tasks=summary.by_task(assignment, graded),
        mistakes=mistakes,
        warnings=warnings,
        protections=None if protections is None else access.describe(protections),
    )
    for name, text in files.items():
        write_atomically(batch.out / name, text)
    for warning in warnings:
        warn(warning)
    lines = [
        f"Graded {len(graded)} of {len(batch.submissions)}; "
        f"the mean is {points_text(mean)} of {points_text(assignment.points)}.",
        *(["Most common mistakes:"] if mistakes else []),
        *(f"{len(m.names):5}  {m.task.id}: {m.cause}" for m in mistakes[:_MISTAKES_IN_TERMINAL]),
        *([] if protections is None else [f"Protections in force: {access.describe(protections)}."]),
        f"Wrote {', '.join(files)} and {STUDENTS}/ in {batch.out}.",
    ]
    if len(graded) < len(batch.submissions):
        lines.append("Run the same command again to grade the rest.")
    return lines


def _warnings(batch: Batch) -> Iterator[str]:
    protections = summary.protections(batch.graded)
    if protections is not None and (exposed := access.warning(protections)):
        yield exposed
    for name, cause in sorted(batch.failed.items()):
        yield f"{name} has no score, because the grader failed: {cause}"
    for name, record in sorted(batch.graded.items()):
        if record.for_staff:
            yield f"{name}: {record.for_staff}"
