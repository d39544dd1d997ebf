"""The names that learning platforms give to files in their exports."""

import re
from dataclasses import dataclass

_PATTERNS = {
    "moodle": re.compile(r"(?P<who>.+)_(?P<number>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)"),
    "canvas": re.compile(r"(?P<who>[^_]+)_(?:LATE_|late_)?(?P<number>\d\d+)_\d+_(?P<file>.+)"),
    "blackboard": re.compile(r".+_(?P<who>[^_]+)_attempt_[\d-]+(?P<number>)_?(?P<file>.*)"),
}


@dataclass(frozen=True)
class Uploader:
    platform: str
    who: str
    number: str

    def __str__(self) -> str:
        return "_".join(filter(None, (self.who, self.number)))


def read_name(name: str) -> tuple[Uploader | None, str]:
    """Who uploaded the file or folder, if its name says so, and what they had called it."""
    for platform, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(name):
            # Canvas numbers the files of a resubmission, which would break the imports between them.
            file = re.sub(r"-\d+(?=\.\w+$)", "", match["file"]) if platform == "canvas" else match["file"]
            return Uploader(platform, match["who"], match["number"]), file or name
    return None, name
