"""The claims of a run, linked to each other and sorted into the groups that the page shows."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ratecheck.checking.result import Result
from ratecheck.claims.claim import ERRATUM_KINDS
from ratecheck.claims.typeset import typeset
from ratecheck.reports.html.entry import Correction, Entry
from ratecheck.reports.tidy import tidy
from ratecheck.theorems import NOTES, catalogue


class Group(NamedTuple):
    name: str
    entries: list[Entry]

    def having(self, verdict: str) -> int:
        return sum(entry.result.verdict == verdict for entry in self.entries)

    @property
    def wrong_results(self) -> int:
        """Beside an author's name, loose wording must not count as an error."""
        return sum(entry.kind == ERRATUM_KINDS["wrong-result"] for entry in self.entries)


def entries_of(results: Iterable[Result]) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for result in results:
        # The page's own ids have a colon, which these never do.
        stem = re.sub(r"[^\w.-]+", "-", result.id) or "claim"
        names = (stem if n == 1 else f"{stem}-{n}" for n in itertools.count(1))
        anchor = next(name for name in names if name not in entries)
        entries[anchor] = Entry(tidy(result), anchor)
    by_place = {(entry.result.file, entry.result.id): entry for entry in entries.values()}
    by_id = {entry.result.id: entry for entry in entries.values()}
    for entry in entries.values():
        name = entry.result.claim.get("corrected_by", "")
        if other := by_place.get((entry.result.file, name)) or by_id.get(name):
            entry.correction = Correction(name, other.title, other.result.typeset, other)
            other.corrects.append(entry)
        elif name and (known := next((claim for claim in catalogue() if claim.id == name), None)):
            entry.correction = Correction(name, known.title, typeset(known), None)
    return list(entries.values())


def _grouped(pairs: Iterable[tuple[str, Entry]], order: Iterable[str] = ()) -> list[Group]:
    groups: dict[str, list[Entry]] = {name: [] for name in order}
    for name, entry in pairs:
        groups.setdefault(name, []).append(entry)
    return [Group(name, entries) for name, entries in groups.items() if entries]


def _finding(entry: Entry) -> str:
    if entry.result.verdict == "inconclusive":
        return "Inconclusive"
    if not entry.result.as_expected:
        return "Violated, but expected to hold" if entry.is_violated else "Held, but expected to be violated"
    return (entry.kind or "Violated, as expected") if entry.is_violated else ""


class Overview:
    def __init__(self, results: Iterable[Result]) -> None:
        self.entries = entries = entries_of(results)
        self.verdicts = Counter(entry.result.verdict for entry in entries)
        held = [entry.result for entry in entries if entry.result.verdict == "held"]
        self.examples = sum(result.examples for result in held)
        self.certified = sum(bool(result.certificates) for result in held)
        self.exact = sum(
            e.is_violated and (e.result.counterexample or {}).get("exact", False) for e in entries
        )
        self.surprises = sum(not entry.result.as_expected for entry in entries)
        self.topics = _grouped((entry.topic, entry) for entry in entries)
        self.works = _grouped(((work, entry) for entry in entries for work in entry.works), NOTES)
        order = ["Violated, but expected to hold", "Inconclusive", "Held, but expected to be violated"]
        found = ((name, entry) for entry in entries if (name := _finding(entry)))
        self.findings = _grouped(found, [*order, *ERRATUM_KINDS.values()])
