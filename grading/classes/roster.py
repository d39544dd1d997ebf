"""Reading a roster: an export from Canvas or Moodle, or any table with a name, login, ID or email column."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ratecheck.basics.errors import InputError
from ratecheck.basics.files import read_text

_HEADINGS = {
    "name": ("student", "name", "fullname", "studentname"),
    "first": ("firstname", "givenname", "first"),
    "last": ("lastname", "surname", "familyname", "last"),
    "id": ("id", "userid", "canvasid"),
    "number": ("sisuserid", "idnumber", "studentid", "sid", "studentnumber"),
    "login": ("sisloginid", "username", "login", "loginid", "netid"),
    "email": ("email", "emailaddress"),
    "section": ("section",),
    "participant": ("identifier",),
}
_FIELD_OF = {heading: field for field, headings in _HEADINGS.items() for heading in headings}
_LINES_ABOVE_HEADER = 20
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\u200b\u200e\u200f\ufeff]")
_NOT_STUDENTS = {"points possible", "total", "student, test", "test student"}


@dataclass(frozen=True)
class Student:
    name: str = ""
    id: str = ""  # Canvas's own
    number: str = ""
    login: str = ""
    email: str = ""
    section: str = ""
    participant: str = ""  # Moodle's number for one student in one assignment

    def __str__(self) -> str:
        return self.name or self.login or self.email or self.number or self.id or self.participant


def read_roster(path: Path, warn: Callable[[str], None]) -> list[Student]:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise InputError(f"{path}: a roster must be CSV. Save it as 'CSV UTF-8'.")
    text = read_text(path, fallback="cp1252").replace("\0", "")
    try:
        read_text(path)
    except InputError as error:  # Excel's plain CSV. IDs are unharmed by a wrong guess, but names are not.
        warn(f"{error} It was read as Windows-1252, so check the names.")
    start, delimiter, fields = _header(text, path)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    students: dict[Student, None] = {}
    try:
        for row in reader:
            if reader.line_num > start and (student := _student(row, fields, f"{path}:{reader.line_num}")):
                students[student] = None
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: not valid CSV: {error}.") from None
    if not students:
        raise InputError(f"{path}: there are no students below the header.")
    return list(students)


def _fields(row: list[str]) -> list[str]:
    return [_FIELD_OF.get(re.sub(r"[\W_]", "", cell.casefold()), "") for cell in row]


def _header(text: str, path: Path) -> tuple[int, str, list[str]]:
    """The header's line, the delimiter, and each column's field. A title may stand above it."""
    candidates = [
        (number, delimiter, _fields(next(csv.reader([line[:100_000]], delimiter=delimiter), [])))
        for number, line in enumerate(text.split("\n")[:_LINES_ABOVE_HEADER], 1)
        for delimiter in ",;\t|"
    ]
    best = max(candidates, key=lambda candidate: len(set(candidate[2]) - {""}))
    if not set(best[2]) - {"", "section"}:
        raise InputError(
            f"{path}:1: no header names a column that identifies students. "
            "Call one Student, Name, ID, SIS User ID, ID number, Username or Email."
        )
    return best


def _student(row: list[str], fields: list[str], place: str) -> Student | None:
    cells = [" ".join(_INVISIBLE.sub("", cell).split()) for cell in row]
    if _fields(row)[: len(fields)] == fields or (cells and cells[0].startswith(("#", "```"))):
        return None
    if any(cells[len(fields) :]):
        raise InputError(
            f"{place}: there are more cells than headings. Put a name that holds a comma in quotes."
        )
    if any(re.search(r"[,;\t].*\n", cell) for cell, field in zip(row, fields, strict=False) if field):
        raise InputError(f"{place}: a quotation mark on this line or above it is never closed.")
    values: dict[str, str] = {}
    for field, cell in zip(fields, cells, strict=False):
        if field and cell:
            values.setdefault(field, _as_typed(cell, place) if field in ("id", "number", "login") else cell)
    first, last = values.pop("first", ""), values.pop("last", "")
    values.setdefault("name", f"{first} {last}".strip())
    if values["name"].casefold() in _NOT_STUDENTS or not any(
        values[key] for key in values if key != "section"
    ):
        return None
    return Student(**values)


def _as_typed(cell: str, place: str) -> str:
    """An identifier, without what a spreadsheet adds to it."""
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", cell):
        raise InputError(
            f"{place}: the ID {cell} has been rounded by a spreadsheet. Export the roster again, "
            "or format that column as text."
        )
    if wrapped := re.fullmatch(r"=\"(.*)\"|'(\d+)|(\d+)[.,]00?", cell):
        return next(filter(None, wrapped.groups()), "")
    return re.sub(r"\D", "", cell) if re.fullmatch(r"\d{1,3}([ ,'’]\d{3})+", cell) else cell
