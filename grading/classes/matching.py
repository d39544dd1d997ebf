"""Matching submissions to a roster. A doubtful match is reported, never guessed."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ratecheck.grading.classes.roster import Student
from ratecheck.grading.submissions.contents import Submission


@dataclass(frozen=True)
class Matching:
    submission_of: dict[Student, str]
    unmatched: list[tuple[str, str]]  # (who, why)


class _Index:
    def __init__(self, roster: Sequence[Student]) -> None:
        self.by_identifier: dict[str, set[Student]] = defaultdict(set)
        self.by_name: dict[str, set[Student]] = defaultdict(set)
        self.by_platform: dict[tuple[str, str], set[Student]] = defaultdict(set)
        for student in roster:
            self.by_platform["canvas", student.id].add(student)
            self.by_platform["moodle", student.participant.rpartition(" ")[2]].add(student)
            for identifier in filter(None, (student.id, student.number, student.login, student.email)):
                for key in (identifier, identifier.partition("@")[0]):
                    self.by_identifier[key.casefold()].add(student)
            for key in _spellings(student.name):
                self.by_name[key].add(student)

    def candidates(self, submission: Submission) -> set[Student]:
        if uploader := submission.uploader:
            namesakes = {s for s in self._called(uploader.who) if not _has_number_on(uploader.platform, s)}
            return self.by_platform[uploader.platform, uploader.number] or namesakes
        names = submission.name.split("/")
        # Such as hw1_s1234567. A short number among the parts would match by accident.
        parts = [part for part in re.split(r"[/_ -]", submission.name.casefold()) if len(part) > 3]
        return {student for name in names for student in self._called(name)} or {
            student for part in parts for student in self.by_identifier[part]
        }

    def _called(self, text: str) -> set[Student]:
        return self.by_identifier[text.casefold()] or self.by_name["".join(_words(text))]


def _has_number_on(platform: str, student: Student) -> bool:
    """A column called ID is Canvas's own only beside the other columns of a Canvas export."""
    if platform == "canvas":
        return bool(student.id and (student.number or student.login))
    return platform == "moodle" and bool(student.participant)


def match(submissions: Sequence[Submission], roster: Sequence[Student]) -> Matching:
    index = _Index(roster)
    claimed: dict[Student, list[str]] = defaultdict(list)
    unmatched = []
    for submission in submissions:
        found = sorted(index.candidates(submission), key=repr)
        if len(found) == 1:
            claimed[found[0]].append(submission.name)
        else:
            why = f"fits several students: {'; '.join(map(str, found))}" if found else "is not on the roster"
            unmatched.append((submission.name, why))
    for student in roster:
        if len(claimed[student]) != 1:
            names = claimed[student]
            why = f"has several submissions: {'; '.join(names)}" if names else "has no submission"
            unmatched.append((str(student), why))
    return Matching({student: names[0] for student, names in claimed.items() if len(names) == 1}, unmatched)


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain)


def _spellings(name: str) -> set[str]:
    """The name with the family name first or last, wherever the one ends and the other begins."""
    words = _words(name)
    return {"".join(words[cut:] + words[:cut]) for cut in range(len(words))}
