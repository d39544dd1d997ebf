"""A claim's evidence as figures: its run, its worst case, and how close the examples came."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ratecheck.checking.result import Result
from ratecheck.reports.html.svg import Axis, Canvas, Figure, number

_DECADES = 6  # shown below a bound; a run that falls further would flatten the rest
_FEW = 8  # examples, which show no distribution; a search stops at its first violation
_WIDE = 8  # a ratio of largest to least, past which a linear axis hides the small values


def _crookedness(x: Sequence[float], y: Sequence[float]) -> float:
    return float(np.abs(np.polyval(np.polyfit(x, y, 1), x) - y).max())


def scales(horizons: Sequence[float], reached: Sequence[float], bound: Sequence[float]) -> tuple[bool, bool]:
    """Whether N and the values go on logarithmic axes: those on which the rate is nearest to a line."""
    positive = [value for value in (*reached, *bound) if value > 0]
    if min(bound) <= 0 or min(reached) < -1e-9 * max(bound) or max(positive) < _WIDE * min(positive):
        return False, False
    rate = bound if max(bound) > 1.5 * min(bound) else reached
    later = [(n, math.log(value)) for n, value in zip(horizons, rate, strict=True) if n > 0 and value > 0]
    if len({n for n, _ in later}) < 3:
        return False, True
    steps, logs = [n for n, _ in later], [value for _, value in later]
    return _crookedness([math.log(n) for n in steps], logs) < _crookedness(steps, logs), True


def _against_horizon(
    horizons: Sequence[float], reached: Sequence[float], bound: Sequence[float], *, mark_excess: bool
) -> tuple[Canvas, str]:
    """The plot, and a sentence on what it has to leave out."""
    log_x, log_y = scales(horizons, reached, bound)
    floor = (
        min(*bound, *[value for value in reached if value > 0][:1]) / 10.0**_DECADES if log_y else -math.inf
    )
    rows = [row for row in zip(horizons, reached, bound, strict=True) if row[0] > 0 or not log_x]
    limit, run = [(n, b) for n, _, b in rows], [(n, a) for n, a, _ in rows if a > floor]
    values = [value for _, value in limit + run] + [0.0] * (not log_y)
    canvas = Canvas(Axis.around((n for n, _ in limit), log=log_x, whole=True), Axis.around(values, log=log_y))
    canvas.axes("N")
    canvas.line(run, "reached")
    canvas.line(limit, "bound")
    canvas.dots(run, "reached")
    if mark_excess:
        canvas.dots([(n, a) for n, a, b in rows if a > floor and a - b > 1e-9 * abs(b)], "excess")
    return canvas, " Values too small for the axis are left out." * (len(run) < len(rows))


def _relation(result: Result, text: object) -> str:
    return f" For {text}." if len(result.typeset.get("conclusions", ())) > 1 and text else ""


def run_figure(result: Result) -> Iterator[Figure]:
    closest = result.closest or {}
    if len(closest.get("N") or ()) < 2:
        return
    broken = result.verdict == "violated"
    canvas, gaps = _against_horizon(closest["N"], closest["reached"], closest["bound"], mark_excess=broken)
    heading = "Its run against the bound" if broken else "The closest run against the bound"
    legend = [("reached", "run"), ("bound", "bound"), *[("excess", "past the bound")] * broken]
    caption = f"One instance, run again for each N.{gaps}{_relation(result, closest.get('text'))}"
    yield Figure(heading, canvas.svg(heading), legend, caption)


def shared_values(entries: Sequence[Mapping[str, Any]]) -> str:
    first = entries[0]["values"]
    same = (name for name in first if all(entry["values"].get(name) == first[name] for entry in entries))
    return ", ".join(f"{'μ' if name == 'mu' else name} = {first[name]}" for name in same)


def _by_relation(result: Result) -> dict[int, list[dict[str, Any]]]:
    groups: dict[int, list[dict[str, Any]]] = {}
    for entry in result.worst_cases:
        # JSON stores an infinite value as null.
        if all(entry[key] is not None and math.isfinite(entry[key]) for key in ("worst", "bound")):
            groups.setdefault(entry["relation"], []).append(entry)
    return groups


def worst_case_figures(result: Result) -> Iterator[Figure]:
    groups = _by_relation(result)
    for place, entries in groups.items():
        if len(entries) < 2:
            continue
        horizons = [int(entry["values"]["N"]) for entry in entries]
        worst, bound = ([entry[key] for entry in entries] for key in ("worst", "bound"))
        broken = result.verdict == "violated" and any(
            a > 1.0001 * b for a, b in zip(worst, bound, strict=True)
        )
        canvas, gaps = _against_horizon(horizons, worst, bound, mark_excess=broken)
        heading = "The exact worst case" + f" of relation {place + 1}" * (len(groups) > 1)
        values = shared_values(entries)
        at = f", at {values}" if values else ""
        caption = f"Over the whole class{at}, with any free scale normalised.{gaps}"
        legend = [("reached", "worst case"), ("bound", "bound"), *[("excess", "past the bound")] * broken]
        yield Figure(heading, canvas.svg(heading), legend, caption)


def worst_case_sentences(result: Result) -> Iterator[str]:
    """For worst cases at a single point, which make no curve."""
    groups = _by_relation(result)
    for place, entries in groups.items():
        if len(entries) == 1:
            values, which = shared_values(entries), f" of relation {place + 1}" * (len(groups) > 1)
            yield (
                f"The worst case{which} over the whole class{f', at {values},' if values else ''} is "
                f"{number(entries[0]['worst'])} against a bound of {number(entries[0]['bound'])}."
            )


def cloud_figure(result: Result) -> Iterator[Figure]:
    """Stands in for the run where there is none."""
    pairs = [(bound, reached) for reached, bound in result.cloud if reached > 0 and bound > 0]
    if len(pairs) < _FEW or len((result.closest or {}).get("N") or ()) > 1:
        return
    axis = Axis.around((value for pair in pairs for value in pair), log=True)
    canvas = Canvas(axis, axis)
    canvas.axes("the side that should be larger")
    canvas.line([(10**end, 10**end) for end in (axis.low, axis.high)], "bound")
    beyond = [pair for pair in pairs if result.verdict == "violated" and pair[1] > pair[0] * (1 + 1e-9)]
    canvas.dots(pairs, "reached sample")
    canvas.dots(beyond, "excess")
    heading = "One side against the other"
    legend = [("sample", "example"), ("bound", "equality"), *[("excess", "past the bound")] * bool(beyond)]
    caption = f"{len(pairs)} of the examples. The claim puts them on or below the line."
    yield Figure(
        heading, canvas.svg(heading), legend, caption + _relation(result, (result.closest or {}).get("text"))
    )


def spread_figure(result: Result) -> Iterator[Figure]:
    if len(result.spread) < 2 or sum(result.spread) < _FEW:
        return
    *counts, above = result.spread
    if result.verdict == "held":  # a share above 1 in a claim that held is 1, rounded up
        counts[-1], above = counts[-1] + above, 0
    width = 1 / len(counts)
    canvas = Canvas(Axis(0, 1.12 if above else 1.03), Axis(0, 1.05 * max(*counts, above), whole=True))
    canvas.axes("share of the bound reached", ticks=[0, 0.25, 0.5, 0.75, 1])
    canvas.bars([(n * width, (n + 1) * width, count) for n, count in enumerate(counts) if count], "bar")
    canvas.bars([(1.03, 1.03 + width, above)] * bool(above), "bar excess")
    canvas.line([(1, 0), (1, canvas.y.high)], "bound")
    heading = "The spread of tightness"
    legend = [("bar", "examples"), ("bound", "bound"), *[("excess", "past the bound")] * bool(above)]
    near = sum(counts[-max(1, len(counts) // 10) :])
    found = f"{above:,} went past the bound" if above else f"{near or 'none'} reached 90% of the bound"
    yield Figure(heading, canvas.svg(heading), legend, f"Of {sum(result.spread):,} examples, {found}.")
