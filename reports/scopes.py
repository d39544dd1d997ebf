"""Many certificates in a few sentences, which claim no more than their scopes do."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

_VALUES = re.compile(r"(?<= holds at )\w+ = [-\d/]+(?:, \w+ = [-\d/]+)*")
_HORIZON = re.compile(r"N = (\d{1,9})\b(?!/)")
_AFTER_RELATION = re.compile(r" for each |, with the bound | holds\b| is an identity ")


class Scope(NamedTuple):
    relation: str  # as the claim writes it; the sentence goes on in `rest`
    rest: str
    certificates: int


def _runs(numbers: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for n in sorted(set(numbers)):
        if runs and runs[-1][-1] == n - 1:
            runs[-1].append(n)
        else:
            runs.append([n])
    return ", ".join(f"{run[0]}, …, {run[-1]}" if len(run) > 3 else ", ".join(map(str, run)) for run in runs)


def _places(points: Sequence[str]) -> str:
    """Points that differ in N alone are written once."""
    horizons: dict[str, list[int]] = {}
    others = []
    for point in points:
        if found := _HORIZON.match(point):
            horizons.setdefault(point[found.end() :].removeprefix(", "), []).append(int(found[1]))
        else:
            others.append(point)
    merged = [f"N = {_runs(ns)}{f' with {rest}' if rest else ''}" for rest, ns in horizons.items()]
    return "; and at ".join(dict.fromkeys([*merged, *others]))


def summarise(certificates: Iterable[Mapping[str, Any]]) -> list[Scope]:
    groups: dict[tuple[str, str], list[str]] = {}
    for certificate in certificates:
        scope = certificate.get("scope")
        if isinstance(scope, str):
            found = _VALUES.search(scope)
            start, end = found.span() if found else (0, 0)
            groups.setdefault((scope[:start], scope[end:]), []).append(scope[start:end])
    scopes = []
    for (before, after), points in groups.items():
        sentence = before + _places(points) + after
        cut = found.start() if (found := _AFTER_RELATION.search(sentence)) else 0
        scopes.append(Scope(sentence[:cut], sentence[cut:], len(points)))
    return scopes
