"""The report: one HTML file that works offline."""

from collections.abc import Sequence

from ratecheck.checking.result import Result


def render_report(results: Sequence[Result], *, complete: bool = True) -> str:
    raise NotImplementedError


def render_fragment(results: Sequence[Result]) -> str:
    """For a notebook cell."""
    raise NotImplementedError
