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


def match(submissions: Sequence[Submission], roster: Sequence[Student]) -> Matching:
    by_identifier: dict[str, set[Student]] = defaultdict(set)
    by_lms_number: dict[str, set[Student]] = defaultdict(set)
    by_name: dict[str, set[Student]] = defaultdict(set)
    for student in roster:
        lms_numbers = (student.id, student.participant.rpartition(" ")[2])
        for number in filter(None, lms_numbers):
            by_lms_number[number].add(student)
        for identifier in filter(None, (*lms_numbers, student.number, student.login, student.email)):
            for key in (identifier, identifier.partition("@")[0]):
                by_identifier[key.casefold()].add(student)
        for key in _spellings(student.name):
            by_name[key].add(student)

    def candidates(submission: Submission) -> set[Student]:
        identities = submission.identities
        if len(identities) == 2 and identities[0].isdecimal():  # from an export: (its number, a name)
            number, name = identities
            named = by_name["".join(_words(name))]
            return by_lms_number[number] or named or by_identifier[name.casefold()]
        exact = {
            s for text in identities for s in by_identifier[text.casefold()] | by_name["".join(_words(text))]
        }
        # Such as hw1_s1234567: a short number among the parts would match by accident.
        parts = [part for text in identities for part in re.split(r"[_ -]", text.casefold()) if len(part) > 3]
        return exact or {student for part in parts for student in by_identifier[part]}

    claimed: dict[Student, list[str]] = defaultdict(list)
    unmatched = []
    for submission in submissions:
        found = sorted(candidates(submission), key=repr)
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
