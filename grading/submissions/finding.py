"""Telling whose files are whose, in whatever was named on the command line."""

import glob
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ratecheck.basics.errors import InputError
from ratecheck.grading.assignments.model import Assignment
from ratecheck.grading.submissions import entries as listing
from ratecheck.grading.submissions.code import Cells, cells_of, defines, imported_modules
from ratecheck.grading.submissions.contents import Submission
from ratecheck.grading.submissions.entries import Entry, Unreadable

_EXPORT_NAMES = [
    re.compile(r"(?P<who>.+)_(?P<id>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)"),  # Moodle
    re.compile(r"(?P<who>[^_]+)_(?:LATE_|late_)?(?P<id>\d\d+)_\d+_(?P<file>.+)"),  # Canvas
    re.compile(r".+_(?P<who>[^_]+)_attempt_[\d-]+(?P<id>)_?(?P<file>.*)"),  # Blackboard
]
_NOT_A_STUDENT = re.compile(
    r"(?i)(tests?|demos?|plots?|utils?|helpers?|src|lib|data|main|run|setup|conftest|__init__)([\W_].*)?"
)


def expand_patterns(paths: Sequence[Path]) -> list[Path]:
    """Windows shells leave `*.py` for the program to expand."""
    matches = ([] if path.exists() else sorted(map(Path, glob.glob(str(path)))) for path in paths)
    return [found for path, matched in zip(paths, matches, strict=True) for found in matched or [path]]


def find_submissions(
    paths: Sequence[Path], assignment: Assignment, *, layout: str = "auto", leave_out: Sequence[Path] = ()
) -> list[Submission]:
    """`layout` says whether each folder or zip is one `student` or a `class`; `auto` looks inside."""
    finder = _Finder(assignment, layout)
    skipped = {path.resolve() for path in leave_out}
    found: list[tuple[Path, Submission]] = []
    for path in {path.resolve(): path for path in paths}.values():
        if not (path.is_dir() or path.is_file()):
            raise InputError(f"{path}: there is no such file or folder.")
        if path.resolve() not in skipped:
            found += [(path, submission) for submission in finder.in_path(path, skipped)]
    if not found:
        raise InputError(f"{paths[0]}: there are no submissions here.")
    return _named_apart(found)


@dataclass(frozen=True)
class _Finder:
    assignment: Assignment
    layout: str

    def in_path(self, path: Path, skipped: set[Path]) -> Iterator[Submission]:
        if path.is_dir():
            name, entries = path.resolve().name, list(listing.in_folder(path, skipped))
        else:
            name, entries = path.stem, [listing.of_file(path)]
            try:
                entries = listing.in_archive(entries[0]) if entries[0].suffix == ".zip" else []
            except Unreadable:
                entries = []
            if not entries:
                yield Submission(name, (listing.of_file(path),), _identities(path.name))
                return
        inside = entries
        while len(groups := _grouped(inside)) == 1 and _is_wrapper(inside):
            inside = [entry.at(*entry.parts[1:]) for entry in inside]
        if self.layout == "class" or (self.layout == "auto" and self._is_class(groups)):
            yield from _students(groups)
        else:
            yield Submission(name, tuple(entries), _identities(name))

    def _is_class(self, groups: dict[str, list[Entry]]) -> bool:
        if any(map(_export_match, groups)):
            return True
        if self.assignment.file in groups:
            return False
        candidates = {
            top: found for top, found in groups.items() if any(e.is_code or e.suffix == ".zip" for e in found)
        }
        stems = {_stem(top, found) for top, found in candidates.items()}
        shortest = min(stems, key=len, default="")
        if all(
            re.fullmatch(rf"{re.escape(shortest)}([\W_].*)?", stem) for stem in stems
        ):  # versions of one file
            return False
        answered: set[str] = set()
        imported: set[str] = set()
        idle = set()
        for top, found in candidates.items():
            cells = _cells(found)
            own = {task.function for task in self.assignment.tasks if defines(cells, task.function)}
            if _NOT_A_STUDENT.fullmatch(stem := _stem(top, found)):
                continue
            if own & answered:
                return True
            answered |= own
            imported |= imported_modules(cells)
            idle |= set() if own or imported_modules(cells) & stems else {stem}
        # What answers no task and has no tie to the other files is somebody else's attempt.
        return bool(idle - imported) and sum(not _NOT_A_STUDENT.fullmatch(stem) for stem in stems) > 1


def _grouped(entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.parts[0]].append(entry)
    return groups


def _is_wrapper(entries: Sequence[Entry]) -> bool:
    return len(entries[0].parts) > 1 and not _export_match(entries[0].parts[0])


def _export_match(top: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(top) for pattern in _EXPORT_NAMES)), None)


def _identities(top: str) -> tuple[str, ...]:
    match = _export_match(top)
    return tuple(filter(None, (match["id"], match["who"]))) if match else ()


def _stem(top: str, entries: Sequence[Entry]) -> str:
    return top if len(entries[0].parts) > 1 else PurePosixPath(top).stem


def _cells(entries: Sequence[Entry]) -> Cells:
    cells: Cells = []
    for entry in [entry for entry in entries if entry.is_code][:20]:
        try:
            cells += cells_of(entry.read(), entry.name)
        except Unreadable:
            continue
    return cells


def _students(groups: dict[str, list[Entry]]) -> Iterator[Submission]:
    students: dict[tuple[str, tuple[str, ...]], list[Entry]] = defaultdict(list)
    for top, entries in groups.items():
        is_folder = len(entries[0].parts) > 1
        if match := _export_match(top):
            key = "_".join(filter(None, (match["who"], match["id"]))), _identities(top)
            # Canvas numbers the files of a resubmission, which would break the imports between them.
            file = re.sub(r"-\d+(?=\.\w+$)", "", match["file"])
            students[key] += [entry.at(*entry.parts[1:] or (file or top,)) for entry in entries]
        elif is_folder:
            students[top, ()] += [entry.at(*entry.parts[1:]) for entry in entries]
        elif entries[0].is_code or entries[0].suffix in (".zip", ".pdf", ".docx", ".rar", ".7z"):
            students[_stem(top, entries), ()] += entries
    for (name, identities), entries in students.items():
        yield Submission(name, tuple(entries), identities)


def _named_apart(found: list[tuple[Path, Submission]]) -> list[Submission]:
    counts = Counter(submission.name for _, submission in found)
    named: dict[str, Submission] = {}
    for path, submission in found:
        name = submission.name
        identities = submission.identities or (name,)
        if counts[name] > 1:
            holder = path.resolve().parent.name if name in (path.stem, path.name) else path.stem
            name, identities = f"{holder}/{name}", (*identities, holder)
        name = base = "".join(c if c.isprintable() else "?" for c in unicodedata.normalize("NFC", name))
        for number in range(2, len(found) + 2):
            if name not in named:
                break
            name = f"{base} ({number})"
        named[name] = replace(submission, name=name, identities=identities)
    return [named[name] for name in sorted(named)]
