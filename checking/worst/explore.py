"""Searching a statement's parameters for the worst case over its whole class."""

from dataclasses import dataclass, field
from typing import Any

from ratecheck.checking.confirm import Finding
from ratecheck.claims.statement import Statement


@dataclass(frozen=True)
class Exploration:
    applies: bool  # whether a program covers every conclusion, so that the random search may do less
    notes: list[str] = field(default_factory=list)  # for the user: why not, or what went wrong
    violation: Finding | None = None  # confirmed
    unsettled: str | None = None  # a solve says that the claim is false, but nothing could be confirmed
    tightness: float | None = None  # the largest share of a bound that the class reaches
    # For the report: {"relation": place, "values": {name: "p/q"}, "worst": float, "bound": float}, by rising N.
    curve: list[dict[str, Any]] = field(default_factory=list)
    # Each has at least "kind", "relation" and "scope", a sentence that says exactly what it covers.
    certificates: list[dict[str, Any]] = field(default_factory=list)


def explore(statement: Statement, *, seed: int, certify: bool = True) -> Exploration:
    return Exploration(applies=False)
